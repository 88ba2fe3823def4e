"""`ar`, `var` and `regression`: series explained by their own lags and by fixed regressors.

    y_t = constant + trend·t + slopes·x_t + Φ₁y_{t−1} + ... + Φ_p y_{t−p} + e_t

y_t holds k series, x_t the regressors, and e_t is white noise with covariance `cov`. A `subset`, or
a regression's `response_lags`, fixes the other Φ at zero. The fit is least squares given the first
p observations, and the criteria that choose p compare all the orders on the same rows.

Source: Lütkepohl (2005), New Introduction to Multiple Time Series Analysis.
"""

from portes_cli.models import deferred
from portes_cli.models.autoregression.spec import AutoregressionSpec


class AutoregressionFamily(AutoregressionSpec):
    fit = deferred(".autoregression.fit:AutoregressionFit")
    process = deferred(".autoregression.process:AutoregressionProcess")
    filter = deferred(".autoregression.filter:AutoregressionFilter")
