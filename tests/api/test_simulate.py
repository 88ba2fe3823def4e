"""`simulate` against the equation that it solves, and against the moments of theory."""

import numpy as np
import pytest
from scipy import linalg, signal, stats

from portes_cli import DataError, UsageError, fitstable, simulate
from tests.helpers import SAMPLES

ROWS = np.random.default_rng(0).normal(size=(80, 2))
PHI, THETA = np.array([[0.5, 0.1], [0.4, 0.5]]), np.array([[0.5, 0.6], [-0.7, 0.3]])
COV = np.array([[1, 0.71], [0.71, 2]])


def draw(spec=None, n=None, **options):
    return simulate(spec, n, seed=1, **options).values


def apply(matrix, x, lag):
    """(I + matrix·B^lag)x, on the rows where it is known."""
    return x[lag:] + x[:-lag] @ np.transpose(matrix)


@pytest.mark.parametrize("sign", [1, -1])
def test_every_term_obeys_the_equation(sign):
    seasonal_ar, seasonal_ma = np.array([[0.2, -0.3], [0, 0.4]]), np.array([[0.1, 0], [0.6, 0.2]])
    spec = {
        "ar": [PHI.tolist()],
        "ma": [THETA.tolist()],
        "ma_sign": "plus" if sign > 0 else "minus",
        "d": [1, 0],
        "seasonal": {
            "period": 4,
            "d": [0, 1],
            "ar": [seasonal_ar.tolist()],
            "ma": [seasonal_ma.tolist()],
        },
        "mean": [2, 5],
        "constant": [1, 4],
        "trend": [0.1, 0.04],
    }
    z = np.pad(draw(spec, innov_file=ROWS), ((4, 0), (0, 0)))
    w = np.column_stack([z[4:, 0] - z[3:-1, 0], z[4:, 1] - z[:-4, 1]])
    left = apply(-PHI, apply(-seasonal_ar, w - spec["mean"], 4), 1)
    right = apply(sign * THETA, apply(sign * seasonal_ma, ROWS, 4), 1)
    line = spec["constant"] + np.outer(np.arange(6, 81), spec["trend"])
    np.testing.assert_allclose(left, line + right, atol=1e-10)


def test_the_first_rows_of_a_varma_have_the_stationary_moments():
    spec = {"ar": [PHI.tolist()], "ma": [THETA.tolist()], "cov": COV.tolist()}
    y = draw(spec | {"mean": [2, 5], "constant": [1, 4]}, 2, reps=20_000)
    shock = COV + THETA @ COV @ THETA.T + PHI @ COV @ THETA.T + THETA @ COV @ PHI.T
    variance = linalg.solve_discrete_lyapunov(PHI, shock)
    lagged = PHI @ variance + THETA @ COV
    expected = np.block([[variance, lagged.T], [lagged, variance]])
    np.testing.assert_allclose(np.cov(y.reshape(-1, 4).T), expected, atol=0.2)
    mean = np.add([2, 5], np.linalg.solve(np.eye(2) - PHI, [1, 4]))
    np.testing.assert_allclose(y[:, 0].mean(axis=0), mean, atol=0.06)


@pytest.mark.parametrize(
    ("spec", "variance"),
    [
        ({"ar": [0.999]}, 1 / (1 - 0.999**2)),
        ({"seasonal": {"period": 12, "ar": [0.95]}}, 1 / (1 - 0.95**2)),
        ({"seasonal": {"period": 12, "ma": [0.9]}, "cov": 2}, 3.62),
        ({"model": "arfima", "d": 0.4}, 2.0701),
        ({"model": "garch", "ar": [0.9], "omega": 0.2, "alpha": [0.1], "beta": [0.7]}, 1 / 0.19),
    ],
)
def test_the_first_row_is_already_stationary(spec, variance):
    assert draw(spec, 1, reps=1000).var() == pytest.approx(variance, rel=0.15)


def test_burn_in_rows_are_dropped_from_the_front():
    y = draw(ar=[0.8], innov_file=ROWS[:, 0], burn_in=30)
    assert y == pytest.approx(signal.lfilter([1], [1, -0.8], ROWS[:, 0])[30:])


@pytest.mark.parametrize(("model", "filtered"), [("arima", False), ("regression", True)])
def test_regressors_stand_beside_arima_errors_but_drive_a_regression(model, filtered):
    x, e = np.append(0, ROWS[1:, 0]), ROWS[:, 1]
    spec = {"model": model, "ar": [0.5], "exog": ["x"], "slopes": {"x": 2}}
    y = draw(spec, exog_file={"x": x}, innov_file=e)
    effect = signal.lfilter([2], [1, -0.5], x) if filtered else 2 * x
    assert y == pytest.approx(effect + signal.lfilter([1], [1, -0.5], e))


@pytest.mark.parametrize(("df", "scale"), [(5, np.sqrt(4 * 3 / 5)), (1.5, 2)])
def test_t_innovations_have_the_variance_if_they_have_one(df, scale):
    y = draw({"cov": 4}, 20_000, innov="t", dft=df)
    assert stats.kstest(y, stats.t(df, scale=scale).cdf).pvalue > 0.01


def test_a_multivariate_t_shares_one_chi_square_a_row():
    y = draw({"cov": COV.tolist(), "innovations": {"dist": "t", "df": 5}}, 20_000)
    distances = np.vecdot(y @ np.linalg.inv(COV * 3 / 5), y) / 2
    assert stats.kstest(distances, stats.f(2, 5).cdf).pvalue > 0.01


def test_the_bootstrap_draws_whole_rows():
    y = draw(None, 2000, innov="bootstrap", innov_file=ROWS)
    assert set(map(tuple, y)) == set(map(tuple, ROWS))


def test_stable_innovations_from_a_file_have_its_law():
    distribution = {"dist": "stable", "alpha": 1.4, "beta": 0.5, "scale": 3, "location": -2}
    rows = draw({"innovations": distribution}, 500)
    estimated = distribution | {
        key: getattr(fitstable(rows), key) for key in distribution.keys() - {"dist"}
    }
    y = draw(None, 100, innov="stable", innov_file=rows)
    assert y == pytest.approx(draw({"innovations": estimated}, 100))


@pytest.mark.parametrize(
    ("name", "k"),
    [("arma_t", 1), ("sarima", 1), ("varma", 2), ("seasonal_var", 3), ("varma_stable", 2)],
)
def test_the_sample_specs_run_and_repeat_under_a_seed(name, k):
    result = simulate(SAMPLES / f"{name}.yaml", 50, seed=1, reps=2)
    assert result.series.shape == (2, k, 50)
    assert result.warnings == ()
    assert (result.values == draw(SAMPLES / f"{name}.yaml", 50, reps=2)).all()
    assert (result.series[0] != result.series[1]).all()


def test_the_bootstrap_sample_spec_needs_its_file():
    spec = SAMPLES / "seasonal_bootstrap.yaml"
    assert draw(spec, 50, innov_file=SAMPLES / "eu_returns.csv").shape == (50, 2)
    with pytest.raises(UsageError, match="add --innov-file"):
        simulate(spec)


def test_what_is_doubtful_is_a_warning():
    assert "not invertible" in simulate(ma=[1.5]).warnings[0]
    assert "cov is not applied" in simulate({"cov": 4}, innov_file=ROWS[:, 0]).warnings[0]


@pytest.mark.parametrize(
    ("spec", "options", "error", "words"),
    [
        ({"ar": [0.7, -0.3, 0.6]}, {}, UsageError, "not stationary.*`d: 1`"),
        ({"seasonal": {"period": 4, "ar": [1]}}, {}, UsageError, "`seasonal.d: 1`"),
        ("arma(1,1)", {}, UsageError, "no values for ar, ma"),
        ({"ar": [0.5]}, {"k": 2}, UsageError, "-k is 2"),
        ({"ar": [0.5]}, {"innov_file": ROWS}, DataError, "2 columns"),
        (None, {"innov_file": ROWS, "n": 81}, DataError, "80 rows, and 81"),
        (None, {"innov_file": ROWS, "reps": 2}, UsageError, "all --reps the same"),
        (None, {"innov_file": ROWS, "innov": "gaussian"}, UsageError, "no use of"),
        ({"ar": [1 - 1e-12]}, {}, UsageError, "burn-in"),
        (
            {"model": "glm", "family": "poisson", "link": "sqrt", "constant": -1},
            {},
            UsageError,
            "mean of",
        ),
    ],
)
def test_refusals(spec, options, error, words):
    with pytest.raises(error, match=words):
        simulate(spec, **options)
