"""Lags, orders, transforms and innovation laws."""

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from portes_cli import portest
from portes_cli.statistics import STATISTICS


@pytest.mark.parametrize(
    ("lags", "expected"),
    [("5,10", [5, 10]), ("5:20:5", [5, 10, 15, 20]), ("1:3", [1, 2, 3]), (["9", "2,9"], [2, 9])],
)
def test_ways_to_write_lags(noise, lags, expected):
    assert [row.lag for row in portest(noise, lags=lags, nrep=19).rows] == expected


@pytest.mark.parametrize(
    ("n", "season", "lags"), [(16, 1, [5, 10, 15]), (120, 12, [5]), (40, 12, [3])]
)
def test_default_lags_are_cut_to_the_length(noise, n, season, lags):
    result = portest(noise[:n], test="ljung-box", season=season, nrep=19)
    assert [row.lag for row in result.rows] == lags


@pytest.mark.parametrize(
    ("options", "order"),
    [({}, 2), ({"squared": True}, 0), ({"order": 1}, 1), ({"squared": True, "order": 3}, 3)],
)
def test_the_order_comes_from_the_model_unless_squared_or_given(noise, options, order):
    result = portest(noise, "ar(2)", test="LjungBox", lags=10, method="asymptotic", **options)
    assert (result.order, result.rows[0].df) == (order, 10 - order)


def test_transforms_apply_in_order(noise):
    prices = np.exp(noise.cumsum() / 10)
    steps = "log,diff,diff:12,abs"
    result = portest(prices, transform=steps, test="ljung-box", lags=5, method="asymptotic")
    returns = np.diff(np.log(prices))
    expected = acorr_ljungbox(np.abs(returns[12:] - returns[:-12]), [5])  # statsmodels
    assert result.n == 107
    assert result.rows[0].statistic == pytest.approx(expected["lb_stat"].item())


def test_regressors_lose_the_leading_rows_and_are_not_transformed(noise):
    y, x = noise.reshape(2, 60)
    options = {"model": "regression", "exog": "x", "nrep": 19}
    by_hand = portest({"y": np.diff(y), "x": x[1:]}, **options)
    assert portest({"y": y, "x": x}, transform="diff", **options).rows == by_hand.rows


def test_several_tests_share_their_replicates(noise):
    together = portest(noise, test="all", nrep=99).rows
    others = {"breusch-godfrey", "arch-lm", "mcleod-li", "jarque-bera"}
    assert {row.test for row in together} == set(STATISTICS) - others
    for name in set(STATISTICS) - others:
        alone = portest(noise, test=name, nrep=99).rows
        assert [row for row in together if row.test == name] == list(alone)


def test_all_leaves_out_the_tests_that_do_not_apply(noise):
    rows = portest(noise.reshape(60, 2), test="all", nrep=19).rows
    expected = {"mahdi-mcleod", "box-pierce", "ljung-box", "hosking", "li-mcleod"}
    assert {row.test for row in rows} == expected


def test_the_seed_moves_the_p_values_and_acf_does_not(noise):
    plain = portest(noise)
    assert portest(noise, acf=True).rows == plain.rows != portest(noise, seed=124).rows


class Recorder:
    """Keeps the innovations that the engine hands to a model."""

    def __init__(self):
        self.draws = []

    def fit(self, series):
        return None, series

    def simulate(self, params, n, noise):
        self.draws.append(noise.draw(n))
        return self.draws[-1]


@pytest.fixture
def rows(noise):
    values = noise.reshape(60, 2) @ [[1, 0.8], [0, 2]]
    return values - values.mean(axis=0)


def draws(rows, **options):
    recorder = Recorder()
    portest(rows, recorder, lags=2, nrep=300, **options)
    return np.array(recorder.draws)


@pytest.mark.parametrize("options", [{}, {"innov": "t", "dft": 8}])
def test_gaussian_and_t_draws_have_the_fitted_covariance(rows, options):
    drawn = draws(rows, **options).reshape(-1, 2)
    assert np.cov(drawn.T) == pytest.approx(np.cov(rows.T, ddof=0), rel=0.08)


def test_the_bootstrap_draws_whole_rows(rows):
    drawn = np.unique(draws(rows, innov="bootstrap").reshape(-1, 2), axis=0)
    assert drawn == pytest.approx(np.unique(rows, axis=0))


def test_wild_draws_flip_each_row_in_its_place(rows):
    signs = draws(rows, innov="wild") / rows
    assert np.allclose(np.abs(signs), 1) and np.allclose(signs[..., 0], signs[..., 1])
    assert abs(signs.mean()) < 0.03
