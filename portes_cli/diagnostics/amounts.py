"""The errors of a forecast of amounts, such as sales, whose spread follows that forecast.

A few rows at a peak, or since a launch, then hold all the variance. Random signs misjudge so few
skewed values, and a shuffle parts them. The forecast was known beforehand, so sound errors are
still uncorrelated, with a mean of zero, once they are divided by any function of it.
"""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.series import Series

# Of the forecast, in the standard deviation: additive errors, counts, and multiplicative errors.
_POWERS = (0.0, 0.5, 1.0)
# A peak is at least this multiple of the usual forecast: the lower quartile of those at a sale.
_PEAK = 3.0
# A forecast below this share of the mean says that nothing is on sale.
_NEXT_TO_NOTHING = 0.05
_FEWEST_CENTRED = 5


def actuals(series: Series) -> Floats:
    assert series.amounts_forecast is not None
    return np.asarray(series.values[0] + series.amounts_forecast)


def idle_rows(series: Series) -> Mask:
    """Those with nothing sold and nothing forecast, as before a launch or out of season."""
    if (forecast := series.amounts_forecast) is None:
        return np.zeros(series.values.shape[1], dtype=bool)
    sold = actuals(series) > 0
    if (forecast[sold] == 0).any():  # a zero is then a forecast like any other
        return np.zeros(len(sold), dtype=bool)
    # A forecast that is merely small counts as none only before the first sale or after the last.
    is_outside = ~(np.logical_or.accumulate(sold) & np.logical_or.accumulate(sold[::-1])[::-1])
    return np.asarray(~sold & (forecast <= is_outside * _NEXT_TO_NOTHING * np.nanmean(forecast)))


def peak_scales(series: Series) -> Floats:
    """(n,), above 1 at the peaks of the forecast as far as the errors grow with it (Taylor's law).

    Small forecasts are not scaled up: one sale would then outweigh all the other rows.
    """
    ones = np.ones(series.values.shape[1])
    if (forecast := series.amounts_forecast) is None:
        return ones
    of_sales = np.sort(forecast[actuals(series) > 0])
    usual = of_sales[len(of_sales) // 4] if len(of_sales) else 0
    if not np.nanmax(forecast) >= _PEAK * usual > 0:
        return ones
    is_active = ~idle_rows(series) & ~np.isnan(series.values[0])
    choices = np.fmax(forecast / usual, 1) ** np.array(_POWERS)[:, None]
    sizes, scales = np.abs(series.values[0, is_active]), choices[:, is_active]
    # Laplace's likelihood, which one large error sways less than the normal one.
    losses = np.log((sizes / scales).mean(axis=1)) + np.log(scales).mean(axis=1)
    return np.asarray(choices[losses.argmin()])


class ForecastErrors(Fitted):
    """White noise once the peaks are scaled down, with a gap in each idle row."""

    def __init__(self, errors: Floats, is_idle: Mask) -> None:
        self._active = np.flatnonzero(~is_idle & ~np.isnan(errors[0]))
        own = errors[:, self._active]
        # So few have no mean or spread of their own. They get random signs, among zeros.
        self._are_few = own.size < _FEWEST_CENTRED or bool(np.ptp(own) == 0)
        self.residuals = np.where(is_idle, 0.0 if self._are_few else np.nan, errors)
        self.block_size = block_size(errors.size, 1 << 17)

    @classmethod
    def of(cls, series: Series) -> "ForecastErrors | None":
        """None where the errors can be tested as they are."""
        scales, is_idle = peak_scales(series), idle_rows(series)
        if not is_idle.any() and (scales == 1).all():
            return None
        fitted = cls(series.values / scales, is_idle)
        return fitted if np.nanstd(fitted.residuals) > 0 else None

    @property
    def innovations(self) -> Floats:
        own = self.residuals[:, self._active]
        return np.hstack([own, -own]) if self._are_few else own - own.mean()

    def simulate(self, noise: Noise, size: int) -> Floats:
        batch, count = np.tile(self.residuals, (size, 1, 1)), len(self._active)
        if self._are_few:
            batch[..., self._active] *= noise.rng.choice([-1, 1], (size, 1, count))
        else:
            batch[..., self._active] = noise.draw(size, count)
        return batch

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch)]
