"""Plots, drawn by matplotlib with no display. The modules here import it; this one does not."""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from portes_cli.errors import UsageError
from portes_cli.io.writing.destination import Destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXTENSIONS = (".png", ".svg", ".pdf")

BLUE, RED, GREY, BAND = "#1f5fa8", "#c8342b", "#666666", "#d5e2f2"
_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "path.simplify": True,
    "agg.path.chunksize": 10_000,
    "svg.hashsalt": "portes",
    # A column called $x$ is a name, not a formula.
    "text.parse_math": False,
}


class PlotFile(Destination):
    def __init__(self, path: str) -> None:
        if os.path.splitext(path)[1].lower() not in _EXTENSIONS:
            raise UsageError(f"--plot {path}: end the name in {', '.join(_EXTENSIONS)}")
        if find_spec("matplotlib") is None:
            raise UsageError("--plot needs matplotlib; install the extra: portes-cli[plot]")
        super().__init__(path, "--plot")

    def save(self, draw: "Callable[[Figure], None]") -> None:
        import warnings

        import matplotlib
        from matplotlib.figure import Figure

        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(layout="constrained", dpi=110)
            draw(figure)
            with self.open() as file:
                figure.savefig(file, format=self.extension[1:])
