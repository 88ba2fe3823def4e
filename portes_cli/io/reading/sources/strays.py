"""Cells far from the rest of an xlsx sheet. Calamine would fill the whole rectangle between."""

import io
import re
import zipfile

import numpy as np

from portes_cli.arrays import Ints, Mask
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.wording import listing

_CELL = rb'(?s)<((?:\w+:)?c) [^>]*?\br="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>.*?</\1>'
_FAR = 1000  # empty rows, or a tenth as many empty columns
_CHEAP_CELLS = 200_000  # a rectangle that costs a few megabytes


def without_strays(content: bytes, source: Source) -> bytes:
    if not content.startswith(b"PK"):
        return content
    book, mended = zipfile.ZipFile(io.BytesIO(content)), {}
    sheets = (one for one in book.infolist() if re.search(r"worksheets/[^/]*xml$", one.filename))
    for part in sheets:
        span = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', book.open(part).read(4096))
        if span and _number(span[1]) * int(span[2]) < max(part.file_size, _CHEAP_CELLS):
            continue
        cells = list(re.finditer(_CELL, xml := book.read(part)))
        rows, columns = np.array([(int(c[3]), _number(c[2])) for c in cells] or [(0, 0)]).T
        is_near = _in_main_block(rows, _FAR) & _in_main_block(columns, _FAR // 10)
        if rows.max() * columns.max() >= max(len(xml), _CHEAP_CELLS) and not is_near.all():
            far = [cell for cell, near in zip(cells, is_near, strict=True) if not near]
            cuts = [0, *(end for cell in far for end in cell.span()), len(xml)]
            mended[part] = b"".join(xml[a:b] for a, b in zip(cuts[::2], cuts[1::2], strict=True))
            names = listing([(cell[2] + cell[3]).decode() for cell in far[:9]])
            source.warn("row-left-out", f"left out cells far from the rest of their sheet: {names}")
    if not mended:
        return content
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as copy:
        for part in book.infolist():
            copy.writestr(part.filename, mended.get(part) or book.read(part))
    return sink.getvalue()


def _number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _in_main_block(places: Ints, far: int) -> Mask:
    ordered = np.sort(places)
    blocks = np.searchsorted(ordered[1:][np.diff(ordered) > far], places, side="right")
    return blocks == np.bincount(blocks).argmax()
