"""The pieces that the reader's messages share."""

from collections.abc import Sequence

LONGEST_QUOTE = 40


def quote(text: str) -> str:
    """A user's text, shortened and with control characters escaped."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 3] + "...")


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:8])) + (", ..." if len(names) > 8 else "")


def place(label: str, row: int, column: str) -> str:
    return f"{label}, row {row}, column {quote(column)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def reason(error: BaseException) -> str:
    """A library's complaint as one short, printable line."""
    text = getattr(error, "strerror", None) or str(error).partition("\n")[0]
    return "".join(filter(str.isprintable, text))[:120] or type(error).__name__
