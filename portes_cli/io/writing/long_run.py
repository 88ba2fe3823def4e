"""An early word on a run that will be long, from the pace of its first work."""

import time
from collections.abc import Callable

from portes_cli.messages import Message

_LONG_SECONDS = 60
# The pace of less work than this foretells little.
_SAMPLE_SECONDS = 2
_REMEDIES = {
    "replicates": "lower --nrep, use more cores with --ncores, or give a --model with fixed and "
    "lower orders",
    "series": "use more cores with --ncores, or give a --model with fixed and lower orders",
}


class LongRun:
    """Takes the reports of progress, and warns once at most."""

    def __init__(
        self, warn: Callable[[Message], None], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._warn, self._clock, self._has_warned = warn, clock, False
        self._first: dict[str, tuple[int, float]] = {}

    def report(self, unit: str, done: int, total: int) -> None:
        if self._has_warned or unit not in _REMEDIES:
            return
        if done == total:
            self._first.pop(unit, None)
            return
        now = self._clock()
        first_done, first_at = self._first.setdefault(unit, (done, now))
        if now - first_at < _SAMPLE_SECONDS or done == first_done:
            return
        pace = (now - first_at) / (done - first_done)
        if pace * total > _LONG_SECONDS:
            # Early stopping may end a test before all its replicates are drawn.
            bound = "up to" if unit == "replicates" else "about"
            cause = f"{total:,} {unit} at {pace:.2g} s each will take {bound} {_span(pace * total)}"
            self._has_warned = True
            self._warn(Message("long-run", cause, _REMEDIES[unit]))


def _span(seconds: float) -> str:
    unit, length = ("hours", 3600) if seconds > 7200 else ("minutes", 60)
    return f"{seconds / length:.{1 if seconds < 10 * length else 0}f} {unit}"
