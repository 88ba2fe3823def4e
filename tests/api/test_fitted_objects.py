"""What `check` keeps of another library's fit: its dates, its estimates, and advice that runs."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import portes_cli
from portes_cli import check, fit, simulate

pytestmark = pytest.mark.filterwarnings("ignore")
MONTHS = pd.date_range("2001-01", periods=144, freq="MS")
FITS = {
    "ARIMA": lambda y: ARIMA(y, order=(1, 0, 0)).fit(),
    "SARIMAX": lambda y: sm.tsa.SARIMAX(y, order=(0, 1, 1), simple_differencing=True).fit(disp=0),
    "AutoReg": lambda y: AutoReg(y, 1).fit(),
    "ETSModel": lambda y: ETSModel(y, error="mul").fit(disp=False),
    "OLS": lambda y: sm.OLS(y, sm.add_constant(np.sin(np.arange(144)))).fit(),
    "RecursiveLS": lambda y: sm.RecursiveLS(y, sm.add_constant(np.sin(np.arange(144)))).fit(),
    "UnobservedComponents": lambda y: sm.tsa.UnobservedComponents(y, "llevel").fit(disp=False),
}


def drawn(spec, index=MONTHS):
    return pd.Series(20 + simulate(spec, len(index), seed=1).values, index, name="y")


def kinds(result):
    return [warning.kind for warning in result.warnings]


@pytest.mark.parametrize("name", FITS)
def test_the_dates_give_the_season_and_the_advice_runs(name):
    data = FITS[name](drawn({"seasonal": {"period": 12, "ar": [0.7]}}))
    result = check(data, nrep=19)
    assert result.periods == (12,) and result.get("season").reject
    assert "refitted" not in kinds(result)
    assert eval(result.next_command, {"portes_cli": portes_cli, "data": data}).periods == (12,)


@pytest.mark.parametrize(
    ("index", "periods"),
    [
        (MONTHS.to_period(), (12,)),
        (pd.date_range("2001-03", periods=60, freq="D", tz="Europe/Paris"), (7,)),
        (MONTHS[::-1], ()),
    ],
)
def test_dates_are_used_only_where_they_keep_the_order(index, periods):
    y = drawn({}, index)
    result = check(sm.OLS(y, np.ones(len(y))).fit(), nrep=19)
    assert result.periods == periods
    assert result.pictures.residuals[0] == pytest.approx((y - y.mean()).to_numpy())


@pytest.mark.parametrize("name", ["ARIMA", "AutoReg"])
def test_estimates_from_other_data_get_a_warning_if_they_are_far_off(name):
    old = FITS[name](drawn({"ar": [0.7]}))
    changed, alike = (
        check(old.apply(20 + simulate(ar=[ar], n=144, seed=2).values), nrep=19) for ar in (0.2, 0.7)
    )
    assert "refitted" in kinds(changed) and "refitted" not in kinds(alike)
    assert changed.reject or "not the given ones" in " ".join(repr(changed).split())


def test_recursive_least_squares_ends_at_the_same_estimates():
    theirs = FITS["RecursiveLS"](drawn({}))
    ours = [row.estimate for row in fit(theirs).estimates[:2]]
    assert ours == pytest.approx(list(theirs.params), rel=1e-5)
