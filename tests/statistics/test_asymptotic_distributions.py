"""Asymptotic p-values against SciPy's distributions, with the parameters of each paper."""

import numpy as np
import pytest
from scipy import stats

from portes_cli import DataError, portest

NOISE = np.random.default_rng(0).normal(size=(200, 2))
M, B = 10, 2


def gamma(mean, variance):
    return stats.gamma(mean**2 / variance, scale=variance / mean)


DISTRIBUTIONS = [
    *[(name, 1, M - B) for name in ("box-pierce", "ljung-box", "hosking", "li-mcleod", "monti")],
    *[(name, 2, 4 * (M - B)) for name in ("box-pierce", "ljung-box", "hosking", "li-mcleod")],
    *[("mahdi-mcleod", k, k**2 * (1.5 * M * (M + 1) / (2 * M + 1) - B)) for k in (1, 2)],
    ("robust", 1, M),
    ("automatic", 1, 1),
]


def asymptotic(y, name, model=None, **options):
    return portest(y, model, test=name, method="asymptotic", **{"lags": M, **options}).rows


@pytest.mark.parametrize(("name", "k", "df"), DISTRIBUTIONS)
def test_chi_square_references(name, k, df):
    (row,) = asymptotic(NOISE[:, :k], name, order=B)
    assert row.df == pytest.approx(df)
    assert row.p_value == pytest.approx(stats.chi2.sf(row.statistic, df))


@pytest.mark.parametrize(
    ("name", "mean", "variance"),
    [
        ("pena-rodriguez", (M + 1) / 2 - B, (M + 1) * (2 * M + 1) / (3 * M) - 2 * B),
        ("pena-rodriguez-log", M / 2 - B, M * (2 * M + 1) / (3 * (M + 1)) - 2 * B),
        ("weighted-ljung-box", (M + 1) / 2, (M + 1) * (2 * M + 1) / (3 * M) - 2 * B),
    ],
)
def test_gamma_references(name, mean, variance):
    (row,) = asymptotic(NOISE[:, 0], name, order=B)
    assert row.df is None
    assert row.p_value == pytest.approx(gamma(mean, variance).sf(row.statistic))


@pytest.mark.parametrize("name", ["ljung-box", "mahdi-mcleod", "pena-rodriguez"])
def test_no_p_value_where_the_law_does_not_exist(name):
    early, late = asymptotic(NOISE[:, 0], name, order=3, lags=[3, 20])
    assert (early.df, early.p_value) == (None, None)
    assert 0 < late.p_value < 1


@pytest.mark.parametrize(
    ("model", "options", "order"),
    [
        ("arima(1,1,1)(0,0,1)[4]", {}, 3),
        ({"model": "ar", "subset": [1, 4], "deterministic": "both"}, {}, 2),
        ("ar(2)", {"squared": True}, 0),
        ("ar(2)", {"squared": True, "order": 1}, 1),
    ],
)
def test_the_order_counts_only_arma_coefficients(model, options, order):
    assert asymptotic(NOISE[:, 0], "ljung-box", model, **options)[0].df == M - order


def test_a_singular_toeplitz_matrix_is_refused():
    with pytest.raises(DataError, match="singular"):
        asymptotic(np.random.default_rng(0).normal(size=(30, 4)), "mahdi-mcleod", lags=12)
