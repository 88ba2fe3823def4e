"""Reading, showing, checking and simulating the specs of `garch`."""

import math

import numpy as np
import pytest
from scipy import stats

from portes_cli import invertq, simulate
from portes_cli.errors import UsageError
from portes_cli.models.loading import load_spec
from tests.models.support import drawn, noise

GARCH = {"model": "garch", "omega": 0.4, "alpha": [0.1], "beta": [0.7]}
GJR = GARCH | {"variance": "gjr", "gamma": [0.2]}
EGARCH = GARCH | {"variance": "egarch", "omega": -0.3, "alpha": [0.3], "gamma": [-0.2]}
STUDENT = {"errors": "t", "df": 6}


@pytest.mark.parametrize(
    ("written", "description"),
    [
        ("garch(1,1,normal)", "GARCH(1,1)"),
        ("garch(2,1,t)", "GARCH(2,1) with t errors"),
        ("arch(2,t)", "GARCH(2,0) with t errors"),
        ("GJR(1, 1)", "GJR-GARCH(1,1)"),
        ("ar(1)+egarch(1,2,t)", "AR(1)+EGARCH(1,2) with t errors"),
        ("{model: garch, deterministic: none}", "GARCH(1,1) with no constant"),
        ("{model: garch, errors: t, exog: [x]}", "GARCH(1,1) with x, t errors"),
    ],
)
def test_descriptions_and_round_trips(written, description):
    assert load_spec(written).description == description
    assert load_spec(load_spec(written).document()).description == description


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (GARCH | {"gamma": 0.1}, "gamma: .*add `variance: gjr`"),
        (GARCH | {"df": 5}, "df: .*add `errors: t`"),
        (GARCH | {"errors": "t", "df": 2}, "df: must be above 2"),
        (GARCH | {"errors": "t"}, "no values for df"),
        (GARCH | {"variance": "gjr"}, "no values for gamma"),
        (GARCH | {"exog": ["x"]}, "no values for slopes"),
        (GJR | {"gamma": -0.2}, "gamma: must be at least -alpha"),
        (GJR | {"gamma": [0.1, 0.1]}, "gamma: must hold 1"),
        (GJR | {"omega": -1}, "omega: must be above 0"),
        ("gjr(1,t)", "shorthand"),
    ],
)
def test_refusals(spec, words):
    with pytest.raises(UsageError, match=words):
        simulate(spec, 10)


@pytest.mark.parametrize(
    ("spec", "modulus"),
    [
        (GJR, 0.9),
        (GJR | {"gamma": [0.4]}, 1),
        (EGARCH | {"alpha": [0.9]}, 0.7),
        (EGARCH | {"beta": [1.3, -0.4]}, 0.8),
    ],
)
def test_stationarity(spec, modulus):
    (row,) = invertq(spec).rows
    assert (row.max_modulus, row.ok) == (pytest.approx(modulus), modulus < 1)


def test_equations():
    assert load_spec(GJR).equation() == (
        "y(t) = e(t); e(t) = σ(t) z(t); "
        "σ²(t) = 0.4 + 0.1·e²(t−1) + 0.2·e²(t−1)·[e(t−1) < 0] + 0.7·σ²(t−1)"
    )
    expected = "log σ²(t) = -0.3 + 0.3·(|z(t−1)| − √(2/π)) − 0.2·z(t−1) + 0.7·log σ²(t−1)"
    assert load_spec(EGARCH).equation().endswith(expected)


def test_a_seed_keeps_the_values_of_release_0_1_0():
    spec = {"model": "garch", "ar": [0.3], "omega": 0.1, "alpha": [0.1, 0.05], "beta": [0.8]}
    ends = [simulate(spec, 500, seed=7, reps=reps).values.ravel()[-1] for reps in (None, 3)]
    assert ends == pytest.approx([1.0422566823100305, 1.0726652659610267], rel=1e-13)


def test_simulated_variance_and_clustering_follow_bollerslev():
    alpha, beta, y = 0.1, 0.7, drawn(GARCH, 100_000)
    first = alpha * (1 - alpha * beta - beta**2) / (1 - 2 * alpha * beta - beta**2)
    assert y.var() == pytest.approx(2, rel=0.03)
    assert np.corrcoef(y[1:] ** 2, y[:-1] ** 2)[0, 1] == pytest.approx(first, abs=0.02)


def test_a_gjr_variance_counts_half_of_gamma_and_rises_after_falls():
    y = drawn(GJR, 200_000)
    assert y.var() == pytest.approx(0.4 / (1 - 0.1 - 0.2 / 2 - 0.7), rel=0.05)
    after_fall = y[:-1] < 0
    gap = (y[1:][after_fall] ** 2).mean() - (y[1:][~after_fall] ** 2).mean()
    assert gap == pytest.approx(0.2 * y.var(), rel=0.2)


def test_the_mean_log_square_of_egarch_follows_nelson():
    of_normal = -np.euler_gamma - math.log(2)
    found = np.log(drawn(EGARCH, 200_000) ** 2).mean()
    assert found == pytest.approx(-0.3 / (1 - 0.7) + of_normal, abs=0.02)


def test_t_errors_are_simulated_with_variance_one_unless_told_otherwise():
    spec = {"model": "garch", "omega": 1, "alpha": [0]} | STUDENT
    assert stats.kstest(drawn(spec, 20_000), stats.t(6, scale=math.sqrt(4 / 6)).cdf).pvalue > 0.01
    normal = simulate(spec, 20_000, seed=0, innov="gaussian").values
    assert stats.kstest(normal, "norm").pvalue > 0.01


def test_regressors_and_a_trend_drive_the_autoregression():
    x, t = noise(50), np.arange(1, 51)
    mean = {"constant": 2, "trend": 0.1, "exog": ["x"], "slopes": {"x": 3}}
    y = simulate(GJR | {"ar": [0.5]} | mean, 50, seed=1, exog_file={"x": x}).values
    added = y - drawn(GJR | {"ar": [0.5]}, 50, seed=1)
    np.testing.assert_allclose(added[1:] - 0.5 * added[:-1], (2 + 0.1 * t + 3 * x)[1:])


@pytest.mark.parametrize("spec", [GJR | {"gamma": [0.4]}, EGARCH | {"omega": 0, "beta": [1]}])
def test_an_integrated_variance_is_warned_of(spec):
    assert "boundary of stationarity" in simulate(spec, 10, seed=0).warnings[0]
