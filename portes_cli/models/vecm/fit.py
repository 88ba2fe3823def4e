"""The fit of a VECM, and of its replicates."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.lagged_regression import (
    choose_orders,
    default_largest_lag,
    from_first_rows,
)
from portes_cli.models.common.perfect_fit import refuse_exact_recursion
from portes_cli.models.common.refusals import require_memory, require_observations
from portes_cli.models.vecm import reporting, trace
from portes_cli.models.vecm.johansen import Johansen, stack_variables
from portes_cli.models.vecm.spec import VecmSpec
from portes_cli.numerics.filters import moving_average
from portes_cli.numerics.least_squares import BASIS_COPIES, Basis, collinear, gram_factor
from portes_cli.results.estimates import Detail
from portes_cli.series import Series


class VecmFit(Fitted):
    model: VecmSpec

    def __init__(self, spec: VecmSpec, series: Series) -> None:
        self._structure, self._columns, self._values = spec, series.columns, series.values
        self._bases: dict[int, Basis] = {}
        k, self._n = series.values.shape
        self._exog = spec.regression.regressor_values(series.exog, self._n)
        fixed = len(spec.regression.regressors) + (spec.restricted == "trend")
        self._largest = spec.p or spec.max_p or default_largest_lag(k, self._n, fixed)
        self._check_size(series)
        # With a constant the level is immaterial, and removing it first keeps every digit.
        self._level = series.values.mean(axis=1) * (spec.deterministic != "none")
        self._y = series.values - self._level[:, None]
        if spec.p is None:
            # The VAR in levels that the orders are compared in has the restricted term too.
            self._search_basis = Basis(self._all_fixed(self._largest))
        ((p, _),) = self._by_order(self._y[None])
        self._check_variables(p, series)
        ((_, self._rank, self._johansen),) = self._by_order_and_rank(self._y[None])
        weights, residuals = self._johansen.regress(self._rank)
        self.residuals = residuals[0]
        self.model = self._fitted_spec(p, weights[0])
        self.coefficient_lags, self.partial_order = tuple(range(1, p)), self._rank / k
        self._ar = self.model.coefficients.in_levels()
        # Filtering these inputs gives back the first observations, and then the fitted values.
        self._inputs = moving_average(self._y, -self._ar)
        self._inputs[:, p:] -= self.residuals
        self.block_size = block_size(self._y.size * (self._largest + 1), 1 << 19)
        self.notes = reporting.notes(spec, self._johansen)
        self.warnings = reporting.explosive(self.model, self._n)

    def _check_size(self, series: Series) -> None:
        spec, k, p = self._structure, len(self._columns), self._largest
        fixed = len(spec.regression.names) + bool(spec.restricted)
        require_observations(series, replace(spec, p=p).name, p + k * p + fixed + k + 1)
        remedy, what = "lower p or max_p", "the number of coefficients"
        limits.within(k * k * p, limits.MAX_COEFFICIENTS, what, remedy, DataError)
        size = series.values.size * (p + 1) + BASIS_COPIES * self._n * fixed
        require_memory(size, "the number of values that the fit holds", remedy)

    def _check_variables(self, p: int, series: Series) -> None:
        spec, columns = self._structure, self._columns
        names = [*spec.regression.names, *([spec.restricted] if spec.restricted else [])]
        names += [f"lag {lag} of the change in {x}" for lag in range(1, p) for x in columns]
        names += [f"lag 1 of {column}" for column in columns]
        own = stack_variables(self._y[None], p, None)[0, : -len(columns)]
        if found := collinear(np.concatenate([self._all_fixed(p), own]), names, 1e-12):
            raise DataError(
                f"{', '.join(map(repr, found))} are collinear, so the model has no single fit",
                "lower the order or take one of them out",
            )
        name = replace(spec, p=p).name
        refuse_exact_recursion(self._y, range(1, p + 1), self._all_fixed(0), series, name)

    def _fixed(self, first: int) -> Floats:
        return self._structure.regression.design(self._exog, first, self._n)

    def _all_fixed(self, first: int) -> Floats:
        """With the restricted term, as the last."""
        part, restricted = self._structure.regression, self._structure.restricted
        if not restricted:
            return self._fixed(first)
        part = part._replace(deterministic="both" if restricted == "trend" else "constant")
        rows, place = part.design(self._exog, first, self._n), len(part.terms) - 1
        return np.vstack([np.delete(rows, place, axis=0), rows[place]])

    def _basis(self, first: int) -> Basis:
        if first not in self._bases:
            self._bases[first] = Basis(self._fixed(first))
        return self._bases[first]

    def _by_order(self, y: Floats) -> list[tuple[int, Floats]]:
        spec = self._structure
        if spec.p is not None:
            return [(spec.p, y)]
        orders = choose_orders(y, self._largest, self._search_basis, spec.criterion or "aic", 1)
        return [(p, y[orders == p]) for p in sorted(set(orders.tolist()))]

    def _by_order_and_rank(self, y: Floats) -> Iterator[tuple[int, int, Johansen]]:
        spec = self._structure
        for p, group in self._by_order(y):
            johansen = Johansen.of(group, p, spec.restricted, self._basis(p))
            if spec.rank is not None:
                yield p, spec.rank, johansen
                continue
            ranks = trace.choose_ranks(johansen.trace_statistics, spec.deterministic)
            for rank in sorted(set(ranks.tolist())):
                yield p, rank, johansen.of_series(ranks == rank)

    def _fitted_spec(self, p: int, weights: Floats) -> VecmSpec:
        """β is normalised so that its first r rows are the identity."""
        spec, k, rank = self._structure, len(self._columns), self._rank
        gamma, long_run = np.split(weights, [k * (p - 1)], axis=1)
        beta = self._johansen.beta(rank)[0]
        beta = np.vstack([np.eye(rank), np.linalg.solve(beta[:rank].T, beta[rank:].T).T])
        variables = stack_variables(self._y[None], p, spec.restricted)[0]
        fixed = self._basis(p).coefficients(variables[-k:] - weights @ variables[:-k]).T
        if spec.restricted == "constant":
            beta[k] -= self._level @ beta[:k]
        elif spec.has_constant:
            fixed[0] -= long_run[:, :k] @ self._level
        return replace(
            spec,
            p=p,
            max_p=None,
            rank=rank,
            k=k,
            alpha=long_run[:, :rank] if rank else None,
            beta=beta[:k] if rank else None,
            beta_term=beta[k] if rank and spec.restricted else None,
            gamma=gamma.reshape(k, p - 1, k).swapaxes(0, 1) if p > 1 else None,
            regression=spec.regression.fitted(fixed),
            cov=self.covariance,
        )

    @property
    def fewest_residuals(self) -> int:
        return self._n - self._largest

    def simulate(self, noise: Noise, size: int) -> Floats:
        return from_first_rows(self._inputs, self._ar, noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        return [
            Refits(
                johansen.regress(rank)[1],
                {"regressors": partial(johansen.regressors, rank, self._basis(p))},
            )
            for p, rank, johansen in self._by_order_and_rank(batch)
        ]

    def observed(self) -> Refits:
        regressors = partial(self._johansen.regressors, self._rank, self._basis(len(self._ar)))
        return Refits(self.residuals[None], {"regressors": regressors})

    def estimates(self) -> list[tuple[str, float]]:
        """The rows of β that the normalisation fixes are no estimates."""
        model, columns, rank = self.model, self._columns, self._rank
        alpha, _, gamma = model.coefficients
        terms, beta = reporting.cointegrating_vectors(model, columns)
        part, relations = model.regression, range(1, rank + 1)
        fixed = [x for x in (part.constant, part.slopes) if x is not None]
        return [
            *estimates.named(
                [f"beta{j}[{x}]" for j in relations for x in terms[rank:]], beta[rank:].T
            ),
            *estimates.named([f"alpha{j}[{x}]" for j in relations for x in columns], alpha.T),
            *estimates.named(estimates.lag_names("gamma", self.coefficient_lags, columns), gamma),
            *estimates.named(
                estimates.equation_names(part.names, columns),
                np.vstack([np.zeros((0, len(columns))), *fixed]),
            ),
            *estimates.named_covariance(self.covariance, columns),
        ]

    def standard_errors(self) -> Floats:
        """β converges so fast that the others may take it as known (Lütkepohl 2005, 7.2)."""
        k, p, rank = len(self._columns), len(self._ar), self._rank
        variables = stack_variables(self._values[None], p, self.model.restricted)[0, :-k]
        lags, levels = np.split(variables, [k * (p - 1)])
        short_run = np.concatenate([self._fixed(p), lags])
        alpha, beta = (
            self.model.coefficients.alpha,
            reporting.cointegrating_vectors(self.model, self._columns)[1],
        )
        precision = alpha.T @ np.linalg.solve(self.covariance, alpha)
        of_beta = np.outer(
            np.sqrt(np.diag(np.linalg.inv(precision))),
            _unit_errors(np.concatenate([short_run, levels[rank:]]))[len(short_run) :],
        )
        others = np.outer(
            _unit_errors(np.concatenate([short_run, beta.T @ levels])),
            np.sqrt(np.diag(self.covariance)),
        )
        of_fixed, of_gamma, of_alpha = np.split(
            others, [len(short_run) - len(lags), len(short_run)]
        )
        parts = (of_beta, of_alpha, of_gamma.reshape(p - 1, k, k).swapaxes(1, 2), of_fixed)
        return np.concatenate([part.ravel() for part in parts])

    def log_likelihood(self) -> tuple[float, int]:
        return estimates.gaussian_log_likelihood(self.residuals), self.residuals.shape[1]

    def details(self) -> tuple[Detail, ...]:
        return reporting.details(self.model, self._columns, self._johansen)


def _unit_errors(design: Floats) -> Floats:
    """The standard errors of least squares on these regressors, for errors of variance 1."""
    if not len(design):
        return np.zeros(0)
    return np.linalg.norm(np.linalg.inv(gram_factor(design[None])[0]), axis=0)
