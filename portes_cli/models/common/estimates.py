"""The names of estimates, and the warnings and likelihood that several families share."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.messages import Message


def unit_root_warnings(ar_partials: Floats) -> tuple[Message, ...]:
    """A search keeps the AR part stationary, so it can end on its bound and not at a maximum."""
    if not (np.abs(ar_partials) > 1 - 2e-6).any():
        return ()
    cause = "the AR part is held at the boundary of stationarity"
    remedy = "difference the series, or give the model a constant if it has none"
    return (Message("unit-root", cause, remedy),)


def on_bound(names: Sequence[str]) -> tuple[Message, ...]:
    if not names:
        return ()
    cause = (
        f"the estimate of {', '.join(names)} is on its bound, so it has no standard error and "
        "those of the others take it as known"
    )
    return (Message("on-bound", cause, "a simpler model may fit as well"),)


def lag_names(prefix: str, lags: Iterable[int], columns: Sequence[str] = ("",)) -> list[str]:
    """ar1, ar2, ...; for several series ar1[y,x], the weight of x's lag in y's equation."""
    if len(columns) == 1:
        return [f"{prefix}{lag}" for lag in lags]
    return [f"{prefix}{lag}[{row},{col}]" for lag in lags for row in columns for col in columns]


def equation_names(names: Iterable[str], columns: Sequence[str]) -> list[str]:
    if len(columns) == 1:
        return list(names)
    return [f"{name}[{column}]" for name in names for column in columns]


def named(names: Sequence[str], values: Floats) -> list[tuple[str, float]]:
    return list(zip(names, np.ravel(values).tolist(), strict=True))


def named_covariance(covariance: Floats, columns: Sequence[str] = ("",)) -> list[tuple[str, float]]:
    if len(columns) == 1:
        return named(["variance"], covariance)
    upper = np.triu_indices(len(columns))
    names = [f"cov[{columns[i]},{columns[j]}]" for i, j in np.transpose(upper).tolist()]
    return named(names, covariance[upper])


def gaussian_log_likelihood(residuals: Floats) -> float:
    """At the maximum over the covariance of residuals (k, n)."""
    k, n = residuals.shape
    log_determinant = np.linalg.slogdet(residuals @ residuals.T / n)[1]
    return float(-n / 2 * (k * math.log(2 * math.pi) + log_determinant + k))
