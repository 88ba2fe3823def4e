"""`garch`: an ARMA mean with conditionally heteroskedastic errors (volatility clustering).

    φ(B) y_t = constant + trend·t + slopes·x_t + θ(B) ε_t,    ε_t = σ_t z_t

    garch    σ²_t = ω + Σ α_i ε²_{t−i} + Σ β_j σ²_{t−j}
    gjr      σ²_t = ω + Σ (α_i + γ_i [ε_{t−i} < 0]) ε²_{t−i} + Σ β_j σ²_{t−j}
    egarch   log σ²_t = ω + Σ (α_i (|z_{t−i}| − √(2/π)) + γ_i z_{t−i}) + Σ β_j log σ²_{t−j}

With `form: regression`, φ(B) acts on y_t − slopes·x_t, as it does in `arima`.
z_t is independent noise of variance 1: normal, or Student's t with `df` degrees of freedom. There
are `arch` weights α and γ, and `garch` weights β. The fit maximises the likelihood over all n rows,
and the residuals are the z_t. As in R's fGarch, the first max(p, q) of the ε are 0, and the first
variances are ω + (Σα + Σγ/2 + Σβ)·mean(ε²). For egarch their log is ω + Σβ·log mean(ε²).

Sources: Bollerslev (1986, 1987); Glosten, Jagannathan and Runkle (1993); Nelson (1991); Bollerslev
and Wooldridge (1992) for the sandwich standard errors.
"""

from portes_cli.models import deferred
from portes_cli.models.garch.spec import GarchSpec


class GarchFamily(GarchSpec):
    fit = deferred(".garch.fit:GarchFit")
    process = deferred(".garch.process:GarchProcess")
    filter = deferred(".garch.filter:GarchFilter")
