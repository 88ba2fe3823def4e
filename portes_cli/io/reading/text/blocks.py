"""A stream of text in any encoding, as blocks of whole lines in UTF-8, with a look ahead."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from typing import BinaryIO

from portes_cli.io.reading import limits
from portes_cli.io.reading.source import Source

BLOCK_BYTES = 4 << 20
TAIL_BYTES = 64 << 10

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
JUDGED_LINES = 200
_LINE_END = re.compile(rb"\r\r\n|\r\n|\r|\n")
_REMARK = re.compile(r"#?\s*$|#[# ]")


def _read_blocks(
    start: bytes, stream: BinaryIO, encoding: str | None, source: Source
) -> Iterator[tuple[bytes, bool]]:
    """Each block, and whether it is the last. The last is short, and holds any closing notes."""
    rest = iter(lambda: stream.read(BLOCK_BYTES), b"")
    chunks: Iterator[bytes] = chain([start + next(rest, b"")], rest)
    if declared := encoding or _marked_encoding(start):
        chunks = _transcoded(chunks, declared, source)
    pending = next(chunks, b"").removeprefix(codecs.BOM_UTF8)
    while True:
        if b"\0" in pending.rstrip(b"\0") or pending.startswith(b"\0"):
            cause = "is neither text nor Parquet, Arrow or a workbook"
            raise source.error(cause, "save it as CSV, or name its --encoding")
        following = next(chunks, None)
        if following is None:
            pending = pending.rstrip(b"\0\x1a")  # padding, and the end mark of DOS
        cut = _cut_before(pending, len(pending) - TAIL_BYTES)
        if cut:
            yield _as_utf8(pending[:cut], source), False
        elif len(pending) > limits.MAX_LINE_BYTES:
            cause = f"a line is longer than the limit of {limits.MAX_LINE_BYTES >> 20} MiB"
            raise source.error(cause, "write one observation a line")
        if following is None:
            yield _as_utf8(pending[cut:], source), True
            return
        pending = pending[cut:] + following


def with_line_feeds(block: bytes) -> bytes:
    return block if b"\n" in block else block.replace(b"\r", b"\n")


def split_lines(block: bytes) -> list[str]:
    text = block.decode()
    if "\r" in text:
        # Python's csv module writes \r\r\n on Windows unless it is told otherwise.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    return lines if lines[-1] else lines[:-1]


def _marked_encoding(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    is_wide = max(even, odd) >= 2 and min(even, odd) == 0
    unmarked = ("utf-16-be" if even else "utf-16-le") if is_wide else None
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), unmarked)


def _transcoded(chunks: Iterator[bytes], encoding: str, source: Source) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
        if rest := decoder.decode(b"", final=True):
            yield rest.encode()
    except UnicodeError:
        raise source.error(f"is not valid {encoding} text", "name the right --encoding") from None


def _as_utf8(block: bytes, source: Source) -> bytes:
    """Only the bytes that are not UTF-8 count as Windows-1252, so a stray one spoils no others."""
    if block.isascii():
        return block
    text = block.decode(errors="surrogateescape")
    if not re.search("[\udc80-\udcff]", text):
        return block
    # Western words seldom have several accented letters in a row.
    if re.search("[\udc80-\udcff]{3}", text):
        cause = "was read as Windows-1252, but its text looks like another code page"
        source.warn("encoding", cause, "name it with --encoding")
    western = {0xDC00 + b: bytes([b]).decode("cp1252", "backslashreplace") for b in range(128, 256)}
    return text.translate(western).encode()


def _cut_before(data: bytes, end: int) -> int:
    """Where the last line that ends before `end` ends, outside quotes if possible; else 0."""
    if end <= 0:
        return 0
    line_end = b"\n" if b"\n" in data else b"\r"
    cut = earlier = data.rfind(line_end, 0, end) + 1
    if b'"' in data and data.count(b'"', 0, cut) % 2:
        for _ in range(100):
            earlier = data.rfind(line_end, 0, max(earlier - 1, 0)) + 1
            if data.count(b'"', earlier, cut) % 2:
                return earlier or cut
    return cut


class Lines:
    def __init__(self, start: bytes, stream: BinaryIO, source: Source, row: int = 1) -> None:
        self.source = source
        self.row = row  # of the next line
        self.block, self._is_last = b"", False
        self._following = _read_blocks(start, stream, source.options.encoding, source)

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
        while count and (size := len(self.peek(min(count, 10_000)))):
            self.block = b"".join(_LINE_END.split(self.block, size)[size:])
            self.row, count = self.row + size, count - size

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
        self._following = _read_blocks(b"", io.BytesIO(content[start:stop]), None, self.source)
