"""Compressed files, unpacked in memory up to a limit."""

import io
from typing import Any

from portes_cli.errors import DataError
from portes_cli.io.reading import limits
from portes_cli.io.reading.wording import reason


def unpack(packed: io.BytesIO, packing: str, label: str) -> io.BytesIO:
    generous = max(limits.ALWAYS_UNPACKED_BYTES, limits.MAX_EXPANSION * len(packed.getvalue()))
    allowed = min(generous, limits.MAX_UNPACKED_BYTES)
    content = io.BytesIO()
    try:
        with _open(packed, packing, label) as stream:
            while content.tell() <= allowed and (chunk := stream.read(1 << 20)):
                content.write(chunk)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # each codec has exceptions of its own
        raise DataError(
            f"{label}: the {packing} data is damaged or cut short ({reason(error)}); copy it again"
        ) from None
    if content.tell() > allowed:
        raise DataError(
            f"{label}: unpacks to more than {allowed >> 20:,} MiB, the limit for its size; "
            "if that is meant, unpack it first"
        )
    content.seek(0)
    return content


def _open(packed: io.BytesIO, packing: str, label: str) -> Any:
    if packing == "gzip":
        import gzip

        return gzip.open(packed)
    if packing == "bz2":
        import bz2

        return bz2.open(packed)
    if packing == "xz":
        import lzma

        return lzma.open(packed)
    if packing == "zstd":
        import pyarrow as pa

        return pa.CompressedInputStream(pa.BufferReader(packed.getvalue()), "zstd")
    return _only_member(packed, label)


def _only_member(packed: io.BytesIO, label: str) -> Any:
    import zipfile

    archive = zipfile.ZipFile(packed)
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    names = [name for name in names if not name.endswith("/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise DataError(f"{label}: is a spreadsheet workbook; save the sheet as CSV")
    if len(names) != 1:
        raise DataError(f"{label}: the archive holds {len(names)} files, not one; unzip it first")
    return archive.open(names[0])
