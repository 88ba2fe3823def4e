"""`garch`: an ARMA mean whose errors have a variance that follows their own past.

    φ(B) y_t = constant + θ(B) ε_t,    ε_t = σ_t z_t
    σ²_t = ω + Σ α_i ε²_{t−i} + Σ β_j σ²_{t−j}

z_t is independent noise of variance 1. There are `arch` weights α and `garch` weights β. The fit
maximises the Gaussian quasi-likelihood −Σ(log σ_t + z²_t/2) over all n rows, and the residuals are
the z_t. As in R's fGarch, the first max(p, q) of the ε are 0, and the first variances are
ω + (Σα + Σβ)·mean(ε²).

Sources: Bollerslev (1986); Bollerslev and Wooldridge (1992) for the sandwich standard errors.
"""

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Process
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.series import Series


class GarchFamily(GarchSpec):
    def fit(self, series: Series) -> Fitted:
        from portes_cli.models.garch.fit import GarchFit

        return GarchFit(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        from portes_cli.models.garch.process import GarchProcess

        return GarchProcess(self, n, burn_in)
