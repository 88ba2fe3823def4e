"""Fitted ETSModel and arch results, which map to families of ours."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from statsmodels.tsa.api import ARIMA, ETSModel

from portes_cli import UsageError, fit
from portes_cli.api.other_libraries import unpack_fitted
from tests.models.support import AIR, DAX, FTSE, LAKE

pytestmark = pytest.mark.filterwarnings("ignore")
RETURNS = pd.Series(DAX[300:], name="dax")
OTHER = pd.DataFrame({"ftse": FTSE[300:]})


def garch(fitting=None, **options):
    return arch_model(RETURNS, **options).fit(disp="off", **fitting or {})


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["A", "N", "N"]),
        ({"error": "mul", "trend": "add", "damped_trend": True}, ["M", "Ad", "N"]),
        (
            {"error": "mul", "trend": "add", "seasonal": "mul", "seasonal_periods": 12},
            ["M", "A", "M"],
        ),
    ],
)
def test_an_ets_model_is_read(options, expected):
    theirs = ETSModel(np.exp(AIR), **options).fit(disp=0)
    ours = fit(theirs)
    assert [ours.model[key] for key in ("error", "trend", "season")] == expected
    assert ours.log_likelihood == pytest.approx(theirs.llf, rel=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mean": "Zero"},
        {"mean": "AR", "lags": 2, "dist": "t"},
        {"mean": "LS", "x": OTHER},
        {"vol": "ARCH", "p": 2},
        {"o": 1},
        {"vol": "EGARCH", "o": 1, "dist": "t"},
    ],
    ids=lambda options: " ".join(options),
)
def test_an_arch_model_is_read(options):
    theirs = garch(**options)
    ours = fit(theirs)
    assert (ours.series, len(ours.estimates)) == ("dax", len(theirs.params))
    # The two start the variance differently, and arch leaves out the rows that give the lags.
    assert ours.log_likelihood / ours.n == pytest.approx(
        theirs.loglikelihood / theirs.nobs, rel=3e-3
    )


def test_only_the_rows_that_arch_fitted_are_taken():
    theirs = garch({"first_obs": 100, "last_obs": 600}, mean="AR", lags=2)
    columns, _, _ = unpack_fitted(theirs, None, {})
    used = np.flatnonzero(theirs.resid.notna())
    assert columns["dax"].tolist() == RETURNS[used[0] - 2 : used[-1] + 1].tolist()


@pytest.mark.parametrize(
    ("feature", "make"),
    [
        ("process FIGARCH", lambda: garch({"last_obs": 200}, vol="FIGARCH")),
        ("power other than 2", lambda: garch(power=1.0)),
        ("o=0 with p=1", lambda: garch(vol="EGARCH")),
        ("o=1 with p=2", lambda: garch(p=2, o=1)),
        ("distribution SkewStudent", lambda: garch(dist="skewt")),
        ("mean model HARX", lambda: garch(mean="HAR", lags=[1, 5])),
        ("subset of lags", lambda: garch(mean="AR", lags=[1, 3])),
        ("fixed parameters", lambda: arch_model(RETURNS).fix([0, 0.1, 0.1, 0.8])),
        ("not fitted", lambda: arch_model(RETURNS)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_counterpart_is_named(feature, make):
    with pytest.raises(UsageError, match=feature):
        fit(make())


def test_an_arima_fit_keeps_its_gaps():
    theirs = ARIMA(np.where(np.arange(98) == 40, np.nan, LAKE), order=(1, 0, 0)).fit()
    assert fit(theirs).log_likelihood == pytest.approx(theirs.llf, abs=2e-3)
