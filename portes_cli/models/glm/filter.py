"""The Pearson residuals of a generalized linear model with known coefficients."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.base import Filter, Noise
from portes_cli.models.glm.families import FAMILIES, LINKS
from portes_cli.models.glm.fit import refuse_responses
from portes_cli.models.glm.process import draw_responses
from portes_cli.models.glm.spec import GlmSpec
from portes_cli.series import Series


class GlmFilter(Filter):
    standardised = True
    has_memory = False

    def __init__(self, spec: GlmSpec, series: Series) -> None:
        refuse_responses(spec.family, series)
        family, predictor = (
            FAMILIES[spec.family],
            spec.regression.inputs(series.exog, *series.values.shape),
        )
        self._spec, self._means = spec, LINKS[spec.link].mean(predictor[0])
        if not (allowed := family.allows_mean(self._means)).all():
            at = int(allowed.argmin())
            raise DataError(
                f"row {series.rows[at]}: the coefficients give a mean of {self._means[at]:g}, "
                f"which the {spec.family} family cannot have",
                "use another `link`",
            )
        self.errors = series.values - self._means
        self.residuals = self.errors / np.sqrt(family.variance(self._means, spec.dispersion or 0.0))

    def simulate(self, noise: Noise, size: int) -> Floats:
        return draw_responses(self._spec, self._means, noise, size)
