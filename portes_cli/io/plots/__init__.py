"""Plots, drawn by matplotlib with no display. The modules here import it; this one does not."""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from portes_cli.errors import UsageError
from portes_cli.io.writing.destination import Destination
from portes_cli.messages import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXTENSIONS = (".png", ".svg", ".pdf")

BLUE, RED, ORANGE, GREY, BAND = "#1f5fa8", "#c8342b", "#eda044", "#666666", "#d5e2f2"


class PlotFile(Destination):
    def __init__(self, path: str) -> None:
        if os.path.splitext(path)[1].lower() not in _EXTENSIONS:
            raise UsageError(f"--plot {path}: end the name in {', '.join(_EXTENSIONS)}")
        if find_spec("matplotlib") is None:
            raise UsageError("--plot needs matplotlib", "install the extra: portes-cli[plot]")
        super().__init__(path, "--plot")

    def save(self, draw: "Callable[[Figure], None]") -> list[Message]:
        from portes_cli.io.plots.rendering import render

        picture, warnings = render(draw, self.extension[1:])
        with self.open() as file:
            file.write(picture)
        return warnings
