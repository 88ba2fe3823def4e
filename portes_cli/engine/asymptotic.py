"""p-values from the statistics' reference laws."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.statistics.base import Law, Setting, Statistic


def _law(statistic: Statistic, setting: Setting) -> Law:
    """All NaN for a statistic with no gamma law."""
    if statistic.law is not None:
        return statistic.law(setting)
    return Law(*np.full((3, len(setting.lags) if statistic.rows == "each" else 1), np.nan))


def degrees_of_freedom(statistics: Sequence[Statistic], setting: Setting) -> Floats:
    return np.concatenate([_law(statistic, setting).df for statistic in statistics])


def p_values(scores: Floats, statistics: Sequence[Statistic], setting: Setting) -> Floats:
    """For scores (series, columns); NaN at lags too small for the order."""
    parts, start = [], 0
    for statistic in statistics:
        law, tail = _law(statistic, setting), statistic.exact_tail
        values = scores[:, start : start + len(law.shape)]
        parts.append(tail(values, setting.n) if tail else law.tail(values))
        start += len(law.shape)
    return np.concatenate(parts, axis=1)


def notes_on_empty_lags(statistics: Sequence[Statistic], setting: Setting) -> list[str]:
    notes = []
    every_lag = setting._replace(lags=np.arange(1, 4 * setting.order + 3))
    for statistic in statistics:
        if statistic.law is not None and np.isnan(statistic.law(setting).shape).any():
            first = int(np.isnan(statistic.law(every_lag).shape).argmin()) + 1
            notes.append(
                f"{statistic.name}: with order {setting.order}, the first usable lag is {first}."
            )
    return notes


def doubtful_rejections(
    p_values: Floats,
    columns: Sequence[tuple[Statistic, int | None]],
    setting: Setting,
    alpha: float,
) -> dict[int, str]:
    """Warnings for the series that are rejected only where the χ² law rejects too often.

    For k series, the determinant statistic drifts above its law by about 0.12·k(k−1)·m^1.5/n
    standard deviations (by simulation). Past 0.36, a 5% test rejects over 10% of the time.
    """
    drift = 0.12 * setting.k * (setting.k - 1) / setting.n
    shaky = np.array([s.needs_toeplitz and drift * (lag or 0) ** 1.5 > 0.36 for s, lag in columns])
    if not shaky.any():
        return {}
    rejecting = p_values * np.isfinite(p_values).sum(axis=1, keepdims=True) <= alpha
    doubtful = rejecting[:, shaky].any(axis=1) & ~rejecting[:, ~shaky].any(axis=1)
    statistic, lag = columns[int(shaky.argmax())]
    text = (
        f"this rejection is doubtful: for {setting.k} series of n = {setting.n}, the asymptotic "
        f"p-values of {statistic.name} are too small from lag {lag} on; use --method monte-carlo"
    )
    return dict.fromkeys(np.flatnonzero(doubtful).tolist(), text)
