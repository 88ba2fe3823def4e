"""Sound forecasts of sales pass at a peak, after a launch and with a very long tail.

Each truth draws values whose mean is the forecast, so theory puts the rate of failures at 5%.
"""

import numpy as np
import pytest

from portes_cli import check

PEAK = np.where(np.arange(100) < 92, 1.0, 20.0)
LAUNCH = 5.0 * (np.arange(60) >= 54)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def checked(actual, forecast, nrep=19):
    return check({"y": actual, "f": forecast}, columns="y", forecast="f", nrep=nrep)


def kinds(result):
    return {warning.kind for warning in result.warnings}


def test_a_peak_with_no_sale_in_it_is_within_chance_for_lumpy_sales(rng):
    """With a sale at one time in five, eight zeros in a row have a chance of 17%."""
    actual = 5.0 * (rng.random(100) < 0.2) * (PEAK == 1)
    assert not checked(actual, PEAK, 99).reject


def test_a_peak_does_not_hide_the_bias_of_the_other_rows_and_the_advice_mends_it(rng):
    actual = PEAK * rng.lognormal(-0.02, 0.2, 100) + 0.3
    finding = checked(actual, PEAK, 99).get("bias").finding
    assert "too low" in finding and "on the peaks" in finding
    amount = float(finding.split("by ")[1].split()[0])
    assert amount == pytest.approx(0.3, abs=0.15)
    assert not checked(actual, PEAK + amount, 99).get("bias").reject


@pytest.mark.parametrize("forecast", [LAUNCH, LAUNCH[::-1], LAUNCH + 0.01])
def test_the_rows_before_a_launch_or_after_the_last_sale_do_not_count(forecast):
    actual = np.zeros(60)
    actual[forecast > 1] = [7, 9, 6, 2, 4, 6]
    result = checked(actual, forecast, 99)
    assert not result.reject and "few-rows" in kinds(result)


def test_a_launch_that_was_not_forecast_fails(rng):
    assert checked(rng.poisson(4 * LAUNCH), 0 * LAUNCH).get("break").reject


def test_a_launch_that_is_forecast_far_too_low_is_biased():
    actual = np.append(np.zeros(54), [19, 23, 17, 20, 25, 18])
    assert "by 15.3 on average" in checked(actual, LAUNCH, 99).get("bias").finding


@pytest.mark.parametrize("rows", [1, 2, 4])
def test_the_first_rows_of_a_launch_can_be_checked(rows):
    forecast = 5.0 * (np.arange(40) >= 40 - rows)
    result = checked(forecast * 1.4, forecast, 99)
    assert not result.reject and "few-rows" in kinds(result)


def test_a_very_long_tail_is_no_bias_but_a_forecast_six_times_too_high_is(rng):
    batch = rng.lognormal(-2, 2, (40, 60))
    lacking = batch[batch.mean(axis=1).argsort()[4:7]]  # those that lack their large values
    assert not any(checked(y, np.ones(60), 99).get("bias").reject for y in lacking)
    assert all(checked(y, np.full(60, 6), 99).get("bias").reject for y in lacking)


def test_a_failure_that_rests_on_a_burst_says_so_and_a_shift_does_not(rng):
    errors = rng.normal(size=100)
    burst = check(np.append(errors[:-6], [-17, -11, -19, -14, -8, -18]), nrep=99)
    assert burst.reject and "few-rows" in kinds(burst)
    shift = check(errors - 10 * (np.arange(100) >= 94), nrep=99)
    assert shift.reject and "few-rows" not in kinds(shift)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_market_that_opens_once_a_week_is_checked_from_week_to_week(rng):
    forecast = 50.0 * (np.arange(350) % 7 == 0)
    data = {"y": rng.poisson(forecast * (1 + 0.5 * np.sin(np.arange(350) / 30))), "f": forecast}
    result = check(data, columns="y", forecast="f", period=7, nrep=19)
    assert "Seasonality of period 7 shows at lags 7" in result.get("season").finding
