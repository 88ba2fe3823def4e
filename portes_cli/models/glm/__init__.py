"""`glm`: independent responses from an exponential family, whose mean follows the regressors.

    link(μ_t) = constant + trend·t + slopes·x_t,    Var y_t = dispersion · V(μ_t)

V is the family's variance function. The fit is iteratively reweighted least squares, the residuals
are Pearson's, (y_t − μ_t)/√V(μ_t), and replicates are drawn from the family itself. The negative
binomial has its dispersion inside V(μ) = μ + dispersion·μ², and maximises the likelihood over it
and the slopes in turn.

Source: McCullagh and Nelder (1989), Generalized Linear Models.
"""

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Process
from portes_cli.models.glm.spec import GlmSpec
from portes_cli.series import Series


class GlmFamily(GlmSpec):
    def fit(self, series: Series) -> Fitted:
        from portes_cli.models.glm.fit import GlmFit

        return GlmFit(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        from portes_cli.models.glm.process import GlmProcess

        return GlmProcess(self, n, exog)
