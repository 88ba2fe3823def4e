"""The pieces that the reader's messages share."""

from collections.abc import Sequence

from portes_cli.errors import DataError
from portes_cli.messages import Message

LONGEST_QUOTE = 40


def quote(text: str) -> str:
    """A user's text, shortened and with control characters escaped."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 3] + "...")


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:8])) + (", ..." if len(names) > 8 else "")


def typed(text: str) -> str:
    """A name as it must be typed in a shell: whole, unlike `quote`."""
    return "'" + text.replace("'", "'\\''") + "'" if text.isprintable() else quote(text)


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("cy") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def span_note(first: str, last: str) -> str:
    """The second note of a dated series. It stands alone, so that a batch can share the first."""
    return f"Span: {first} to {last}."


def reason(error: BaseException) -> str:
    """A library's complaint as one short, printable line."""
    text = getattr(error, "strerror", None) or str(error).partition("\n")[0]
    return "".join(filter(str.isprintable, text))[:120] or type(error).__name__


def blamed_on(layout: Message, error: Message, label: str) -> DataError:
    """An error that a wrong layout of this file may have caused. Its own remedy would hide that."""
    finding = error.cause.removeprefix(label).lstrip(",: ")
    return DataError(layout.cause, f"{layout.remedy} (as columns: {finding})", error.kind)
