"""The errors that portes raises on purpose. Each message names the cause and the remedy."""

from collections.abc import Iterable

from portes_cli.messages import Message

# What a MemoryError is told as. Among many series it fails only its own.
OUT_OF_MEMORY = Message(
    "out-of-memory", "out of memory", "use less data, lower orders or smaller --lags"
)


class PortesError(Exception):
    """Base of every expected error; the command exits with `exit_code`."""

    exit_code = 1
    _kind = "system-error"

    def __init__(self, cause: str = "", remedy: str = "", kind: str | None = None) -> None:
        """A `Message` in place of the cause is taken whole."""
        if remedy or kind or not isinstance(cause, Message):
            cause = Message(kind or self._kind, cause, remedy)
        self.message = cause
        super().__init__(str(cause))


class DataError(PortesError, ValueError):
    """The data cannot be read, fitted or tested. Among many series it fails only its own."""

    _kind = "bad-data"


class FitError(DataError):
    """A model's estimation did not converge."""

    _kind = "no-convergence"


class UsageError(PortesError, ValueError):
    """An option or a spec breaks a rule, whatever the data."""

    exit_code = 2
    _kind = "bad-usage"


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else the choices."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower()[:100], names, n=1):
        return f"did you mean {names[nearest[0]]!r}?"
    shown = list(names.values())
    return "choose from " + ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")
