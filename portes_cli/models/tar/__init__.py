"""`tar`: a self-exciting threshold autoregression with two regimes.

    y_t = c_i + φ_{i,1} y_{t−1} + ... + φ_{i,p_i} y_{t−p_i} + σ_i z_t

The regime i is `lower` where y_{t−delay} ≤ threshold, and `upper` elsewhere; z_t has variance 1.
The fit minimises Σ n_i log(RSS_i/n_i) + 2(p_i + 1) over the thresholds inside `trim`, and over the
orders under `select: aic`. The residuals are the z_t.

Source: Tong and Lim (1980), Threshold autoregression, limit cycles and cyclical data.
"""

from portes_cli.models import deferred
from portes_cli.models.tar.spec import TarSpec


class TarFamily(TarSpec):
    fit = deferred(".tar.fit:TarFit")
    process = deferred(".tar.process:TarProcess")
    filter = deferred(".tar.filter:TarFilter")
