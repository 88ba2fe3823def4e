import numpy as np
import pytest
from statsmodels.tsa.seasonal import STL

from portes_cli.numerics.stl import season_and_remainder


@pytest.mark.parametrize(("period", "n"), [(2, 9), (4, 101), (12, 28), (12, 144), (52, 300)])
def test_agrees_with_statsmodels(rng, period, n):
    y = rng.normal(size=n).cumsum() + np.resize(rng.normal(size=period), n)
    windows = {
        "seasonal": 11,
        "trend": int(np.ceil(1.5 * period * 11 / 9.5)) | 1,
        "low_pass": period + 1,
    }
    jumps = {f"{name}_jump": -(-window // 10) for name, window in windows.items()}
    theirs = STL(y, period, seasonal_deg=0, **windows, **jumps).fit(2, 0)
    season, remainder = season_and_remainder(y, period)
    assert season == pytest.approx(theirs.seasonal)
    assert remainder == pytest.approx(theirs.resid)
