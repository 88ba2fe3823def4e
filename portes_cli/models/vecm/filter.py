"""The conditional one-step errors of a VECM with known coefficients."""

from dataclasses import replace

from portes_cli.models.autoregression.filter import LaggedFilter
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.vecm.spec import VecmSpec
from portes_cli.series import Series


class VecmFilter(LaggedFilter):
    def __init__(self, spec: VecmSpec, series: Series) -> None:
        k, n = series.values.shape
        ar = replace(spec, k=k).coefficients.in_levels()
        require_observations(series, spec.name, len(ar) + 1)
        super().__init__(series.values, ar, spec.fixed_part.inputs(series.exog, k, n))
