"""An early word on a run that will be long: from the pace of its first work, or from a slow fit."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from portes_cli.messages import Message

_LONG_SECONDS = 60
# The pace of less work than this foretells little.
_SAMPLE_SECONDS = 2
# Of CPU time with no report. Waiting for a pipe or a pager takes none.
_SLOW_FIT_SECONDS = 15
_POLL_SECONDS = 1.0
_REMEDIES = {
    "replicates": "lower --nrep, use more cores with --ncores, or give a --model with fixed and "
    "lower orders",
    "series": "use more cores with --ncores, or give a --model with fixed and lower orders",
}
_FOR_SLOW_FIT = (
    "give a --model with fixed and lower orders, or with Fourier terms for a long period, or fit "
    "fewer rows with --start"
)


class LongRun:
    """Takes the reports of progress. It warns once at most of a slow fit, and once of the pace."""

    def __init__(
        self,
        warn: Callable[[Message], None],
        clock: Callable[[], float] = time.monotonic,
        cpu_clock: Callable[[], float] = time.process_time,
    ) -> None:
        self._warn, self._clock, self._cpu_clock = warn, clock, cpu_clock
        self._has_warned, self._cpu_at_report = False, cpu_clock()
        self._first: dict[str, tuple[int, float]] = {}

    @contextmanager
    def watching_fits(self) -> Iterator[None]:
        """A fit reports nothing, and cannot tell how many steps it has left."""
        ended = threading.Event()
        with suppress(RuntimeError):
            threading.Thread(target=self._watch, args=(ended,), daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _watch(self, ended: threading.Event) -> None:
        while not ended.wait(_POLL_SECONDS) and not self._has_warned:
            if (seconds := self._cpu_clock() - self._cpu_at_report) >= _SLOW_FIT_SECONDS:
                cause = f"fitting has taken {seconds:.0f} s so far, so the run may take minutes"
                self._warn(Message("long-run", cause, _FOR_SLOW_FIT))
                return

    def report(self, unit: str, done: int, total: int) -> None:
        self._cpu_at_report = self._cpu_clock()
        if self._has_warned or unit not in _REMEDIES:
            return
        if done == total:
            self._first.pop(unit, None)
            return
        now = self._clock()
        if unit == "replicates":
            # Series that report their replicates go one at a time, so the first gives the pace.
            self._first.setdefault("series", (0, now))
        first_done, first_at = self._first.setdefault(unit, (done, now))
        if now - first_at < _SAMPLE_SECONDS or done == first_done:
            return
        pace = (now - first_at) / (done - first_done)
        if pace * total > _LONG_SECONDS:
            # Early stopping may end a test before all its replicates are drawn.
            bound = "up to" if unit == "replicates" else "about"
            each = f"{pace:.2g}" if pace < 10 else f"{pace:.0f}"
            cause = f"{total:,} {unit} at {each} s each will take {bound} {_span(pace * total)}"
            self._has_warned = True
            self._warn(Message("long-run", cause, _REMEDIES[unit]))


def _span(seconds: float) -> str:
    unit, length = ("hours", 3600) if seconds > 7200 else ("minutes", 60)
    return f"{seconds / length:.{1 if seconds < 10 * length else 0}f} {unit}"
