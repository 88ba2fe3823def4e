"""Data on which a portmanteau test gives a confident and meaningless answer."""

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from portes_cli import DataError, portest
from tests.helpers import SAMPLES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
STEPS = np.arange(1.0, 101)


@pytest.mark.parametrize("method", ["monte-carlo", "asymptotic"])
@pytest.mark.parametrize(
    ("values", "options"),
    [
        (np.full(100, 0.1), {}),
        (np.zeros(100), {}),
        (np.resize([0.3, 0.1 + 0.2], 100), {}),
        (0.1 * STEPS, {"transform": "diff"}),
        (1e9 + 0.1 * STEPS, {"transform": "diff"}),
        (0.1 * STEPS**2, {"transform": "diff,diff"}),
        (-0.1 * STEPS, {"transform": "diff,abs"}),
        (1.01**STEPS, {"transform": "log,diff"}),
        (np.resize([0.1, -0.1], 100), {"squared": True}),
    ],
)
def test_a_constant_up_to_rounding_is_an_error(values, options, method):
    with pytest.raises(DataError, match="is constant"):
        portest(values, method=method, **options)


@pytest.mark.parametrize(
    ("values", "model"),
    [
        (0.9**STEPS, "ar(1)"),
        (np.sin(STEPS), "ar(2)"),
        (0.1 * STEPS, "arima(0,2,0)"),
        (3 + 0.1 * STEPS, {"model": "regression", "deterministic": "both"}),
    ],
)
def test_a_perfect_fit_is_an_error(values, model):
    with pytest.raises(DataError, match=r"perfectly|constant"):
        portest(values, model)


@pytest.mark.parametrize("value", [np.inf, -np.inf, 1e200])
def test_an_infinite_or_unsquarable_value_is_an_error(noise, value):
    noise[40] = value
    with pytest.raises(DataError, match=r"inf|rescale"):
        portest(noise)


@pytest.mark.parametrize(("places", "rows"), [([0], "row 2 "), ([0, 12], "rows 2 and 14 ")])
def test_start_up_spikes_are_named_by_their_rows(write_csv, noise, places, rows):
    noise[places] = 500
    (warning,) = (w for w in portest(write_csv({"e": noise})).warnings if w.kind == "spike")
    assert warning.startswith(rows) and "of the variance" in warning


def test_a_spike_keeps_its_row_through_a_transform_and_a_model(write_csv, noise):
    noise[50] = 500
    path = write_csv({"y": noise.cumsum()})
    assert portest(path, "ar(3)", transform="diff", nrep=19).warnings[0].startswith("row 52 ")


def test_a_level_series_gets_the_transform_that_suits_it(noise):
    walk = noise.cumsum()
    assert portest(walk - walk.mean()).warnings[0].endswith("--transform diff")
    prices = SAMPLES / "eu_stock_markets.parquet"
    assert portest(prices, columns="DAX", nrep=19).warnings[0].endswith("--transform log,diff")
    assert portest(prices, columns="DAX", nrep=19, transform="log,diff").warnings == ()


def test_white_noise_draws_no_warning():
    values = np.random.default_rng(0).standard_normal((40, 300))
    assert not any(one.warnings for one in portest(values, each=True, method="asymptotic"))


def test_dropped_gaps_are_told_and_n_is_what_was_tested(noise):
    noise[[10, 11, 70]] = np.nan
    result = portest(noise, missing="drop", test="ljung-box", lags=5, method="asymptotic")
    assert result.n == 117 and "3" in result.warnings[0]
    expected = acorr_ljungbox(noise[~np.isnan(noise)], [5])["lb_pvalue"].item()  # statsmodels
    assert result.joint_p_value == pytest.approx(expected)


def test_order_without_a_model_is_warned_of_under_monte_carlo(noise):
    assert "--order changes only the df" in portest(noise, order=2).warnings[0]


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e12, 0), (1, 1e9)])
@pytest.mark.parametrize(
    ("k", "options"),
    [
        (1, {"test": "all"}),
        (1, {"innov": "bootstrap"}),
        (1, {"innov": "stable"}),
        (1, {"model": "ar(aic)"}),
        (1, {"model": "arma(1,1)"}),
        (1, {"model": "ar(1)", "squared": True}),
        (2, {}),
        (2, {"model": "var(1)"}),
    ],
    ids=str,
)
def test_units_and_level_change_nothing(k, options, scale, shift):
    shocks = np.random.default_rng(4).standard_normal((151, k))
    values = shocks[1:] + 0.5 * shocks[:-1] * ("model" in options)
    plain, moved = (portest(x, nrep=99, **options) for x in (values, values * scale + shift))
    assert moved.warnings == plain.warnings
    for one, other in zip(plain.rows, moved.rows, strict=True):
        assert other.p_value == one.p_value
        # Durbin–Watson is defined on uncentred values.
        if not (shift and one.test == "durbin-watson"):
            assert other.statistic == pytest.approx(one.statistic, rel=1e-4)
