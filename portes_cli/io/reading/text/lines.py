"""The lines of a text that are still to be parsed, with a look ahead."""

import io
import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from typing import BinaryIO

from portes_cli.io.reading.source import Source
from portes_cli.io.reading.text.blocks import read_blocks

JUDGED_LINES = 200
_REMARK = re.compile(r"#?\s*$|#[# ]")


class Lines:
    def __init__(self, start: bytes, stream: BinaryIO, source: Source, row: int = 1) -> None:
        self.source = source
        self.row = row  # of the next line
        self.block, self._is_last = b"", False
        self._following = read_blocks(start, stream, source.options.encoding, source)

    def peek(self, count: int) -> list[str]:
        """Up to `count` lines."""
        size = 32 << 10
        while True:
            lines = self.block[:size].replace(b"\r\r\n", b"\n").splitlines()
            if len(lines) > count or (size >= len(self.block) and self._is_last):
                return [line.decode() for line in lines[:count]]
            if size < len(self.block):
                size *= 4
            elif size > 1 << 20 and len(lines) > 20:  # a very wide table
                return [line.decode() for line in lines]
            else:
                block, self._is_last = next(self._following)
                self.block += block

    def skip(self, count: int) -> None:
        while count and (lines := self.peek(min(count, 10_000))):
            at = 0
            for line in lines:
                at += len(line.encode())
                ends = (len(end) for end in (b"\r\r\n", b"\r\n") if self.block.startswith(end, at))
                at += next(ends, 1)
            self.block = self.block[at:]
            self.row += len(lines)
            count -= len(lines)

    def skip_preamble(self) -> None:
        """Pass over --skip-rows, Excel's `sep=` line, and most of the opening comments."""
        options = self.source.options
        self.skip(options.skip_rows or 0)
        line = "".join(self.peek(1)).strip('"')
        if line[:4].lower() == "sep=" and len(line) > 4 and not line[5:].strip(line[4] + " "):
            self.skip(1)
            if line[4] != '"':
                options = options._replace(delimiter=options.delimiter or line[4])
        self.source.options = options._replace(skip_rows=None)
        while (comments := len(list(takewhile(_REMARK.match, self.peek(JUDGED_LINES))))) > 2:
            self.skip(comments - 2)  # the last two may hold names and units

    def blocks(self) -> Iterator[tuple[bytes, bool]]:
        """Each block of whole lines, and whether it is the last."""
        return chain([(self.block, self._is_last)], self._following)

    def opening(self) -> tuple[bytes, bool]:
        """The first few megabytes, and whether they are all."""
        ahead = list(islice(self._following, 1))
        self._following = chain(ahead, self._following)
        if ahead and ahead[0][1]:
            return self.block + ahead[0][0], True
        return self.block, self._is_last

    def narrow(self, content: bytes, start: int, stop: int) -> None:
        """Go on with content[start:stop] alone, where `content` is all that was left."""
        self.row += content.count(b"\n", 0, start)
        self.block, self._is_last = b"", False
        self._following = read_blocks(b"", io.BytesIO(content[start:stop]), None, self.source)
