"""`structural`: a level, a slope and a season that each drift at random, seen through noise.

    y_t = μ_t + γ_t + slopes·x_t + ε_t
    μ_{t+1} = μ_t + β_t + η_t,    β_{t+1} = β_t + ζ_t,    γ_{t+1} + γ_t + ... + γ_{t−s+2} = ω_t

The `variances` of ε, η, ζ and ω are `irregular`, `level`, `slope` and `seasonal`. There is a slope
β under `level: trend`, and a season γ where the period s is above 1. statsmodels'
`UnobservedComponents` maximises the likelihood from an exact diffuse start. The residuals and the
replicates are those of `state_space`.

Source: Harvey (1989), Forecasting, Structural Time Series Models and the Kalman Filter.
"""

from portes_cli.models import deferred
from portes_cli.models.structural.spec import StructuralSpec


class StructuralFamily(StructuralSpec):
    fit = deferred(".structural.fit:fit_structural")
    process = deferred(".structural.process:StructuralProcess")
    filter = deferred(".structural.filter:StructuralFilter")
