"""`ets`: exponential smoothing, as a state-space model with one source of error.

With the level ℓ, the slope b, the seasonal term s of m rows before, and q = ℓ + φb:

                  forecast μ    next ℓ      next b       next s
    season N, A   q + s         q + αu      φb + βu      s + γu
    season M      q·s           q + αu/s    φb + βu/s    s + γu/q

Here u = y − μ. The innovation ε is u under `error: A`, and u/μ under `error: M`; its variance is
`cov`. Trend N has no slope, trend A has φ = 1, and trend Ad has 0.8 ≤ φ ≤ 0.98. The weights and
the initial states maximise the Gaussian likelihood, with 0 < β < α < 1 and 0 < γ < 1 − α, and
within the admissible region, where the distant past has no weight in a forecast.

In a gap u is 0, so the states move on by their forecasts, and the likelihood is that of the rest.

Source: Hyndman, Koehler, Ord and Snyder (2008), Forecasting with Exponential Smoothing.
"""

from portes_cli.models import deferred
from portes_cli.models.ets.spec import EtsSpec


class EtsFamily(EtsSpec):
    fit = deferred(".ets.fit:EtsFit")
    process = deferred(".ets.process:EtsProcess")
    filter = deferred(".ets.filter:EtsFilter")
