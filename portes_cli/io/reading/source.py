"""A path or standard input as a stream of bytes, unpacked if it is compressed."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from portes_cli.errors import DataError
from portes_cli.io.reading.wording import reason

MAGIC_BYTES = 10


def label_of(source: str) -> str:
    if source == "-":
        return "standard input"
    return source if source.isprintable() and source else repr(source)


@contextmanager
def open_source(source: str) -> Iterator[tuple[bytes, BinaryIO]]:
    """The content's first bytes, which tell its format, and a stream of the rest."""
    label = label_of(source)
    try:
        if source != "-":
            if "\0" in source:
                raise FileNotFoundError
            with open(source, "rb") as stream:
                yield _unpacked(stream, label)
        elif sys.stdin is None:
            raise DataError("standard input is closed; name a file")
        else:
            yield _unpacked(sys.stdin.buffer, label)
    except FileNotFoundError:
        raise DataError(f"{label}: no such file; {_nearest_file(source)}") from None
    except IsADirectoryError:
        raise DataError(f"{label}: is a folder; name the files in it") from None
    except OSError as error:
        raise DataError(f"{label}: cannot be read: {reason(error)}") from None


def _nearest_file(path: str) -> str:
    from difflib import get_close_matches

    folder, name = os.path.split(path)
    try:
        nearest = get_close_matches(name, os.listdir(folder or ".")[:2000], n=1, cutoff=0.8)
    except (OSError, ValueError):
        nearest = []
    return f"did you mean {os.path.join(folder, nearest[0])!r}?" if nearest else "check the path"


def _unpacked(stream: BinaryIO, label: str) -> tuple[bytes, BinaryIO]:
    start = stream.read(MAGIC_BYTES)
    if packing := _packing_of(start):
        from portes_cli.io.reading.compression import unpack

        stream = unpack(io.BytesIO(start + stream.read()), packing, label)
        start = stream.read(MAGIC_BYTES)
    return start, stream


def _packing_of(start: bytes) -> str | None:
    if start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bz2"
    magics = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"\xfd7zXZ": "xz", b"PK\3\4": "zip"}
    return next((name for magic, name in magics.items() if start.startswith(magic)), None)
