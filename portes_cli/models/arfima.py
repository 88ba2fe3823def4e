"""`arfima`: ARMA with a fractional difference, by conditional sum of squares."""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.cautions import Caution
from portes_cli.models import design
from portes_cli.models.arma_likelihood import Orders
from portes_cli.models.base import FittedSpec, Noise, Process, block_size
from portes_cli.models.observed_start import replicating
from portes_cli.models.perfect_fit import refuse_exact_recursion
from portes_cli.models.search import REPLICATE_TOLERANCE, highest_peak
from portes_cli.models.varima_process import ArmaFilter, per_series
from portes_cli.numerics import recursions
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.filters import fft_length
from portes_cli.numerics.fractional import fractional_noise, fractional_weights, mean_variance
from portes_cli.numerics.optimiser import Bounds, Evaluation
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series
from portes_cli.spec.types import Spec

_LARGEST_D = 0.499


class ArfimaProcess(Process):
    def __init__(self, spec: Spec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._n, self._d, self._mean = n, spec.fraction or 0.0, per_series(spec.mean, 1)
        self._filter = ArmaFilter(spec, 1)
        self.burn_in = self._filter.burn_in if burn_in is None else burn_in
        self.warnings = self._filter.warnings
        self.covariance = np.eye(1) if spec.cov is None else spec.cov

    def __call__(self, noise: Noise, size: int) -> Floats:
        memory = fractional_noise(noise.draw(size, self.burn_in + self._n), self._d)
        return self._filter(memory)[..., self.burn_in :] + self._mean


class SumOfSquares:
    """For series (batch, n), which it centres. Parameters: the ARMA partials, then d."""

    def __init__(self, series: Floats, orders: Orders) -> None:
        self._n, self._orders = series.shape[1], orders
        self._length = fft_length(2 * self._n - 1)
        self._transforms = np.fft.rfft(centre(series), self._length)

    def filtered(self, parameters: Floats, members: Ints) -> Floats:
        """Residuals (n, variants, members)."""
        transforms = self._transforms if len(self._transforms) == 1 else self._transforms[members]
        fractions = parameters[-1]
        errors = np.empty((self._n, *fractions.shape))
        for variant, d in enumerate(fractions):
            if variant and (d == fractions[0]).all():
                errors[:, variant] = errors[:, 0]
                continue
            # Replicates all start from one d, and then one filter serves them all.
            weights = fractional_weights(d[:1] if (d == d[0]).all() else d, self._n)
            product = np.fft.rfft(weights, self._length) * transforms
            errors[:, variant] = np.fft.irfft(product, self._length)[:, : self._n].T
        ar, ma = self._orders.polynomials(parameters)
        recursions.multiply(errors, -ar)
        recursions.divide(errors, ma)
        return errors

    def residuals(self, points: Floats) -> Floats:
        return np.ascontiguousarray(self.filtered(points.T[:, None], np.arange(len(points))).T)

    def __call__(self, parameters: Floats, members: Ints) -> Evaluation:
        errors = self.filtered(parameters, members)
        squares = np.einsum("tvm,tvm->vm", errors, errors)
        return Evaluation(self._n / 2 * np.log(squares / self._n), [(errors, self._n / squares[0])])


class Arfima(FittedSpec):
    def __init__(self, spec: Spec, series: Series) -> None:
        orders = self._orders = Orders(spec.p or 0, spec.q or 0)
        design.require_observations(series, spec, 3 * (orders.total + 3))
        y = self._y = series.values
        refuse_exact_recursion(centre(y), range(1, orders.p + 1), np.ones_like(y), series, spec)
        lower, upper = orders.bounds(y.size, REPLICATE_TOLERANCE, 1)
        lower[-1], upper[-1] = -_LARGEST_D, _LARGEST_D
        self._bounds = Bounds(lower, upper)
        # An AR root near 1 and a large d can stand in for each other, so start from both.
        starts = np.zeros((3 if orders.total else 1, orders.total + 1))
        starts[1:, 0], starts[1:, -1] = (
            (0.8, -0.3)[: len(starts) - 1],
            (-0.3, 0.4)[: len(starts) - 1],
        )
        objective = SumOfSquares(y, orders)
        self._peak = highest_peak(objective, starts, self._bounds)
        if not self._peak.optimum.converged[0]:
            raise design.no_convergence(spec)
        point = self._peak.point
        self.residuals, self.order = objective.residuals(point[None])[0], orders.total
        ar, ma = orders.polynomials(point[:, None, None])
        d = float(point[-1])
        self.spec = spec._replace(
            ar=ar, ma=ma, fraction=d, mean=y.mean(axis=1), cov=self.covariance
        )
        self._process = replicating(
            self.spec._replace(mean=None),
            centre(y),
            lambda part: ArfimaProcess(part, y.size, None, None),
        )
        self.warnings = design.edge_warnings(point[: orders.p])
        self.block_size = block_size(
            y.size * (orders.total + 2) * self._peak.searches + self._process.burn_in
        )
        if abs(d) >= _LARGEST_D:
            cause = "is not stationary: add --transform diff" if d > 0 else "is over-differenced"
            rival = ", or an AR root near 1 stands in for d: lower p" * (d < 0 < orders.p)
            self.warnings += (
                Caution(
                    "on-bound",
                    f"the fractional d is at its bound of {d:g}; perhaps the series {cause}{rival}",
                ),
            )

    def simulate(self, noise: Noise, size: int) -> Floats:
        return self._process(noise, size)

    def refit(self, batch: Floats) -> list[Floats]:
        objective = SumOfSquares(batch[:, 0], self._orders)
        found = self._peak.refit(objective, len(batch), self._bounds)
        return [objective.residuals(found.parameters)[found.converged]]

    def _reported(self, points: Floats) -> Floats:
        return np.concatenate([points[-1:], *self._orders.polynomials(points)])

    def estimates(self) -> list[tuple[str, float]]:
        values = np.append(self._reported(self._peak.optimum.parameters.T), self._y.mean())
        names = ["d", *self._orders.names(), "mean"]
        return design.named(names, values) + design.named_covariance(self.covariance)

    def standard_errors(self) -> Floats:
        objective, point = SumOfSquares(self._y, self._orders), self._peak.point
        errors = standard_errors(objective, self._peak.optimum, self._bounds, self._reported)
        ar, ma = self._orders.polynomials(point)
        gain = (1 + ma.sum()) / (1 - ar.sum())
        of_mean = self.covariance * gain**2 * mean_variance(float(point[-1]), self._y.size)
        return np.append(errors, np.sqrt(of_mean))

    def log_likelihood(self) -> tuple[float, int]:
        return design.gaussian_log_likelihood(self.residuals), self._y.size
