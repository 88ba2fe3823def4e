"""The picture of simulated series."""

from typing import TYPE_CHECKING

from portes_cli.arrays import Floats
from portes_cli.io.plots import BLUE
from portes_cli.io.plots.common import draw_line, heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_REPS = 5
_SHOWN_COMPONENTS = 6


def draw_simulation(series: Floats, reps: int, seed: int, figure: "Figure") -> None:
    """From the first few replicates (shown, k, n)."""
    shown, k, n = series.shape
    rows = min(k, _SHOWN_COMPONENTS)
    figure.set_size_inches(11, 1.6 + 1.9 * rows)
    panels = figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0]
    for index, axes in enumerate(panels):
        for rep, values in enumerate(series[:, index], 1):
            draw_line(axes, values, BLUE if shown == 1 else None, f"rep {rep}")
        axes.set_ylabel(f"y{index + 1}")
    panels[-1].set_xlabel("t")
    if shown > 1:
        panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=shown)
    parts = [f"Simulated series, n = {n}, seed {seed}"]
    if reps > shown:
        parts.append(f"the first {shown} of {reps} replicates")
    if k > rows:
        parts.append(f"the first {rows} of {k} columns")
    heading(figure, "; ".join(parts))
