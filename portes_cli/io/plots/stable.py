"""The picture of a stable fit: the sample's quantiles against the fitted distribution's."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.plots import BLUE, GREY
from portes_cli.io.plots.common import heading, label
from portes_cli.numerics.stable import Stable, draw_stable
from portes_cli.results.stable import StableResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN = 9
_POINTS = 400
_DRAWS = 500_000


def _draw_quantiles(axes: "Axes", result: StableResult, sample: Floats) -> None:
    stable = Stable(*(getattr(result, name) for name in Stable._fields))
    count = min(len(sample), _POINTS)
    shares = (np.arange(count) + 0.5) / count
    # A heavy tail's last quantiles are far out and mean little, and would flatten all the rest.
    shares = shares[(shares >= 0.01) & (shares <= 0.99)]
    # Stable quantiles have no closed form, and this many draws are exact to the eye.
    fitted = np.quantile(draw_stable(stable, np.random.default_rng(0), (_DRAWS,)), shares)
    axes.plot(fitted[[0, -1]], fitted[[0, -1]], color=GREY, linewidth=0.9)
    axes.plot(fitted, np.quantile(sample, shares, method="hazen"), "o", color=BLUE, markersize=3)
    axes.set_title(f"{label(result.series, 22)}: α = {stable.alpha:.2f}, β = {stable.beta:.2f}")
    axes.set(xlabel="quantile of the fitted distribution", ylabel="quantile of the sample")
    axes.locator_params(nbins=6)


def draw_stable_fits(results: Sequence[StableResult], figure: "Figure") -> None:
    fits = [(result, result.sample) for result in results if result.sample is not None]
    shown = fits[:_SHOWN]
    across = 2 if len(shown) == 4 else min(len(shown), 3)
    down = math.ceil(len(shown) / across)
    figure.set_size_inches(max(4.2 * across, 6), 3.8 * down + 0.8)
    for index, fit in enumerate(shown, 1):
        _draw_quantiles(figure.add_subplot(down, across, index), *fit)
    more = f", the first {len(shown)} of {len(fits)} series" if len(fits) > len(shown) else ""
    heading(
        figure, f"Stable fit{more}: quantiles from 1% to 99%", "Points on the line are a good fit"
    )
