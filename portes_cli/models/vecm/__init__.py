"""`vecm`: k series with unit roots, of which r linear combinations are stationary.

    Δy_t = α(β′y_{t−1} + beta_constant + beta_trend·(t − 1)) + Γ₁Δy_{t−1} + ... + Γ_{p−1}Δy_{t−p+1}
           + constant + slopes·x_t + e_t

The columns of β are the cointegrating vectors, and α holds their loadings; both are k × r. In
levels this is a VAR(p) with k − r unit roots. The fit is Gaussian maximum likelihood given the
first p observations.

Sources: Johansen (1995), Likelihood-Based Inference in Cointegrated Vector Autoregressive Models;
Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, chapters 6 to 8.
"""

from portes_cli.models import deferred
from portes_cli.models.vecm.spec import VecmSpec


class VecmFamily(VecmSpec):
    fit = deferred(".vecm.fit:VecmFit")
    process = deferred(".vecm.process:VecmProcess")
    filter = deferred(".vecm.filter:VecmFilter")
