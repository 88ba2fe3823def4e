"""The fit of a generalized linear model, and of its replicates."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.models.glm import negative_binomial
from portes_cli.models.glm.families import FAMILIES, LINKS
from portes_cli.models.glm.linearised import Linearised
from portes_cli.models.glm.process import draw_responses
from portes_cli.models.glm.reweighting import Reweighting
from portes_cli.models.glm.spec import GlmSpec
from portes_cli.numerics.least_squares import Basis, cholesky
from portes_cli.numerics.tails import gamma_tail
from portes_cli.series import Series

# With these, finite coefficients can put a mean on the boundary of what the family allows.
_REACH_BOUNDARY = {
    "poisson": ("identity", "sqrt"),
    "negative-binomial": ("identity", "sqrt"),
    "binomial": ("log",),
}
_ON_BOUNDARY = 1e-6  # of the variance there
# Counts are overdispersed if their variance is this many times the mean, and significantly so.
_OVERDISPERSED, _LEVEL = 1.2, 0.01
_NOT_OVERDISPERSED = Message(
    "on-bound",
    "the dispersion is 0, as the counts vary no more than Poisson counts do",
    "`family: poisson` gives the same fit",
)


def _overdispersion(ratio: float, df: int) -> tuple[Message, ...]:
    """By Pearson's χ², which is `ratio` times its degrees of freedom."""
    half = np.array([df / 2])
    if ratio < _OVERDISPERSED or gamma_tail(half, ratio * half)[0] > _LEVEL:
        return ()
    cause = (
        f"the counts vary {ratio:.1f} times as much as Poisson counts do, so standard errors "
        "and p-values may be too small"
    )
    return (Message("overdispersed", cause, "use `family: negative-binomial`"),)


def refuse_responses(family: str, series: Series) -> None:
    y = series.values[0]
    if not (allowed := FAMILIES[family].allows(y)).all():
        at = int(allowed.argmin())
        raise DataError(
            f"row {series.rows[at]}: {series.called(0)} is {y[at]:g}, but a {family} response "
            f"must be {FAMILIES[family].rule}",
            "correct it or change `family`",
        )


class GlmFit(Fitted):
    model: GlmSpec
    standardised = True

    def __init__(self, spec: GlmSpec, series: Series) -> None:
        refuse_responses(spec.family, series)
        y, count = series.values, len(spec.regression.names)
        if not count:
            raise UsageError("a glm needs something to estimate", "give it exog or a constant")
        require_observations(series, spec.name, count + 3)
        regressors = spec.regression.regressor_values(series.exog, y.size)
        self._y, self._basis = y, Basis(spec.regression.design(regressors, 0, y.size))
        search = self._search = Reweighting(spec.family, spec.link, self._basis.vectors)
        self._solution = self._refit_start = search.maximise(y, search.start(y))
        weights, dispersions, converged = self._solution
        self._means = search.means(weights)[0]
        if np.isfinite(self._means).all():
            refuse_perfect_fit(y - self._means, series, spec.name)
        # Means that underflow stop the search too, with no information left on some weight.
        self._root = cholesky(search.scoring(y, weights, dispersions)[0])[0]
        if not (converged[0] and np.isfinite(self._root).all()):
            raise no_convergence(
                spec.name,
                "a regressor may predict some responses exactly: take it out, or change `link`",
            )
        self.residuals = search.pearson(y, weights, dispersions)[0]
        self.block_size = block_size(y.size * count)
        pearson = float((self.residuals**2).sum()) / (y.size - count)
        self.model = self._fitted_spec(spec, pearson)
        self._check_boundary(series)
        if spec.family == "poisson":
            self.warnings += _overdispersion(pearson, y.size - count)
        if self.model.dispersion == 0:
            self.estimate_warnings = (_NOT_OVERDISPERSED,)

    @property
    def errors(self) -> Floats:
        return self._y - self._means

    def _fitted_spec(self, spec: GlmSpec, pearson: float) -> GlmSpec:
        family, dispersion = FAMILIES[spec.family], None
        if family.is_scaled:
            dispersion = pearson
        elif family.best_dispersion:
            dispersion = float(self._solution.dispersions[0])
        coefficients = self._basis.to_coefficients @ self._solution.weights.T
        return replace(spec, regression=spec.regression.fitted(coefficients), dispersion=dispersion)

    def _check_boundary(self, series: Series) -> None:
        spec = self.model
        variances = FAMILIES[spec.family].variance(self._means, 0.0)
        if spec.link in _REACH_BOUNDARY.get(spec.family, ()) and variances.min() < _ON_BOUNDARY:
            cause = (
                f"the fitted mean of row {series.rows[int(variances.argmin())]} is on the boundary "
                f"of what the {spec.family} family allows, so the standard errors do not hold"
            )
            self.warnings = (Message("on-bound", cause, "try another `link`"),)
            # The weights of the scoring step have no bound there, so no search can start there.
            self._refit_start = self._search.start(self._y)

    def simulate(self, noise: Noise, size: int) -> Floats:
        return draw_responses(self.model, self._means, noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        weights, dispersions, kept = self._search.maximise(batch[:, 0], self._refit_start)
        return [Refits(self._search.pearson(batch[kept, 0], weights[kept], dispersions[kept]))]

    def for_wild_bootstrap(self) -> Fitted | None:
        """Binary responses and Poisson counts have no dispersion that could change."""
        family, link = self.model.family, LINKS[self.model.link]
        is_overdispersed = any(warning.kind == "overdispersed" for warning in self.warnings)
        if family not in ("gamma", "negative-binomial") and not is_overdispersed:
            return None
        slopes = link.slope(self._solution.weights[0] @ self._basis.vectors, self._means)
        variances = FAMILIES[family].variance(self._means, float(self._solution.dispersions[0]))
        return Linearised(self.residuals, self._basis.vectors * slopes / np.sqrt(variances))

    def estimates(self) -> list[tuple[str, float]]:
        values = self._basis.to_coefficients @ self._solution.weights[0]
        found = estimates.named(self.model.regression.names, values)
        dispersion = self.model.dispersion
        return found if dispersion is None else [*found, ("dispersion", dispersion)]

    def standard_errors(self) -> Floats:
        factor = np.linalg.solve(self._root, self._basis.to_coefficients.T)
        errors, alpha = np.linalg.norm(factor, axis=0), self._solution.dispersions
        if alpha[0] > 0:
            curvature = negative_binomial.derivatives(self._y, self._means[None], alpha)[1]
            return np.append(errors, alpha / np.sqrt(-curvature))
        return math.sqrt(self.model.dispersion or 1.0) * errors

    def log_likelihood(self) -> tuple[float, int]:
        """As in R, the mean deviance stands for a dispersion that scales the variance."""
        family, y = FAMILIES[self.model.family], self._y
        weights, dispersions, _ = self._solution
        if family.is_scaled:
            dispersions = self._search.loss(y, weights, dispersions) / y.size
        return float(family.log_density(y[0], self._means, float(dispersions[0])).sum()), y.size
