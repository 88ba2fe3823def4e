"""`ar`, `var` and `regression`: series explained by their own lags and by fixed regressors.

    y_t = constant + trend·t + slopes·x_t + Φ₁y_{t−1} + ... + Φ_p y_{t−p} + e_t

y_t holds k series, x_t the regressors, and e_t is white noise with covariance `cov`. A `subset`, or
a regression's `response_lags`, fixes the other Φ at zero. The fit is least squares given the first
p observations, and the criteria that choose p compare all the orders on the same rows.

Source: Lütkepohl (2005), New Introduction to Multiple Time Series Analysis.
"""

from portes_cli.arrays import Floats
from portes_cli.models.autoregression.spec import AutoregressionSpec
from portes_cli.models.base import Fitted, Process
from portes_cli.series import Series


class AutoregressionFamily(AutoregressionSpec):
    def fit(self, series: Series) -> Fitted:
        from portes_cli.models.autoregression.fit import AutoregressionFit

        return AutoregressionFit(self, series)

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        from portes_cli.models.autoregression.process import AutoregressionProcess

        return AutoregressionProcess(self, n, burn_in, exog)
