"""The picture of one series' checks, and of a batch's findings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.plots import BAND, BLUE, GREY, ORANGE, RED
from portes_cli.io.plots.common import draw_line, heading, label, label_times
from portes_cli.io.plots.correlogram import draw_correlogram
from portes_cli.results.check_fields import CheckFields
from portes_cli.results.check_report import batch_verdict, counts_table, verdict_text
from portes_cli.results.drawing import quantile_points, readable_range
from portes_cli.results.estimates import Estimate
from portes_cli.results.report import subject_of
from portes_cli.results.verdict import Diagnostics, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_checks(results: Sequence[CheckFields], figure: "Figure") -> None:
    if len(results) == 1 and results[0].pictures is not None:
        _draw_one(results[0], results[0].pictures, figure)
    else:
        _draw_many(results, figure)


def _draw_one(result: CheckFields, pictures: Diagnostics, figure: "Figure") -> None:
    shown, k = len(pictures.correlograms), len(pictures.columns)
    has_series, effects = bool(result.model), result.fit.calendar if result.fit else ()
    own = [f"figure {at}" for at in range(len(result.figures))]
    if k == 1:
        mosaic = [["series"] * 2] * has_series + [["time"] * 2, ["lags", "tails"]]
        mosaic += [["calendar"] * 2] * bool(effects)
        mosaic += [(own[at : at + 2] * 2)[:2] for at in range(0, len(own), 2)]
        figure.set_size_inches(11, 1.4 + 2.6 * len(mosaic))
        rows = [figure.subplot_mosaic(mosaic)]  # type: ignore[arg-type]
        below = [rows[0][name] for name in own]
        if effects:
            _draw_calendar(rows[0]["calendar"], effects)
    else:
        names = ["series"] * has_series + ["time", "lags", "tails"]
        count = shown + -(-len(own) // len(names))
        figure.set_size_inches(13 + 3 * has_series, 1 + 2.4 * count)
        grid = figure.subplots(count, len(names), width_ratios=(3, 3, 2, 1.5)[-len(names) :])
        rows = [dict(zip(names, row, strict=True)) for row in grid[:shown]]
        below = list(grid[shown:].flat)
        for spare in below[len(own) :]:
            spare.remove()
    for axes, drawn in zip(below, result.figures, strict=False):
        draw_correlogram(axes, drawn.curve, label(drawn.title, 60))
    clipping = " (clipped)" * pictures.is_clipped
    fitted = result.fit and result.fit.fitted()
    for at, (panels, curve) in enumerate(zip(rows, pictures.correlograms, strict=True)):
        values, name, marked = (
            pictures.residuals[at],
            label(curve.name, 30),
            result.outliers_of(curve.name),
        )
        if result.fit and has_series:
            if fitted is not None:
                draw_line(panels["series"], fitted[at], ORANGE)
            title = name if fitted is None else f"{name}, and its fit in orange"
            _draw_over_time(
                panels["series"], result.fit.values[at], result.fit.times, title, marked
            )
        title = f"{name}: {result.run.subject}"
        _draw_over_time(panels["time"], values, pictures.times, title, () if has_series else marked)
        band = percent(1 - result.run.alpha)
        draw_correlogram(panels["lags"], curve, f"Autocorrelations{clipping}, {band} band")
        (expected, found), tails = quantile_points(values), panels["tails"]
        tails.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        tails.plot(expected, found, "o", color=BLUE, markersize=3)
        title = "Quantiles" + _keep_readable(tails, expected, found)
        tails.set(title=title, xlabel="normal distribution", ylabel="standard deviations")
    subject = subject_of(result.series, result.notes, result.run.transforms)
    if result.description:
        subject += f"; {result.description}"
    if k > shown:
        subject += f" ({shown} of {k} series shown)"
    heading(figure, subject, verdict_text(result))


def _draw_over_time(
    axes: "Axes",
    values: Floats,
    times: Sequence[str] | None,
    title: str,
    outliers: Sequence[tuple[str, int]],
) -> None:
    draw_line(axes, values, BLUE)
    label_times(axes, times)
    title += "; outliers in red" if outliers else ""
    axes.set_title(title + _keep_readable(axes, np.arange(1.0, len(values) + 1), values))
    for kind, at in outliers:
        if kind == "ls":
            axes.axvline(at - 0.5, color=RED, linestyle="--", linewidth=0.9)
        else:
            axes.plot(at, values[at - 1], "o", color=RED, markersize=4)


def _keep_readable(axes: "Axes", xs: Floats, ys: Floats) -> str:
    """Extreme values become arrows at the edge. It gives what the title must say of them."""
    low, high = readable_range(ys)
    if not (count := np.count_nonzero((ys < low) | (ys > high))):
        return ""
    margin = 0.08 * (high - low)
    axes.set_ylim(low - margin, high + margin)
    for far, edge, arrow in ((ys < low, low - margin, "v"), (ys > high, high + margin, "^")):
        axes.plot(xs[far], np.full(far.sum(), edge), arrow, color=RED, clip_on=False)
    return f" ({count} off the scale)"


def _draw_calendar(axes: "Axes", effects: Sequence[Estimate]) -> None:
    names, sizes, errors = zip(*effects, strict=True)
    names = tuple(label(name.removeprefix("holiday:"), 18) for name in names)
    axes.bar(range(len(names)), sizes, yerr=[2 * (e or 0) for e in errors], color=BAND, ec=BLUE)
    axes.set_xticks(range(len(names)), names, rotation=30 * (len(names) > 10), ha="center")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set_title("Calendar effects, ± 2 standard errors")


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
