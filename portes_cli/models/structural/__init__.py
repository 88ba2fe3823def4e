"""`structural`: a level, a slope and a season that each drift at random, seen through noise.

    y_t = μ_t + γ_t + slopes·x_t + ε_t
    μ_{t+1} = μ_t + β_t + η_t,    β_{t+1} = β_t + ζ_t,    γ_{t+1} + γ_t + ... + γ_{t−s+2} = ω_t

The `variances` of ε, η, ζ and ω are `irregular`, `level`, `slope` and `seasonal`. There is a slope
β under `level: trend`, and a season γ where the period s is above 1. statsmodels'
`UnobservedComponents` maximises the likelihood from an exact diffuse start. The residuals and the
replicates are those of `state_space`.

Source: Harvey (1989), Forecasting, Structural Time Series Models and the Kalman Filter.
"""

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Process
from portes_cli.models.structural.spec import StructuralSpec
from portes_cli.series import Series


class StructuralFamily(StructuralSpec):
    def fit(self, series: Series) -> Fitted:
        from portes_cli.models.structural.fit import fit_structural

        return fit_structural(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        from portes_cli.models.structural.process import StructuralProcess

        return StructuralProcess(self, n, burn_in, exog)
