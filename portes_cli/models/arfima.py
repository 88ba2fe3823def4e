"""`arfima`: ARMA with a fractional difference, for series with long memory.

    φ(B) (1 − B)ᵈ (y_t − mean) = θ(B) e_t,    |d| < ½

e_t is white noise with variance `cov`. The mean is estimated by the sample's. The rest minimises
Σe²_t, with the series taken as zero before its start; those e_t are the residuals.

Sources: Hosking (1981), Fractional differencing; Beran (1995) for the estimator.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.messages import Message
from portes_cli.models.base import Filter, Fitted, Noise, Process, Refits, Spec, block_size
from portes_cli.models.common import equation, estimates
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.arma_process import ArmaFilter
from portes_cli.models.common.observed_start import replicating
from portes_cli.models.common.perfect_fit import refuse_exact_recursion
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.models.common.regression import per_series, plain
from portes_cli.models.common.search import REPLICATE_TOLERANCE, highest_maximum
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.filters import autoregress, convolve, moving_average
from portes_cli.numerics.fractional import fractional_noise, fractional_weights, mean_variance
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

_LARGEST_D = 0.499
# A second local maximum is worth reporting if its d lies this far from the estimate.
_DISTINCT_D = 0.15


@dataclass(frozen=True, repr=False, kw_only=True)
class ArfimaFamily(Spec):
    arma: Arma
    d: float | None
    d_range: tuple[float, ...] | None
    mean: Floats | None
    cov: Floats | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return ("p", "d", "q", "d_range", "ar", "ma", "ma_sign", "mean", "cov")

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        d = None if fields.word("d") == "auto" else fields.number("d")
        if d is not None and abs(d) >= 0.5:
            raise fields.fail("d", "must lie strictly between -0.5 and 0.5")
        ends = fields.numbers("d_range")
        if ends is not None and not (len(ends) == 2 and -0.5 <= ends[0] < ends[1] - 0.01 <= 0.49):
            rule = "must be two rising numbers between -0.5 and 0.5, such as [0, 0.5]"
            raise fields.fail("d_range", rule)
        return cls(
            model=model,
            arma=Arma.read(fields),
            d=d,
            d_range=ends,
            mean=fields.vector("mean"),
            cov=fields.covariance("cov"),
        )

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        call = read_call(shorthand.replace(",d,", ","))
        if not call.is_plain or len(call.arguments) != 2:
            return None
        return {"model": "arfima", "p": call.arguments[0], "q": call.arguments[1]}

    def values(self) -> Document:
        return self.arma.values() | {
            "d": self.d,
            "d_range": self.d_range and list(self.d_range),
            "mean": plain(self.mean),
            "cov": plain(self.cov),
        }

    @property
    def name(self) -> str:
        return "ARFIMA({},d,{})".format(*self.arma.regular[:2])

    def missing_coefficients(self) -> list[str]:
        return (["d"] if self.d is None else []) + self.arma.missing()

    def equation(self) -> str:
        series = equation.less_mean("y(t)", self.mean)
        if self.d:
            series = f"(1 − B)^{self.d:.6g} {series}"
        return equation.arma_equation(self.arma, 1, series)

    def polynomials(self) -> dict[str, Floats]:
        return self.arma.polynomials(1)

    def impulse_weights(self, count: int) -> Floats:
        memory = fractional_weights(np.array(-(self.d or 0.0)), count)
        return np.convolve(self.arma.impulse_weights(1, count).ravel(), memory)[:count, None, None]

    def fit(self, series: Series) -> Fitted:
        return ArfimaFit(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        return ArfimaProcess(self, n, burn_in)

    def filter(self, series: Series) -> Filter:
        return ArfimaFilter(self, series)


class ArfimaProcess(Process):
    def __init__(self, spec: ArfimaFamily, n: int, burn_in: int | None) -> None:
        self._n, self._d, self._mean = n, spec.d or 0.0, per_series(spec.mean, 1)
        self._filter = ArmaFilter(spec.arma, 1)
        self.burn_in = self._filter.burn_in if burn_in is None else burn_in
        self.warnings = self._filter.warnings
        self.covariance = np.eye(1) if spec.cov is None else spec.cov

    def __call__(self, noise: Noise, size: int) -> Floats:
        memory = fractional_noise(noise.draw(size, self.burn_in + self._n), self._d)
        return self._filter(memory)[..., self.burn_in :] + self._mean


class ArfimaFilter(Filter):
    def __init__(self, spec: ArfimaFamily, series: Series) -> None:
        self._spec, self._mean = replace(spec, mean=None), per_series(spec.mean, 1)
        self._centred, (ar, ma) = series.values - self._mean, spec.arma.sides(1)
        weights = fractional_weights(np.array(spec.d), self._centred.size)
        smoothed = moving_average(convolve(self._centred, weights), -ar)
        self.residuals = self.errors = autoregress(smoothed[None], -ma)[0]

    def simulate(self, noise: Noise, size: int) -> Floats:
        return _replicating(self._spec, self._centred)(noise, size) + self._mean


def _replicating(spec: ArfimaFamily, centred: Floats) -> Process:
    return replicating(
        spec.arma, centred, lambda part: ArfimaProcess(replace(spec, arma=part), centred.size, None)
    )


def sum_of_squares(series: Floats, orders: Orders) -> Likelihood:
    """For series (batch, n), which it centres. Parameters: the ARMA partials, then d."""
    length = 1 << (2 * series.shape[1] - 2).bit_length()
    twiddles = np.exp(2j * np.pi / length * np.arange(length // 2)).view(float)
    settings = (*orders, length)
    return Likelihood("fractional", orders.total + 1, centre(series), settings, constants=twiddles)


class ArfimaFit(Fitted):
    releases_gil = True

    def __init__(self, spec: ArfimaFamily, series: Series) -> None:
        orders = self._orders = Orders.of(spec.arma)
        require_observations(series, spec.name, 3 * (orders.total + 3))
        y = self._y = series.values
        lags = range(1, orders.p + 1)
        refuse_exact_recursion(centre(y), lags, np.ones_like(y), series, spec.name)
        lower, upper = orders.bounds(y.size, REPLICATE_TOLERANCE, 1)
        lower[-1], upper[-1] = np.clip(spec.d_range or (-0.5, 0.5), -_LARGEST_D, _LARGEST_D)
        self._bounds = Bounds(lower, upper)
        # An AR root near 1 and a large d can stand in for each other, so start from both.
        starts = np.zeros((3 if orders.total else 1, orders.total + 1))
        if orders.total:
            starts[1:, 0], starts[1:, -1] = (0.8, -0.3), (-0.3, 0.4)
        objective = sum_of_squares(y, orders)
        self._maximum = highest_maximum(objective, starts, self._bounds)
        if not self._maximum.converged:
            raise no_convergence(spec.name)
        point = self._maximum.point
        self.residuals = objective.outputs(point[None], y.size)
        self.coefficient_lags = orders.coefficient_lags
        arma, d = orders.with_factors(orders.factors(point[:, None, None])), float(point[-1])
        self.model = replace(spec, arma=arma, d=d, mean=y.mean(axis=1), cov=self.covariance)
        self._process = _replicating(replace(self.model, mean=None), centre(y))
        self.block_size = block_size(y.size * self._maximum.searches + self._process.burn_in)
        self.warnings = estimates.unit_root_warnings(point[: orders.p]) + self._bound_warnings(d)
        self.estimate_warnings = self._second_maximum(d)
        if d in (spec.d_range or ()):
            self.estimate_warnings += estimates.on_bound(["d"])

    def _bound_warnings(self, d: float) -> tuple[Message, ...]:
        if abs(d) < _LARGEST_D:
            return ()
        reason, remedy = "is not stationary", "add --transform diff"
        if d < 0:
            reason, remedy = "is over-differenced", "take one difference fewer"
        if d < 0 < self._orders.p:
            reason += ", or an AR root near 1 stands in for d"
            remedy = "set `d_range: [0, 0.5]` in a spec"
        cause = f"the fractional d is at its bound of {d:g}: perhaps the series {reason}"
        return (Message("on-bound", cause, remedy),)

    def _second_maximum(self, d: float) -> tuple[Message, ...]:
        others = [x for x in self._maximum.local_maxima[:, -1] if abs(x - d) > _DISTINCT_D]
        if not others:
            return ()
        cause = (
            f"the likelihood has a second local maximum at d = {others[0]:.2f}, nearly as "
            f"high as the one at d = {d:.2f}, so d is far less certain than its standard error says"
        )
        remedy = "if the series is known to have long memory, set `d_range: [0, 0.5]` in a spec"
        return (Message("rival-peak", cause, remedy),)

    def simulate(self, noise: Noise, size: int) -> Floats:
        return self._process(noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        objective = sum_of_squares(batch[:, 0], self._orders)
        found = self._maximum.refit(objective, self._bounds)
        return [Refits(objective.outputs(found.parameters, objective.n)[found.converged, None])]

    def _reported(self, points: Floats) -> Floats:
        return np.concatenate([points[-1:], *self._orders.polynomials(points)])

    def estimates(self) -> list[tuple[str, float]]:
        values = np.append(self._reported(self._maximum.point[:, None]), self._y.mean())
        names = ["d", *self._orders.names(), "mean"]
        return estimates.named(names, values) + estimates.named_covariance(self.covariance)

    def standard_errors(self) -> Floats:
        objective, point = sum_of_squares(self._y, self._orders), self._maximum.point
        curvature = self._maximum.curvature
        errors = standard_errors(objective, point, curvature, self._bounds, self._reported)
        ar, ma = self._orders.polynomials(point)
        gain = (1 + ma.sum()) / (1 - ar.sum())
        of_mean = self.covariance * gain**2 * mean_variance(float(point[-1]), self._y.size)
        return np.append(errors, np.sqrt(of_mean))

    def log_likelihood(self) -> tuple[float, int]:
        return estimates.gaussian_log_likelihood(self.residuals), self._y.size
