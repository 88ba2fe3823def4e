"""What `auto` chooses apart from the orders: differences, or a fixed trend and season for them.

An MA root of 1 undoes a difference: (1 − B)y = drift + (1 − B)e says that y is a line plus e. The
search meets a fixed trend or season in that shape, and it is then written as what it is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.arima.differenced import Differenced
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.arma import Arma, Lags
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.fourier import Fourier, Season
from portes_cli.numerics.polynomials import from_partials
from portes_cli.series import Series

# A root counts as 1 if it is within this, over the number of cycles: no test could tell them apart.
_LOCAL_TO_UNITY = 2.0
# In fewer rows, a level that wanders with θ = −0.99 passes for a fixed one. The difference is then
# kept beside its root, which fits as well and forecasts better.
_SHOWS_FIXED_TREND = 200
# Each difference that is undone raises the degree of the deterministic part.
_ONE_DEGREE_UP: dict[str | None, str] = {"none": "constant", "constant": "both"}


class Form(NamedTuple):
    d: int
    seasonal_d: int
    deterministic: str | None
    has_fixed_season: bool = False


class Forms:
    """The forms of one series, each made ready once for it and for all its replicates."""

    def __init__(self, asked: ArimaSpec, series: Series) -> None:
        self.asked, self.series = asked, series
        self.failure: DataError | None = None
        self._data: dict[Form, Differenced | None] = {}

    def spec_of(self, form: Form, orders: Orders) -> ArimaSpec:
        part = self.asked.regression._replace(
            deterministic=form.deterministic, differenced=bool(form.d or form.seasonal_d)
        )
        if form.has_fixed_season:
            others = (season for season in part.fourier.seasons if season.period != orders.period)
            part = part._replace(
                fourier=Fourier((Season(orders.period, orders.period // 2), *others))
            )
        arma = Arma(Lags(*orders[:2]), Lags(*orders[2:4]), orders.period)
        differences = {"d": (form.d,), "seasonal_d": (form.seasonal_d,)}
        return replace(self.asked, arma=arma, regression=part, **differences)  # type: ignore[arg-type]

    def data(self, form: Form) -> Differenced | None:
        """None if the series cannot take this form."""
        if form not in self._data:
            try:
                found = Differenced(self.spec_of(form, Orders.of(self.asked.arma)), self.series)
            except DataError as failure:
                self.failure, found = failure, None
            self._data[form] = found
        return self._data[form]

    def without_cancelling(self, form: Form, orders: Orders, point: Floats) -> Form:
        """With fixed terms for the unit roots of a fit, as far as the spec leaves those open."""
        asked, n = self.asked, self.series.values.shape[1]
        if asked.regression.deterministic is not None or form.deterministic == "both":
            return form
        _, ma, seasonal_ar, seasonal_ma = np.split(point, np.cumsum(orders.sizes))[:4]
        if asked.seasonal_d is None and asked.arma.seasonal.q is None:
            if form.seasonal_d and _has_unit_root(seasonal_ma, n / orders.period):
                return Form(form.d, 0, _ONE_DEGREE_UP[form.deterministic], has_fixed_season=True)
            if not form.seasonal_d and _has_unit_root(seasonal_ar, n / orders.period):
                form = form._replace(has_fixed_season=True)
        is_open = asked.d is None and asked.arma.regular.q is None and n >= _SHOWS_FIXED_TREND
        if is_open and form.d and _has_unit_root(ma, n):
            return form._replace(d=form.d - 1, deterministic=_ONE_DEGREE_UP[form.deterministic])
        return form


def _has_unit_root(partials: Floats, cycles: float) -> bool:
    if not len(partials):
        return False
    powers = (1 + _LOCAL_TO_UNITY / cycles) ** np.arange(1, len(partials) + 1)
    return bool(from_partials(partials) @ powers >= 1)
