"""A path or standard input as a stream of bytes, unpacked if it is compressed."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, BinaryIO

from portes_cli.errors import DataError
from portes_cli.io.reading import limits
from portes_cli.io.reading.source import Several, Source
from portes_cli.io.reading.wording import reason

_MAGIC_BYTES = 24
_ZIP = b"PK\3\4"
_PACKINGS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"\xfd7zXZ": "xz", _ZIP: "zip"}
_FORMATS = {"workbook": (_ZIP, b"\xd0\xcf\x11\xe0"), "Arrow": (b"ARROW1\0", b"FEA1\0", b"\xff" * 4)}
_SAS = rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}"
_PANDAS = "in Python with pandas.read_{}.to_csv('converted.csv', index=False)".format
_R = "in R with write.csv({}, 'converted.csv')".format
_XARRAY = "in Python with xarray.open_dataset(FILE).to_dataframe().to_csv('converted.csv')"
# The formats that we name but do not read: how they open, and how to convert them.
_FOREIGN = {
    # Until Stata 13, a file opened with no more than its version, byte order and a 1.
    "a Stata file": (rb"<stata_dta>|[f-s][\1\2]\x01", _PANDAS("stata(FILE)")),
    "a SAS file": (_SAS, _PANDAS("sas(FILE, encoding='latin-1')")),
    "an SPSS file": (rb"\$FL[23]", _R("foreign::read.spss(FILE, to.data.frame=TRUE)")),
    "an R data file": (rb"RD[XA][23]\n", _R("get(load(FILE)[1])")),
    "an R object (RDS)": (rb"X\n\0\0\0", _R("readRDS(FILE)")),
    "an HDF5 or NetCDF file": (rb"\x89HDF|CDF[\1\2]", _XARRAY),
    "an SQLite database": (rb"SQLite format 3", "with sqlite3 -header -csv FILE 'select ...'"),
}


def format_of(start: bytes, path: str, source: Source) -> str:
    """Which of text, Parquet, Arrow or workbook the first bytes show."""
    if start.startswith(b"PAR1") and not start[4:5].isalnum() and start[4:5] not in b",;\t \r\n_":
        return "Parquet"
    for name, (magic, how) in _FOREIGN.items():
        if re.match(magic, start):
            remedy = f"convert it to CSV {how.replace('FILE', repr(path))}"
            raise source.error(f"is {name}, which portes does not read", remedy)
    return next((name for name, magics in _FORMATS.items() if start.startswith(magics)), "text")


@contextmanager
def open_stream(path: str, source: Source) -> Iterator[BinaryIO]:
    try:
        if path != "-":
            if "\0" in path:
                raise FileNotFoundError
            with open(path, "rb") as stream:
                yield stream
        elif sys.stdin is None:
            raise DataError("standard input is closed", "name a file")
        else:
            yield sys.stdin.buffer
    except FileNotFoundError:
        raise source.error("no such file", _nearest_file(path)) from None
    except OSError as error:
        raise source.error(f"cannot be read: {reason(error)}") from None


def _nearest_file(path: str) -> str:
    from difflib import get_close_matches

    folder, name = os.path.split(path)
    with suppress(OSError, ValueError):
        for nearest in get_close_matches(name, os.listdir(folder or ".")[:2000], n=1, cutoff=0.8):
            return f"did you mean {os.path.join(folder, nearest)!r}?"
    return "check the path"


def unpacked(stream: BinaryIO, source: Source) -> tuple[bytes, BinaryIO]:
    """The content's first bytes, which tell its format, and a stream of the rest."""
    start = stream.read(_MAGIC_BYTES)
    packing = next((name for magic, name in _PACKINGS.items() if start.startswith(magic)), None)
    if start.startswith(b"BZh") and start[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        packing = "bz2"
    if packing is None:
        return start, stream
    packed, content = start + stream.read(), io.BytesIO()
    generous = max(limits.ALWAYS_UNPACKED_BYTES, limits.MAX_EXPANSION * len(packed))
    allowed = min(generous, limits.MAX_UNPACKED_BYTES)
    try:
        unpacking, claimed = _open_packed(packed, packing, source)
        with unpacking:
            while content.tell() <= allowed and (chunk := unpacking.read(1 << 20)):
                content.write(chunk)
    except (DataError, Several, MemoryError):
        raise
    except Exception as error:  # each codec has exceptions of its own
        damage = f"the {packing} data is damaged or cut short ({reason(error)})"
        raise source.error(damage, "copy it again") from None
    if max(content.tell(), claimed) > allowed:
        cause = f"unpacks to more than {allowed >> 20:,} MiB, the limit for its size"
        raise source.error(cause, "if that is meant, unpack it first, or save it as CSV")
    content.seek(0)
    return content.read(_MAGIC_BYTES), content


def _open_packed(packed: bytes, packing: str, source: Source) -> tuple[Any, int]:
    """The content as a stream. A workbook stays whole, and comes with its unpacked size."""
    if packing == "zstd":
        import pyarrow as pa

        return pa.CompressedInputStream(pa.BufferReader(packed), "zstd"), 0
    if packing != "zip":
        return import_module("lzma" if packing == "xz" else packing).open(io.BytesIO(packed)), 0
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(packed))
    members = [one for one in archive.infolist() if not one.filename.startswith("__MACOSX/")]
    members = [one for one in members if not one.is_dir()]
    names, sizes = [one.filename for one in members], [one.file_size for one in members]
    if "[Content_Types].xml" in names or "mimetype" in names:
        return io.BytesIO(packed), sum(sizes)
    if not members:
        raise source.error("the archive holds no files")
    return archive.open(members[source.choose("file", names, sizes)]), 0
