"""What the families share: fixed regressors, the checks before a fit, and estimates' names."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.cautions import Caution
from portes_cli.errors import DataError, FitError
from portes_cli.numerics.least_squares import collinear
from portes_cli.series import Series
from portes_cli.spec.export import model_name
from portes_cli.spec.types import Spec


def require_observations(series: Series, spec: Spec, needed: int) -> None:
    if (n := series.values.shape[1]) < needed:
        raise DataError(
            f"too few observations: {model_name(spec)} needs at least {needed}, and there are {n}; "
            "lower the orders or use a longer series"
        )


def no_convergence(spec: Spec, remedy: str = "try lower orders or a --transform") -> FitError:
    return FitError(f"the fit of {model_name(spec)} did not converge; {remedy}")


def edge_warnings(ar_partials: Floats) -> tuple[str, ...]:
    """A search keeps the AR part stationary, so it can end on its bound and not at a peak."""
    if not (np.abs(ar_partials) > 1 - 2e-6).any():
        return ()
    return (
        Caution(
            "unit-root",
            "the AR part is held at the edge of stationarity; difference the series, or give the "
            "model a constant if it has none",
        ),
    )


def rounding_of(rows: Floats) -> Floats:
    """How far rounding alone may move the values of each row."""
    return 4 * np.spacing(np.abs(rows).max(axis=1))


def regressors(
    spec: Spec, exog: Floats | None, first: int, n: int, carried: Floats | float = 0.0
) -> Floats:
    """The deterministic terms and exog for rows first + 1..n of the data, as (count, n − first).

    `carried` is the rounding that differences of exog have kept from its levels.
    """
    columns = {"constant": np.ones(n - first), "trend": np.arange(first + 1.0, n + 1)}
    rows = [columns[term] for term in spec.terms]
    if exog is not None:
        rows.extend(exog[:, exog.shape[1] - (n - first) :])
    design = np.array(rows).reshape(len(rows), n - first)
    rounding = rounding_of(design)
    rounding[len(spec.terms) :] += carried
    if names := _collinear_up_to_rounding(spec, design, rounding):
        after = " after differencing" if spec.differenced else ""
        if len(names) == 1:
            raise DataError(f"the regressor {names[0]!r} is all zeros{after}; take it out of exog")
        raise DataError(
            f"the regressors {', '.join(map(repr, names))} are collinear{after}; take one of them "
            "out of exog, or change `deterministic`"
        )
    return design


def _collinear_up_to_rounding(spec: Spec, design: Floats, rounding: Floats) -> list[str]:
    checked = design * (np.abs(design).max(axis=1) > rounding)[:, None]
    if "constant" in spec.terms:
        # A regressor far from zero is no multiple of the constant, unless only rounding moves it.
        moving = np.ptp(design, axis=1) > rounding
        checked[moving] -= design[moving].mean(axis=1, keepdims=True)
    sizes = np.sqrt((checked**2).mean(axis=1))
    blur = (rounding[sizes > 0] / sizes[sizes > 0]).max(initial=1e-9)
    return collinear(checked, regressor_names(spec), min(blur, 0.1))


def regressor_names(spec: Spec) -> list[str]:
    return [*spec.terms, *spec.exog]


def with_regression(spec: Spec, coefficients: Floats) -> Spec:
    """The spec with coefficients (count, k) of its regressors, in place of any it had."""
    terms = dict(zip(spec.terms, coefficients, strict=False))
    return spec._replace(
        mean=None,
        constant=terms.get("constant"),
        trend=terms.get("trend"),
        slopes=coefficients[len(terms) :] if spec.exog else None,
    )


def with_mean_function(spec: Spec, coefficients: Floats, ar: Floats) -> Spec:
    """The same, for a fit whose deterministic terms are the mean of W_t: a + b·t.

    A spec's trend stands inside the equation, so it is Φ(B)(a + b·t) that is written down.
    """
    spec = with_regression(spec, coefficients)
    if spec.trend is None:
        return spec._replace(mean=spec.constant, constant=None)
    at_one = np.eye(len(spec.trend)) - ar.sum(axis=0)
    constant = np.tensordot(np.arange(1, len(ar) + 1), ar, 1) @ spec.trend
    if spec.constant is not None:
        constant += at_one @ spec.constant
    return spec._replace(constant=constant, trend=at_one @ spec.trend)


def mean_function_names(spec: Spec) -> list[str]:
    level = "intercept" if "trend" in spec.terms else "drift" if spec.differenced else "mean"
    return [*({"constant": level, "trend": "slope"}[term] for term in spec.terms), *spec.exog]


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
