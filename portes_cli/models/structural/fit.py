"""The fit of a structural model, in units in which its search needs no scaling."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.common import estimates
from portes_cli.models.common.gaps import Gaps, filled
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.refusals import (
    no_convergence,
    require_memory,
    require_observations,
    require_searchable,
)
from portes_cli.models.common.regression import rounding_of
from portes_cli.models.state_space.estimator import SAME_MAXIMUM, Estimator, quietly
from portes_cli.models.state_space.fit import StateSpaceFit
from portes_cli.models.structural.spec import Initial, StructuralSpec
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import Basis
from portes_cli.series import Series

# Typical shares of the variance of the differences. From statsmodels' own start, a search takes
# about three times as long to reach the same maximum.
_START = {"irregular": 0.15, "level": 0.1, "slope": 0.002, "seasonal": 0.02}
# statsmodels keeps about this many covariances of the state for each row.
_COVARIANCES_KEPT = 16


class _Standardised(NamedTuple):
    """y = level + (least_squares + scale·to_slopes·b)·x + scale·(values − b·regressors)."""

    values: Floats  # (1, n), whose differences have a mean square of 1
    regressors: Floats  # (count, n), whose differences are orthogonal and of that size too
    level: float
    scale: float
    least_squares: Floats
    to_slopes: Floats
    first_regressors: Floats  # at row 1, from which `regressors` are measured


def _states(spec: StructuralSpec) -> int:
    return spec.period + 1 if spec.has_slope else spec.period


def _differences(spec: StructuralSpec, values: Floats) -> Floats:
    """These are stationary, and free of the initial state."""
    differences = difference(values, spec.period)
    return difference(differences, 1) if spec.has_slope else differences


def _bridged(rows: Floats) -> Floats:
    """Lines across any gaps serve to choose the units. The filter sees the gaps themselves."""
    return np.concatenate([filled(row[None], np.isnan(row)) for row in rows])


def _standardise(spec: StructuralSpec, series: Series) -> _Standardised:
    y, n, lost = series.values, series.values.shape[1], _states(spec)
    levels = spec.regression.regressor_values(series.exog, n)
    if levels is None:
        levels, design = np.zeros((0, n)), np.zeros((0, n - lost))
    else:
        levels = _bridged(levels)
        carried = 3 * rounding_of(levels)
        design = spec.regression.design(_differences(spec, levels), lost, n, carried)
    bridged = _bridged(y)
    basis, differences = Basis(design), _differences(spec, bridged)
    if (missing := np.isnan(y[0])).any():
        gaps = Gaps(missing, int(spec.has_slope), 1, spec.period)
        gaps.refuse_degenerate(differences, design, spec.regression.names, series, spec.name)
    left = basis.remove(differences)
    refuse_perfect_fit(left, series, spec.name)
    scale, least_squares = math.sqrt(np.mean(left**2)), basis.coefficients(differences)[0]
    to_slopes, moved = basis.to_coefficients * math.sqrt(n - lost), levels - levels[:, :1]
    values = (y - y[0, 0] - least_squares @ moved) / scale
    regressors = to_slopes.T @ moved
    return _Standardised(values, regressors, y[0, 0], scale, least_squares, to_slopes, levels[:, 0])


def check_filter_size(spec: StructuralSpec, series: Series) -> None:
    size = _COVARIANCES_KEPT * series.values.size * _states(spec) ** 2
    remedy = "use `period: 1` with `fourier` terms for a long season, or a shorter series"
    require_memory(size, "the values in the filter", remedy)


def components_model(spec: StructuralSpec, values: Floats, exog: Floats | None) -> Any:
    # Importing it sets warning filters, so it comes before ours.
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    with quietly():
        return UnobservedComponents(
            values,
            "local linear trend" if spec.has_slope else "local level",
            seasonal=spec.period if spec.period > 1 else None,
            exog=exog,
            use_exact_diffuse=True,
        )


def fit_structural(spec: StructuralSpec, series: Series) -> "StructuralFit":
    states, slopes = _states(spec), len(spec.regression.regressors)
    count = len(spec.components) + slopes
    present = series._replace(values=series.values[:, ~np.isnan(series.values[0])])
    require_observations(present, spec.name, states + max(spec.period, count + 3))
    require_searchable(count)
    check_filter_size(spec, series)
    data = _standardise(spec, series)
    model = components_model(spec, data.values[0], data.regressors.T if slopes else None)
    with quietly():
        start = np.append([_START[name] for name in spec.components], np.zeros(slopes))
        estimator = Estimator(model, start=start)
        if (found := estimator.maximise(data.values, None)) is None:
            raise no_convergence(spec.name, "try a --transform, or a model with fewer components")
        if np.isfinite(data.values[0, found.nobs_diffuse :]).sum() < count + 3:
            raise DataError(
                f"the gaps hide some season of {spec.name} for too long",
                "use `period: 1` with `fourier` terms",
            )
        params = np.array(found.params)
        # The search is over square roots, so it only ever nears a variance of 0.
        for index in range(len(spec.components)):
            trial = np.where(np.arange(count) == index, 0.0, params)
            has_variance = trial[: len(spec.components)].any()
            if has_variance and model.loglike(trial) > found.llf - SAME_MAXIMUM:
                params = trial
        return StructuralFit(spec, data, estimator, params, int(found.nobs_diffuse))


class StructuralFit(StateSpaceFit):
    model: StructuralSpec

    def __init__(
        self,
        spec: StructuralSpec,
        data: _Standardised,
        estimator: Estimator,
        params: Floats,
        start: int,
    ) -> None:
        super().__init__(estimator, data.values, params, start)
        self._data, count = data, len(spec.components)
        smoothed = estimator.bound_to(data.values).smooth(params, return_ssm=True)
        self._log_likelihood = float(smoothed.llf_obs[self._start :].sum())
        self._variances = data.scale**2 * params[:count]
        self._slopes = data.least_squares + data.scale * data.to_slopes @ params[count:]
        self.model = replace(
            spec,
            k=1,
            variances=tuple(self._variances.tolist()),
            initial=self._initial(spec, data.scale * smoothed.smoothed_state[:, 0]),
            regression=spec.regression.fitted(self._slopes[:, None]),
        )
        # Harvey's count: the variances less one, which is only a scale.
        lags = {"level": 1, "slope": 2, "seasonal": spec.period}
        self.coefficient_lags = tuple(lags[name] for name in spec.components[1:])
        if fixed := [x for x, one in zip(spec.components, params, strict=False) if one == 0]:
            self.notes = (f"The variance is estimated as 0 for: {', '.join(fixed)}.",)

    def _initial(self, spec: StructuralSpec, state: Floats) -> Initial:
        level = float(self._data.level + state[0] - self._slopes @ self._data.first_regressors)
        slope = float(state[1]) if spec.has_slope else 0.0
        if spec.period == 1:
            return Initial(level, slope)
        # The state holds the effects of row 1 and of the rows before it, latest first.
        first, *earlier = state[1 - spec.period :].tolist()
        return Initial(level, slope, (first, -first - sum(earlier), *reversed(earlier)))

    @property
    def errors(self) -> Floats:
        return self._data.scale * super().errors

    def estimates(self) -> list[tuple[str, float]]:
        names = [f"variance[{name}]" for name in self.model.components]
        found = estimates.named(names, self._variances)
        return found + estimates.named(self.model.regression.regressors, self._slopes)

    def standard_errors(self) -> Floats:
        """A variance of 0 is on its bound: it has none, and the others take it as known."""
        count, data = len(self._variances), self._data
        free = np.append(self._variances > 0, np.ones(len(self._slopes), dtype=bool))
        with quietly():
            covariance = self._score_covariance(free)
        of_slopes = data.to_slopes @ covariance[count:, count:] @ data.to_slopes.T
        errors = np.sqrt(np.append(data.scale**2 * np.diag(covariance)[:count], np.diag(of_slopes)))
        return np.where(free, data.scale * errors, np.nan)

    def log_likelihood(self) -> tuple[float, int]:
        """Of the rows after the diffuse start, given those before."""
        rows = int(self._present[self._start :].sum())
        return self._log_likelihood - rows * math.log(self._data.scale), rows
