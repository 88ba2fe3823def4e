"""Charts as inline SVG.

A chart stretches to any width while its text keeps its size: the labels are placed by percentages,
and only the marks lie in a stretched drawing, whose strokes do not scale.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.results.drawing import quantile_points, readable_range
from portes_cli.results.markup import text
from portes_cli.results.verdict import Correlogram

_UNITS = 1000  # across the drawing, which is finer than its pixels
_MOST_POINTS = 1200
_MOST_TICKS = 6


class _Axis(NamedTuple):
    low: float
    high: float

    @classmethod
    def around(cls, *values: Floats) -> "_Axis":
        low, high = min(map(np.nanmin, values)), max(map(np.nanmax, values))
        margin = 0.06 * (high - low) or 1.0
        return cls(float(low - margin), float(high + margin))

    def share(self, values: Floats | float) -> Floats:
        return (np.asarray(values) - self.low) / (self.high - self.low)

    def ticks(self, least_step: float = 0) -> list[tuple[float, str]]:
        """At multiples of 1, 2 or 5 times a power of ten."""
        rough = max((self.high - self.low) / _MOST_TICKS, least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(count * step, _tick_text(count * step)) for count in counts]


def _tick_text(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e4, "k")):
        if size <= abs(value) < 1e15:
            return f"{value / (1e3 if suffix == 'k' else size):.6g}{suffix}".replace("-", "−")
    return f"{value:.6g}".replace("-", "−")


class _Frame(NamedTuple):
    x: _Axis
    y: _Axis

    def points(self, xs: Floats, ys: Floats) -> list[str]:
        across, down = _UNITS * self.x.share(xs), _UNITS * (1 - self.y.share(ys).clip(0, 1))
        return [f"{x:.1f} {y:.0f}" for x, y in zip(across.tolist(), down.tolist(), strict=True)]

    def svg(self, label: str, marks: str, x_ticks: Sequence[tuple[float, str]]) -> str:
        parts = []
        for value, words in self.y.ticks():
            y, kind = f"{100 * (1 - self.y.share(value)):.1f}%", "grid" if value else "zero"
            parts.append(f'<line class="{kind}" x2="100%" y1="{y}" y2="{y}"/>')
            parts.append(f'<text class="y" x="-6" y="{y}" dy="4">{words}</text>')
        for value, words in x_ticks:
            share = float(self.x.share(value))
            at_edge = "start" if share < 0.1 else "end" if share > 0.9 else "middle"
            anchor = at_edge if len(words) > 3 else "middle"
            place = f'x="{100 * share:.1f}%" y="100%" dy="16"'
            parts.append(f'<text text-anchor="{anchor}" {place}>{text(words)}</text>')
        drawing = f'<svg viewBox="0 0 {_UNITS} {_UNITS}" preserveAspectRatio="none">{marks}</svg>'
        opening = f'<svg class="chart" role="img" aria-label="{text(label)}">'
        return f"{opening}{''.join(parts)}{drawing}</svg>"


def _path(kind: str, commands: str, width: float | None = None) -> str:
    stroke = f' stroke-width="{width:.1f}"' if width else ""
    return f'<path class="{kind}"{stroke} d="{commands}"/>' if commands else ""


def _thinned(values: Floats) -> tuple[Floats, Floats]:
    """A long series as the lowest and highest value of each stretch, which looks the same."""
    places = np.arange(len(values), dtype=float)
    if len(values) <= _MOST_POINTS:
        return places, values
    starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
    ends = (np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts))
    return np.repeat(places[starts], 2), np.column_stack(ends).ravel()


def _time_ticks(n: int, times: Sequence[str] | None) -> list[tuple[float, str]]:
    """As many as fit on a phone."""
    if times is None:
        return [(value - 1, words) for value, words in _Axis(1, n).ticks(max(n / 5, 1))]

    def short(place: int) -> str:
        return re.sub(r"^(\d{4}\.\d\d)\d+$", r"\1", str(times[place]))[:19]

    count = 4 if len(short(0)) <= 7 else 3 if len(short(0)) <= 10 else 2
    return [(at, short(at)) for at in np.linspace(0, n - 1, count).round().astype(int).tolist()]


def _line(frame: _Frame, kind: str, values: Floats) -> str:
    places, shown = _thinned(values)
    is_present = ~np.isnan(shown)
    follows_one = np.append(False, is_present[:-1])[is_present]
    points = frame.points(places[is_present], shown[is_present])
    # The pen lifts at a gap, and h0 leaves a dot for a value that stands alone.
    steps = (f"L{p}" if on else f"M{p}h0" for p, on in zip(points, follows_one, strict=True))
    return _path(kind, "".join(steps))


def _dots(frame: _Frame, kind: str, xs: Floats, ys: Floats) -> str:
    return _path(kind, "".join(f"M{point}h0" for point in frame.points(xs, ys)))


def time_chart(
    values: Floats,
    times: Sequence[str] | None,
    label: str,
    fitted: Floats | None = None,
    outliers: Sequence[tuple[str, int]] = (),
) -> str:
    """A level shift is marked by a rule, and any other outlier by a dot."""
    frame = _Frame(_Axis(0, len(values) - 1), _Axis.around(np.array(readable_range(values))))
    marks = _line(frame, "line", values)
    if fitted is not None:
        marks = _line(frame, "line fitted", fitted) + marks
    shifts = np.array([at - 1.5 for kind, at in outliers if kind == "ls"])
    ends = (frame.points(shifts, np.full(len(shifts), y)) for y in frame.y)
    marks += _path("guide out", "".join(f"M{a}L{b}" for a, b in zip(*ends, strict=True)))
    places = np.array([at - 1 for kind, at in outliers if kind != "ls"], dtype=int)
    places = places[~np.isnan(values[places])]
    marks += _dots(frame, "dots out", places, values[places])
    return frame.svg(label, marks, _time_ticks(len(values), times))


def off_scale(values: Floats) -> str:
    """What a caption says of values that `time_chart` draws at its edge."""
    low, high = readable_range(values)
    far = values[(values < low) | (values > high)]
    if not len(far):
        return ""
    count = "One value is" if len(far) == 1 else f"{len(far)} values are"
    furthest = _tick_text(float(f"{far[np.abs(far - (low + high) / 2).argmax()]:.3g}"))
    return f" {count} off the scale, as far as {furthest}."


def correlogram_chart(curve: Correlogram, label: str) -> str:
    lags, values, upper = (
        np.array(p, dtype=float) for p in (curve.lags, curve.values, curve.upper)
    )
    frame = _Frame(_Axis(lags[0] - 0.7, lags[-1] + 0.7), _Axis.around(values, upper, -upper))
    if (stretch := math.ceil(len(lags) / _MOST_POINTS)) > 1:
        starts = range(0, len(lags), stretch)
        kept = [start + int(np.abs(values[start : start + stretch]).argmax()) for start in starts]
        lags, values, upper = lags[kept], values[kept], upper[kept]
    edges, heights = np.column_stack([lags - 0.5, lags + 0.5]).ravel(), np.repeat(upper, 2)
    outline = frame.points(np.append(edges, edges[::-1]), np.append(heights, -heights[::-1]))

    def bars(kind: str, chosen: Mask) -> str:
        feet, tips = (frame.points(lags[chosen], y[chosen]) for y in (0 * values, values))
        commands = "".join(f"M{foot}L{tip}" for foot, tip in zip(feet, tips, strict=True))
        return _path(kind, commands, min(max(130 / len(lags), 0.8), 5))

    outside = np.abs(values) > upper
    marks = _path("band", f"M{'L'.join(outline)}Z") + bars("bar", ~outside) + bars("out", outside)
    return frame.svg(label, marks, frame.x.ticks(least_step=1))


def quantile_chart(values: Floats, label: str) -> str:
    expected, found = quantile_points(values)
    heights, ends = _Axis.around(expected, np.array(readable_range(found))), expected[[0, -1]]
    frame = _Frame(_Axis.around(expected), heights)
    guide = _path("guide", "M" + "L".join(frame.points(ends, ends)))
    dots = _dots(frame, "dots", expected, found)
    return frame.svg(label, guide + dots, frame.x.ticks(least_step=1))
