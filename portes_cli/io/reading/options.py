"""What the user may say about how a file is read."""

import codecs
import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from portes_cli import defaults
from portes_cli.errors import UsageError, suggest
from portes_cli.io.reading.numbers import DASHES, is_number
from portes_cli.io.reading.wording import quote

SPACES = " "  # as a delimiter: any run of spaces and tabs
NO_DELIMITER = "\x1f"  # a single column
_CHOICES = {
    "missing": ("error", "keep", "drop", "interpolate", "zero"),
    "duplicates": ("error", "first", "last", "mean", "sum"),
    "layout": ("columns", "rows", "grid"),
}
_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|"}
_DELIMITER_NAMES |= {"pipe": "|", "space": SPACES, "whitespace": SPACES, "none": NO_DELIMITER}
_DECIMAL_NAMES = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


class ReadOptions(NamedTuple):
    """The reading flags. `None` and empty mean: detect it."""

    columns: tuple[str, ...] = ()  # each as typed: a name, a position, or several with commas
    exog: tuple[str, ...] = ()
    each: bool = False
    by: tuple[str, ...] = ()  # as typed, like `columns`
    time: str | None = None
    missing: str = defaults.MISSING
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    day_first: bool | None = None
    layout: str | None = None
    table: str | None = None
    forecast: tuple[str, ...] = ()  # as typed, like `columns`
    time_format: str | None = None
    na: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    duplicates: str = defaults.DUPLICATES
    against: tuple[str, ...] = ()  # like `exog`
    only_exog: bool = False  # the regressors are the series, as `simulate` reads them

    @property
    def span(self) -> dict[str, str]:
        """Those of --start and --end that are given."""
        ends = {"--start": self.start, "--end": self.end}
        return {flag: time for flag, time in ends.items() if time is not None}

    @property
    def no_time(self) -> bool:
        return (self.time or "").strip().lower() == "none"

    @property
    def text_marks(self) -> dict[str, str]:
        """What stands for each mark in a cell's text. A number in `na` matches a value instead."""
        zeros = dict.fromkeys(DASHES if self.missing == "zero" else (), "0")
        return zeros | {mark: "" for mark in self.na if not is_number(mark)}


def checked(options: ReadOptions) -> ReadOptions:
    """The options with names such as "tab" spelled out."""
    for name, choices in _CHOICES.items():
        if (word := getattr(options, name)) is not None and word not in choices:
            raise UsageError(f"--{name} cannot be {quote(str(word))}", suggest(str(word), choices))
    if options.time_format is not None:
        _check_time_format(options.time_format)
    if options.skip_rows is not None and options.skip_rows < 0:
        raise UsageError(f"--skip-rows must be 0 or more, not {options.skip_rows}")
    if len(set(options.exog)) < len(options.exog):
        raise UsageError("exog names a column twice", "name each once")
    delimiter, decimal = options.delimiter, options.decimal
    if delimiter is not None:
        delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n\0':
            remedy = "give one punctuation mark, or tab, space or none"
            raise UsageError(f"--delimiter cannot be {quote(delimiter)}", remedy)
    if decimal is not None and (decimal := _DECIMAL_NAMES.get(decimal.lower())) is None:
        raise UsageError(f"--decimal cannot be {quote(str(options.decimal))}", "give . or ,")
    if options.encoding is not None:
        try:
            "".encode(options.encoding)  # unlike a look-up, this refuses codecs such as base64
            codecs.getincrementaldecoder(options.encoding)
        except (LookupError, ValueError):
            cause = f"--encoding {quote(options.encoding)} is not known"
            raise UsageError(cause, "try utf-8, utf-16 or cp1252") from None
    marks = tuple(mark.strip() for mark in options.na)
    return options._replace(delimiter=delimiter, decimal=decimal, na=marks)


def _check_time_format(spelling: str) -> None:
    with suppress(ValueError, re.error):
        datetime.strptime(datetime(2001, 2, 3, tzinfo=UTC).strftime(spelling), spelling)
        if "%" in spelling.replace("%%", ""):
            return
    remedy = "write it as for strptime, such as '%d.%m.%Y %H:%M'"
    raise UsageError(f"--time-format cannot be {quote(spelling)}", remedy)
