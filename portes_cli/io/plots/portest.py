"""The picture of one series' test, and of many series' p-values."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from portes_cli.io.plots import BLUE, GREY, RED
from portes_cli.io.plots.common import draw_line, heading, label, label_times
from portes_cli.io.plots.correlogram import draw_correlogram
from portes_cli.results.portest import PortestResult
from portes_cli.results.portest_report import method_text, series_text, verdict_text
from portes_cli.results.report import probability
from portes_cli.results.verdict import Diagnostics, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vP<>Xph*d"
_NAMED_SERIES = 8
# Smaller p-values are drawn here, or they would squeeze the ones that decide anything.
_FLOOR = 1e-8


def draw_tests(results: Sequence[PortestResult], figure: "Figure") -> None:
    if results[0].diagnostics is None:
        _draw_many([r for r in results if r.joint_p_value is not None], figure)
    else:
        _draw_one(results[0], results[0].diagnostics, figure)


def _draw_one(result: PortestResult, diagnostics: Diagnostics, figure: "Figure") -> None:
    k, curves = len(diagnostics.columns), diagnostics.correlograms
    shown = len(curves) - 1 if k > 1 else 1
    what = ("squared " if result.context.shows_squares else "") + (
        "residuals" if result.model else "values"
    )
    grid: list[list[Any]]
    if k == 1:
        figure.set_size_inches(11, 6.6)
        panels = figure.subplot_mosaic([["series", "series"], ["acf", "p"]])
        grid = [[panels["series"], panels["acf"]], [None, panels["p"]]]
    else:
        figure.set_size_inches(11, 1.3 + 2.1 * (shown + 1))
        grid = figure.subplots(shown + 1, 2).tolist()
        title = f"Correlations of all {k * k} pairs (root mean square)"
        draw_correlogram(grid[-1][0], curves[-1], title)
    band = (
        f"{percent(1 - result.context.alpha)} {'Monte Carlo' if result.nrep else 'asymptotic'} band"
    )
    for index, (left, right) in enumerate(grid[:-1]):
        name = label(diagnostics.columns[index], 30)
        draw_line(left, diagnostics.residuals[index], BLUE)
        label_times(left, diagnostics.times)
        left.set_title(
            f"{name}: {what}"
            + (f" ({shown} of {k} series shown)" if k > shown and not index else "")
        )
        title = "Autocorrelations" if k == 1 else f"{name}: autocorrelations"
        draw_correlogram(right, curves[index], title, "" if index else band)
    _draw_p_values(grid[-1][1], result)
    subject = series_text(result)
    model = f"; {result.fit.description}" if result.fit.description else ""
    heading(figure, subject + model, verdict_text(result))


def _probability_axis(axes: "Axes", smallest: float) -> None:
    """Logarithmic, from the decade of the smallest p-value up to 1."""
    decades = math.ceil(-math.log10(smallest) - 1e-3)
    axes.set_yscale("log")
    axes.set_ylim(min(smallest, 10.0**-decades) / 1.5, 1.5)
    ticks = [10.0**-power for power in range(0, decades + 1, 1 + decades // 7)]
    axes.set_yticks(ticks, [("≤ " if tick <= _FLOOR else "") + f"{tick:g}" for tick in ticks])
    axes.minorticks_off()


def _draw_p_values(axes: "Axes", result: PortestResult) -> None:
    alpha, rows = result.context.alpha, [row for row in result.rows if row.p_value is not None]
    tests = list(dict.fromkeys(row.test for row in rows))
    for index, test in enumerate(tests):
        lags = [row.lag for row in rows if row.test == test]
        p_values = [max(row.p_value or 1, _FLOOR) for row in rows if row.test == test]
        colour = BLUE if len(tests) == 1 else f"C{index}"
        if lags[0] is None:
            axes.axhline(p_values[0], color=colour, linestyle=":", label=f"{test} (no lag)")
        else:
            marker = _MARKERS[index % len(_MARKERS)]
            axes.plot(
                np.array(lags),
                p_values,
                color=colour,
                marker=marker,
                ms=4,
                lw=0.9,
                label=label(test),
            )
    axes.axhline(alpha, color=RED, linewidth=0.9, linestyle="--")
    axes.text(
        1.01, alpha, f"α = {alpha:g}", transform=axes.get_yaxis_transform(), color=RED, va="center"
    )
    _probability_axis(axes, max(min([alpha, *(row.p_value or 1 for row in rows)]), _FLOOR))
    axes.locator_params(axis="x", integer=True)
    axes.set_xlabel("lag")
    source = "Monte Carlo" if result.nrep else "Asymptotic"
    axes.set_title(f"{source} p-values" + (f", {label(tests[0])}" if len(tests) == 1 else ""))
    if len(tests) > 1:
        handles = axes.get_legend_handles_labels()[0]
        axes.figure.legend(handles=handles, loc="outside lower right", ncols=min(len(tests), 5))


def _draw_many(results: Sequence[PortestResult], figure: "Figure") -> None:
    ordered = sorted(results, key=lambda result: result.joint_p_value or 0)
    p_values = np.array([max(result.joint_p_value or 1, _FLOOR) for result in ordered])
    count = len(ordered)
    alpha, ranks = ordered[0].context.alpha, np.arange(1, count + 1)
    rejected = np.array([bool(result.reject) for result in ordered])
    figure.set_size_inches(11, 4.8)
    left, right = figure.subplots(1, 2)
    bins = 20 if count >= 100 else 10
    left.hist(p_values, bins=bins, range=(0, 1), color=BLUE, edgecolor="white")
    left.axhline(count / bins, color=GREY, linestyle="--", label="uniform, as under white noise")
    left.set(title="Joint p-values", xlabel="p-value", ylabel="series")
    left.locator_params(axis="y", integer=True)
    left.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15))
    for chosen, colour, name in ((~rejected, BLUE, "not rejected"), (rejected, RED, "rejected")):
        right.plot(ranks[chosen], p_values[chosen], "o", color=colour, markersize=4, label=name)
    right.plot(ranks, alpha * ranks / count, "--", color=GREY, label="rejection line")
    if count > 30:
        right.set_xscale("log")
        right.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
        right.xaxis.set_minor_formatter(lambda value, _: "")
    else:
        right.locator_params(axis="x", integer=True)
    _probability_axis(right, max(min(p_values[0], alpha / count), _FLOOR))
    right.set(title="The same, smallest first", xlabel="rank", ylabel="p-value")
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    if worst := [r for r in ordered[:_NAMED_SERIES] if r.reject]:
        names = "\n".join(
            f"{label(r.series, 24)}: p = {probability(r.joint_p_value)}" for r in worst
        )
        right.text(
            1.03,
            1,
            f"worst series\n{names}",
            transform=right.transAxes,
            va="top",
            color=RED,
            size=9,
        )
    verdict = f"{rejected.sum()} of {count} series rejected at a false discovery rate of {alpha:g}"
    heading(figure, verdict, method_text(ordered[0]))
