"""`glm`: independent responses from an exponential family, whose mean follows the regressors.

    link(μ_t) = constant + trend·t + slopes·x_t,    Var y_t = dispersion · V(μ_t)

V is the family's variance function. The fit is iteratively reweighted least squares, the residuals
are Pearson's, (y_t − μ_t)/√V(μ_t), and replicates are drawn from the family itself. The negative
binomial has its dispersion inside V(μ) = μ + dispersion·μ², and maximises the likelihood over it
and the slopes in turn.

Source: McCullagh and Nelder (1989), Generalized Linear Models.
"""

from portes_cli.models import deferred
from portes_cli.models.glm.spec import GlmSpec


class GlmFamily(GlmSpec):
    fit = deferred(".glm.fit:GlmFit")
    process = deferred(".glm.process:GlmProcess")
    filter = deferred(".glm.filter:GlmFilter")
