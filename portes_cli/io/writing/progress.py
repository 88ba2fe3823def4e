"""A progress bar on standard error, shown only on a terminal and only once a run proves long."""

import os
import sys
import time
from typing import Any, Self

_QUIET_SECONDS = 0.7
_REDRAW_SECONDS = 0.1


class ProgressBar:
    def __init__(self, wanted: bool = True) -> None:
        self._wanted = wanted and sys.stderr.isatty()
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._bar: Any = None
        self._tasks: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def __call__(self, unit: str, done: int, total: int) -> None:
        finished = done == total and unit in self._tasks
        if not self._wanted or (time.monotonic() < self._next_draw and not finished):
            return
        if self._bar is None:
            self._bar = _start()
        if unit not in self._tasks:
            self._tasks[unit] = self._bar.add_task(unit, total=total, completed=done)
        self._bar.update(self._tasks[unit], completed=done, total=total)
        if done == total:
            self._bar.remove_task(self._tasks.pop(unit))
        self._bar.refresh()
        self._next_draw = time.monotonic() + _REDRAW_SECONDS


def _start() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True, color_system=None if os.environ.get("NO_COLOR") else "auto"),
        # A redrawing thread would make it unsafe to fork workers.
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.start()
    return bar
