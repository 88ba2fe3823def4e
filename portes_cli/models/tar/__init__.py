"""`tar`: a self-exciting threshold autoregression with two regimes.

    y_t = c_i + φ_{i,1} y_{t−1} + ... + φ_{i,p_i} y_{t−p_i} + σ_i z_t

The regime i is `lower` where y_{t−delay} ≤ threshold, and `upper` elsewhere; z_t has variance 1.
The fit minimises Σ n_i log(RSS_i/n_i) + 2(p_i + 1) over the thresholds inside `trim`, and over the
orders under `select: aic`. The residuals are the z_t.

Source: Tong and Lim (1980), Threshold autoregression, limit cycles and cyclical data.
"""

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Process
from portes_cli.models.tar.spec import TarSpec
from portes_cli.series import Series


class TarFamily(TarSpec):
    def fit(self, series: Series) -> Fitted:
        from portes_cli.models.tar.fit import TarFit

        return TarFit(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        from portes_cli.models.tar.process import TarProcess

        return TarProcess(self, n, burn_in)
