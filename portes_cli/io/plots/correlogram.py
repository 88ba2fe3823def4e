"""Autocorrelations as bars, on their pointwise band."""

from typing import TYPE_CHECKING

import numpy as np

from portes_cli.io.plots import BAND, BLUE, GREY, RED
from portes_cli.results.verdict import Correlogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_correlogram(axes: "Axes", curve: Correlogram, title: str, band: str = "") -> None:
    """With a name for the band, it gets a legend."""
    lags = np.array(curve.lags)
    step = lags[1] - lags[0] if len(lags) > 1 else max(lags[0], 1)
    edges = np.append(lags - step / 2, lags[-1] + step / 2)
    axes.stairs(curve.upper, edges, baseline=curve.lower, fill=True, color=BAND, label=band)
    colours = [RED if out else BLUE for out in curve.outside()]
    axes.vlines(lags, 0, curve.values, colors=colours, linewidth=np.clip(100 / len(lags), 0.5, 2.5))
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.use_sticky_edges = False
    axes.margins(0.01, 0.08)
    axes.locator_params(axis="x", integer=True)
    axes.set(title=title, xlabel="lag")
    if band:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderpad=0, borderaxespad=0.3)
