"""Pieces that several plots use."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.results.report import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 4000


def label(text: str, width: int = 45) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def heading(figure: "Figure", *lines: str) -> None:
    figure.suptitle("\n".join(label(line, 125) for line in lines), x=0.01, ha="left", fontsize=11.5)


def draw_line(axes: "Axes", values: Floats, colour: str | None, name: str | None = None) -> None:
    """A long series is drawn as the lowest and highest value of each stretch, as it would look."""
    times = np.arange(1, len(values) + 1)
    if len(values) > _MOST_POINTS:
        starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
        ends = (np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts))
        times, values = np.repeat(times[starts], 2), np.column_stack(ends).ravel()
    axes.plot(times, values, color=colour, linewidth=0.8, label=name)
    axes.margins(x=0.01)


def label_times(axes: "Axes", times: Sequence[str] | None) -> None:
    if times is None:
        axes.set_xlabel("observation")
        return
    count = 6 if len(_short_time(times[0])) <= 10 else 3
    places = np.linspace(0, len(times) - 1, count).round().astype(int).tolist()
    axes.set_xticks([at + 1 for at in places], [_short_time(times[at]) for at in places])


def _short_time(text: str) -> str:
    """Fractions of a year, as R writes them, need no more than two decimals."""
    return label(re.sub(r"^(\d{4}\.\d\d)\d+$", r"\1", text), 20)
