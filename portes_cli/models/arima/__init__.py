"""Seasonal ARIMA for one series, and VARMA for several, with regressors.

With y_t the k series, x_t the regressors and W_t = (1 − B)ᵈ(1 − Bˢ)ᴰ(y_t − slopes·x_t),

    Φ(B) Φₛ(Bˢ) (W_t − mean) = constant + trend·t + Θ(B) Θₛ(Bˢ) e_t

where B is the backshift operator, s the period, and e_t white noise with covariance `cov`.
Φ(B) = I − Φ₁B − ... − Φ_pBᵖ, and Θ(B) = I + Θ₁B + ... + Θ_qB^q. The fit maximises the exact
Gaussian likelihood of W. The residuals are its one-step errors, each over the root of its relative
variance.

Sources: Box and Jenkins (1970), Time Series Analysis: Forecasting and Control; Mahdi and McLeod
(arXiv:2005.00931) for the vector form; Hyndman and Khandakar (2008) for `auto`.
"""

from portes_cli.models import deferred
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.base import Fitted
from portes_cli.series import Series


class ArimaFamily(ArimaSpec):
    process = deferred(".arima.process:ArimaProcess")
    filter = deferred(".arima.filter:ArimaFilter")

    def fit(self, series: Series) -> Fitted:
        if len(series.columns) > 1:
            from portes_cli.models.arima.vector_fit import VarmaFit

            return VarmaFit(self, series)
        if self.is_automatic:
            from portes_cli.models.arima.auto import AutoFit

            return AutoFit(self, series)
        from portes_cli.models.arima.fit import ArimaFit

        return ArimaFit(self, series)
