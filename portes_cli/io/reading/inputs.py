"""The two ways in: files and pipes, and data already in memory."""

import codecs
from collections.abc import Sequence

from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading.assemble import failed, series_of
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.source import label_of, open_source
from portes_cli.io.reading.text.records import NO_DELIMITER, SPACES
from portes_cli.io.reading.wording import quote
from portes_cli.series import Series

_MISSING_POLICIES = ("error", "keep", "drop", "interpolate")
_DELIMITER_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "bar": "|",
    "pipe": "|",
    "space": SPACES,
    "whitespace": SPACES,
    "none": NO_DELIMITER,
}
_DECIMAL_NAMES = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def read_series(sources: Sequence[str], options: ReadOptions) -> list[Series]:
    """The series in the files; "-" is standard input.

    Among many series, one that cannot be read is returned with `error` set. A lone one raises.
    """
    options = _checked(options)
    if not sources:
        raise UsageError("no data to read; name a file, or - for standard input")
    if list(sources).count("-") > 1:
        raise UsageError("standard input can be read only once; give - once")
    if len(sources) == 1:
        return _read_file(sources[0], options)
    found = []
    for source in sources:
        prefix = "stdin" if source == "-" else source
        try:
            found += [s._replace(name=f"{prefix}:{s.name}") for s in _read_file(source, options)]
        except DataError as error:
            found.append(failed(prefix, (), str(error)))
    return found


def series_from_data(data: object, options: ReadOptions) -> list[Series]:
    """The series in a list, an array, a mapping of columns, or a pandas or pyarrow object."""
    from portes_cli.io.reading.memory import table_from

    options = _checked(options)
    table, bare = table_from(data, options.decimal)
    return series_of(table, options, bare=bare)


def _read_file(source: str, options: ReadOptions) -> list[Series]:
    label = label_of(source)
    with open_source(source) as (start, stream):
        if (
            start.startswith(b"PAR1")
            and not start[4:5].isalnum()
            and start[4:5] not in b",;\t \r\n_"
        ):
            from portes_cli.io.reading.parquet import open_parquet

            return series_of(open_parquet(source, start, stream, options.decimal, label), options)
        from portes_cli.io.reading.text.table import TextTable

        return series_of(TextTable(start, stream, options, label), options)


def _checked(options: ReadOptions) -> ReadOptions:
    """The options with names such as "tab" spelled out."""
    if options.missing not in _MISSING_POLICIES:
        raise UsageError(
            f"--missing cannot be {quote(options.missing)}; choose error, keep, drop or interpolate"
        )
    if options.skip_rows is not None and options.skip_rows < 0:
        raise UsageError(f"--skip-rows must be 0 or more, not {options.skip_rows}")
    if len(set(options.exog)) < len(options.exog):
        raise UsageError("exog names a column twice; name each once")
    delimiter, decimal = options.delimiter, options.decimal
    if delimiter is not None:
        delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n\0':
            raise UsageError(
                f"--delimiter cannot be {quote(delimiter)}; "
                "give one punctuation mark, or tab, space or none"
            )
    if decimal is not None:
        if decimal.lower() not in _DECIMAL_NAMES:
            raise UsageError(f"--decimal cannot be {quote(decimal)}; give . or ,")
        decimal = _DECIMAL_NAMES[decimal.lower()]
    if options.encoding is not None:
        try:
            "".encode(options.encoding)  # unlike a look-up, this refuses codecs such as base64
            codecs.getincrementaldecoder(options.encoding)
        except (LookupError, ValueError):
            raise UsageError(
                f"--encoding {quote(options.encoding)} is not known; try utf-8, utf-16 or cp1252"
            ) from None
    return options._replace(delimiter=delimiter, decimal=decimal)
