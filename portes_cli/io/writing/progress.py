"""A line of progress on standard error, shown only on a terminal and only once a run proves long.

A thread redraws it, so it shows the time even while one long read or fit reports nothing. It needs
no escape codes, and leaves the cursor at the start of the line.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from portes_cli.engine import cleanup
from portes_cli.results.spelling import spelled_for

_QUIET_SECONDS = 0.6
_REDRAW_SECONDS = 0.1
# The pace of less work than this foretells little.
_SAMPLE_SECONDS = 0.3
_BAR_WIDTH = 20
_USUAL_WIDTH = 80


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


class _Count(NamedTuple):
    done: int
    total: int
    at: float
    first_done: int
    first_at: float

    def text(self, unit: str, now: float) -> str:
        filled = _BAR_WIDTH * self.done // self.total
        bar = "█" * filled + "░" * (_BAR_WIDTH - filled)
        text = f"{unit} {bar} {100 * self.done // self.total}%"
        if self.at - self.first_at < _SAMPLE_SECONDS:
            return text
        pace = (self.at - self.first_at) / (self.done - self.first_done)
        left = pace * (self.total - self.done) - min(now - self.at, pace)
        return f"{text}, {_clock(left + 1)} left"


def _is_in_foreground() -> bool:
    """A job that was sent to the background must not write over the shell's prompt."""
    with suppress(OSError, AttributeError):
        return os.tcgetpgrp(2) == os.getpgrp()
    return True


class ProgressLine:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._is_shown = False
        self._started = self._next_draw = 0.0
        self._counts: dict[str, _Count] = {}
        self._width_drawn = 0
        self._pauses = 0

    @contextmanager
    def shown(self, wanted: bool, waits_for_typing: bool = False) -> Iterator[None]:
        if not wanted or not sys.stderr.isatty():
            yield
            return
        self._started, self._counts = time.monotonic(), {}
        self._is_shown, self._next_draw = True, self._started + _QUIET_SECONDS
        ended = threading.Event()
        with suppress(RuntimeError):
            threading.Thread(target=self._tick, args=(ended, waits_for_typing), daemon=True).start()
        try:
            with cleanup.at_sudden_exit(self._end):
                yield
        finally:
            ended.set()
            self._end()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For output that may reach the same terminal, even through a pager. Only work redraws."""
        with self._lock:
            self._pauses += 1
            self._write("")
        try:
            yield
        finally:
            self._next_draw = max(self._next_draw, time.monotonic() + 3 * _REDRAW_SECONDS)
            self._pauses -= 1

    def report(self, unit: str, done: int, total: int) -> None:
        if not self._is_shown:
            return
        with self._lock:
            now, before = time.monotonic(), self._counts.get(unit)
            if done == total:
                self._counts.pop(unit, None)
            elif before is not None and before.total == total and before.done < done:
                self._counts[unit] = before._replace(done=done, at=now)
            else:
                self._counts[unit] = _Count(done, total, now, done, now)
            self._draw()

    def _tick(self, ended: threading.Event, waits_for_typing: bool) -> None:
        while not ended.wait(_REDRAW_SECONDS):
            with self._lock:
                if not self._pauses and not waits_for_typing:
                    self._draw()

    def _draw(self) -> None:
        now = time.monotonic()
        if not self._is_shown or now < self._next_draw or not _is_in_foreground():
            return
        self._next_draw = now + _REDRAW_SECONDS
        # The count that has run longest is that of the whole; later ones are of its parts.
        unit = next(iter(self._counts), None)
        state = "working" if unit is None else self._counts[unit].text(unit, now)
        self._write(f"{_clock(now - self._started)} {state}")

    def _end(self) -> None:
        with self._lock:
            self._is_shown = False
            self._write("")

    def _write(self, text: str) -> None:
        if not text and not self._width_drawn:
            return
        with suppress(OSError):
            # A line that wraps could not be drawn over.
            width = (os.get_terminal_size(2).columns or _USUAL_WIDTH) - 1
            text = spelled_for(text, sys.stderr)[:width]
            padded, self._width_drawn = text.ljust(min(self._width_drawn, width)), len(text)
            sys.stderr.write(f"\r{padded}\r")
            sys.stderr.flush()


# There is one terminal, and so one line.
PROGRESS = ProgressLine()
