"""A structural model with known variances. It starts diffuse, as its fit does."""

import math

import numpy as np

from portes_cli.errors import UsageError
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.state_space.estimator import quietly
from portes_cli.models.state_space.filter import StateSpaceFilter
from portes_cli.models.structural.fit import check_filter_size, components_model
from portes_cli.models.structural.spec import StructuralSpec
from portes_cli.series import Series


class StructuralFilter(StateSpaceFilter):
    def __init__(self, spec: StructuralSpec, series: Series) -> None:
        variances, y = np.array(spec.variances), series.values
        if not variances.any():
            raise UsageError("variances: all are 0, so the model allows no error", "raise one")
        require_observations(series, spec.name, 2 * spec.period + 2)
        check_filter_size(spec, series)
        effect = spec.regression.effect(series.exog, *y.shape)
        level = y[:, :1] if effect is None else y[:, :1] + effect - effect[:, :1]
        scale = math.sqrt(variances.sum())
        model = components_model(spec, (y - level)[0] / scale, None)
        with quietly():
            filtered = model.filter(variances / scale**2, return_ssm=True)
        super().__init__(filtered, int(filtered.nobs_diffuse), scale, level)
