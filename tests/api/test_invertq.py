import numpy as np
import pytest
from scipy import special
from statsmodels.tsa.api import VARMAX
from statsmodels.tsa.arima_process import arma2ma

from portes_cli import UsageError, invertq

VAR2 = [[[0.5, 0.1], [0.4, 0.5]], [[0, 0], [0.3, 0]]]


@pytest.mark.parametrize(
    ("model", "modulus"),
    [
        ({"ar": [0.7, -0.3, 0.6]}, 1),
        ({"ar": VAR2}, np.abs(np.roots([1, -1, 0.21, -0.03])).max()),
        ({"ma": [[[0.5, 0, 0], [0.1, 0.1, 0.3], [0, 0.2, 0.3]]]}, 0.5),
        ({"ma": [[[0.9, 0.4], [0.3, 0.1]]]}, 0.5 + np.sqrt(0.28)),
    ],
)
def test_the_examples_of_mahdi_and_mcleod(model, modulus):
    result = invertq(**model, ma_sign="minus")
    assert result.rows[0].max_modulus == pytest.approx(modulus)
    assert result.ok == (modulus < 1)


def test_the_sign_of_a_moving_average_matters_past_one_lag():
    assert invertq(ma=[0.6, 0.6]).ok
    assert not invertq(ma=[0.6, 0.6], ma_sign="minus").ok


def test_each_polynomial_has_its_row():
    spec = {"ar": [0.5], "ma": [2], "seasonal": {"period": 4, "ar": [-1], "ma": [0.25]}}
    assert [row[:3] for row in invertq(spec).rows] == [
        ("ar", 0.5, True),
        ("ma", 2, False),
        ("seasonal_ar", 1, False),
        ("seasonal_ma", 0.25, True),
    ]


def test_seasonal_weights_agree_with_statsmodels():
    spec = {"ar": [0.5, 0.2], "ma": [0.4], "seasonal": {"period": 3, "ar": [0.6], "ma": [-0.3]}}
    ar, ma = np.convolve([1, -0.5, -0.2], [1, 0, 0, -0.6]), np.convolve([1, 0.4], [1, 0, 0, -0.3])
    assert invertq(spec, impulse=20).impulse == pytest.approx(arma2ma(ar, ma, 21))
    assert invertq(spec, impulse=0).impulse.tolist() == [1]


@pytest.mark.filterwarnings("ignore:Estimation of VARMA")
def test_matrix_weights_agree_with_statsmodels():
    ma = [[[0.5, 0.6], [-0.7, 0.3]]]
    model = VARMAX(np.zeros((9, 2)), order=(2, 1), trend="n")
    parameters = np.concatenate([np.hstack(VAR2).ravel(), np.ravel(ma), [1, 0, 1]])
    theirs = np.stack([model.impulse_responses(parameters, 8, shock) for shock in (0, 1)], axis=2)
    assert invertq(ar=VAR2, ma=ma, impulse=8).impulse == pytest.approx(theirs)


def test_long_memory_weights_are_binomial():
    lags = np.arange(7)
    weights = invertq({"model": "arfima", "d": 0.3}, impulse=6).impulse
    assert weights == pytest.approx(special.binom(lags - 0.7, lags))


def test_an_integrated_garch_variance_fails():
    (row,) = invertq({"model": "garch", "omega": 1, "alpha": [0.1, 0.2], "beta": [0.7]}).rows
    assert row[:3] == ("variance", 1, False)


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        ({"ar": [0.7, -0.3], "constant": -2}, "(1 − 0.7B + 0.3B²) y(t) = -2 + e(t)"),
        ({"ma": [0.4], "ma_sign": "minus", "mean": -1}, "(y(t) + 1) = (1 − 0.4B) e(t)"),
        (
            {"d": 1, "trend": 0.5, "seasonal": {"period": 12, "d": 1, "ma": [0.8]}},
            "(1 − B)(1 − B¹²)y(t) = 0.5·t + (1 + 0.8B¹²) e(t)",
        ),
    ],
)
def test_the_equation(spec, text):
    assert invertq(spec).equation == text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no model"),
        ({"spec": "ar(2)"}, "no values for ar"),
        ({"ar": [9], "impulse": 999}, "overflow"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(UsageError, match=words):
        invertq(**options)
