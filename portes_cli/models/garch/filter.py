"""The standardised one-step errors of a `garch` model with known coefficients."""

from dataclasses import replace

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.base import Filter, Noise
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.common.regression import Regression
from portes_cli.models.garch import parameters
from portes_cli.models.garch.process import GarchProcess
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.numerics.filters import autoregress, moving_average
from portes_cli.series import Series


class GarchFilter(Filter):
    """It starts as the fit does: the first max(p, q) errors are 0."""

    standardised = True

    def __init__(self, spec: GarchSpec, series: Series) -> None:
        variance, n = spec.variance, series.values.shape[1]
        self._ar, self._ma = spec.arma.sides(1)
        self._first = max(len(self._ar), len(self._ma))
        require_observations(series, spec.name, self._first + variance.arch + variance.garch + 1)
        self._filtered = moving_average(series.values, -self._ar)
        self._inputs = spec.regression.inputs(series.exog, 1, n)
        if spec.is_regression and (effect := spec.regression.effect(series.exog, 1, n)) is not None:
            self._inputs = self._inputs + moving_average(effect, -self._ar) - effect
        smoothed = self._filtered - self._inputs
        smoothed[:, : self._first] = 0
        self.errors = autoregress(smoothed[None], -self._ma)[0]
        point = parameters.point_of(variance)
        likelihood = Likelihood(
            "garch", len(point), self.errors, (*Orders(0), *variance.settings())
        )
        outputs = likelihood.outputs(point[None], 2 * n)
        self.residuals, self._first_variance = outputs[:, :n], float(outputs[0, n]) ** 2
        self._of_errors = replace(spec, arma=Arma(), regression=Regression())

    def simulate(self, noise: Noise, size: int) -> Floats:
        """From the series' own first values and first variance."""
        errors = GarchProcess(self._of_errors, self.errors.shape[1], 0, None, self._first_variance)
        inputs = self._inputs + moving_average(errors(noise, size), self._ma)
        inputs[..., : self._first] = self._filtered[:, : self._first]
        return autoregress(inputs, self._ar)
