"""The picture of one series' checks, and of a batch's findings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from portes_cli.io.plots import BAND, BLUE, GREY, RED
from portes_cli.io.plots.common import draw_line, heading, label, label_times
from portes_cli.io.plots.correlogram import draw_correlogram
from portes_cli.results.check_fields import CheckFields
from portes_cli.results.check_report import batch_verdict, counts_table, verdict_text
from portes_cli.results.quantile_plot import quantile_points
from portes_cli.results.report import after
from portes_cli.results.verdict import Diagnostics, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_checks(results: Sequence[CheckFields], figure: "Figure") -> None:
    if len(results) == 1 and results[0].pictures is not None:
        _draw_one(results[0], results[0].pictures, figure)
    else:
        _draw_many(results, figure)


def _draw_one(result: CheckFields, pictures: Diagnostics, figure: "Figure") -> None:
    shown, k = len(pictures.correlograms), len(pictures.columns)
    if k == 1:
        figure.set_size_inches(11, 6.6)
        panels = figure.subplot_mosaic([["time", "time"], ["lags", "tails"]])
        rows = [[panels["time"], panels["lags"], panels["tails"]]]
    else:
        figure.set_size_inches(13, 1 + 2.4 * shown)
        rows = figure.subplots(shown, 3, width_ratios=(3, 2, 1.5)).tolist()
    for (time, lags, tails), values, curve in zip(
        rows, pictures.residuals, pictures.correlograms, strict=False
    ):
        draw_line(time, values, BLUE)
        label_times(time, pictures.times)
        time.set_title(f"{label(curve.name, 30)}: {result.run.subject}")
        draw_correlogram(lags, curve, f"Autocorrelations, {percent(1 - result.run.alpha)} band")
        expected, found = quantile_points(values)
        tails.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        tails.plot(expected, found, "o", color=BLUE, markersize=3)
        tails.set(title="Quantiles", xlabel="normal distribution", ylabel="standard deviations")
    subject = after(result.series, result.run.transforms)
    if result.description:
        subject += f"; {result.description}"
    if k > shown:
        subject += f" ({shown} of {k} series shown)"
    heading(figure, subject, verdict_text(result))


def _draw_many(results: Sequence[CheckFields], figure: "Figure") -> None:
    figure.set_size_inches(11, 4.6)
    left, right = figure.subplots(1, 2)
    names, found, asked, _ = zip(*counts_table(results).rows, strict=True)
    left.barh(names, list(map(int, asked)), color=BAND)
    left.bar_label(left.barh(names, list(map(int, found)), color=RED), padding=3)
    left.invert_yaxis()
    left.locator_params(axis="x", integer=True)
    left.set(title="Findings, of the series that were asked", xlabel="series")
    p_values = np.sort([result.p_value for result in results if result.p_value is not None])
    right.step(p_values, np.arange(1, len(p_values) + 1), where="post", color=BLUE, marker=".")
    right.plot((0, 1), (0, len(p_values)), "--", color=GREY, label="if every model were right")
    right.locator_params(axis="y", integer=True)
    right.set(title="The verdicts' p-values", xlabel="p-value", ylabel="series at or below it")
    right.legend(loc="lower right")
    heading(figure, batch_verdict(results))
