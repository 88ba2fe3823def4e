"""Each statistic against its definition, written out slowly for one series (n, k)."""

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.api import VAR

from portes_cli import portest
from portes_cli.statistics import STATISTICS
from portes_cli.statistics.residuals import Residuals

LAGS = [1, 2, 5, 9]


def correlation(e, lag):
    e = e - e.mean(axis=0)
    root = np.linalg.cholesky(np.linalg.inv(e.T @ e))
    return root.T @ (e[lag:].T @ e[: len(e) - lag]) @ root


def toeplitz(e, m, s):
    blocks = [correlation(e, lag * s) for lag in range(m + 1)]
    rows = range(m + 1)
    return np.block([[blocks[j - i] if j >= i else blocks[i - j].T for j in rows] for i in rows])


def robust(e, m, s):
    e = e[:, 0] - e.mean()
    u = [e[j * s :] * e[: -j * s] for j in range(1, m + 1)]
    t = np.array([one.sum() / np.sqrt(one @ one) for one in u])
    matrix = np.eye(m)
    for j in range(m):
        for i in range(j):
            a, b = u[i][-len(u[j]) :], u[j]
            if abs(a @ b) / np.sqrt(a**2 @ b**2) > 2.576:
                matrix[i, j] = matrix[j, i] = a @ b / np.sqrt((a @ a) * (b @ b))
    return t @ np.linalg.solve(matrix, t)


def twin(name, e, m, s):
    n, k = e.shape
    lags = s * np.arange(1, m + 1)
    q = np.array([(correlation(e, lag) ** 2).sum() for lag in lags])
    matrix = toeplitz(e, m, s)
    determinant = np.linalg.det(matrix)
    partials = [np.linalg.solve(matrix[:j, :j], matrix[0, 1 : j + 1])[-1] for j in range(1, m + 1)]
    return {
        "box-pierce": n * q.sum(),
        "ljung-box": n * (n + 2) * (q / (n - lags)).sum(),
        "hosking": n**2 * (q / (n - lags)).sum(),
        "li-mcleod": n * q.sum() + k**2 * lags.sum() / n,
        "mahdi-mcleod": -3 * n / (2 * m + 1) * np.log(determinant),
        "pena-rodriguez": n * (1 - determinant ** (1 / m)),
        "pena-rodriguez-log": -n / (m + 1) * np.log(determinant),
        "weighted-ljung-box": n * (n + 2) * (q / (n - lags) * np.arange(m, 0, -1) / m).sum(),
        "monti": n * (n + 2) * (np.square(partials) / (n - lags)).sum(),
        "robust": robust(e[:, :1], m, s),
        "durbin-watson": ((e[m * s :] - e[: -m * s]) ** 2).sum() / (e**2).sum(),
    }[name]


def coloured(k, n=150, seed=0, weight=0.5):
    """Correlated across time and columns, so that a transposed block would show."""
    rng = np.random.default_rng(seed)
    e = rng.normal(size=(n + 1, k))
    return 3 + e[1:] + e[:-1] @ (weight * np.triu(np.ones((k, k))))


BY_LAG = [
    (name, k)
    for name, statistic in STATISTICS.items()
    if statistic.rows == "each" and statistic.in_all
    for k in ((1,) if statistic.univariate else (1, 3))
]


@pytest.mark.parametrize(("season", "squared"), [(1, False), (4, False), (1, True), (4, True)])
@pytest.mark.parametrize(("name", "k"), BY_LAG)
def test_statistic_equals_its_definition(name, k, season, squared):
    e = coloured(k)
    rows = portest(e, test=name, lags=LAGS, season=season, squared=squared, nrep=1).rows
    tested = e**2 - (e**2).mean(axis=0) if squared else e
    expected = [twin(name, tested, m, season) for m in LAGS]
    assert [row.statistic for row in rows] == pytest.approx(expected, rel=1e-9)


def test_robust_keeps_the_significant_correlations():
    e = coloured(1, n=1500, weight=0.9)
    (row,) = portest(e, test="robust", lags=4, method="asymptotic").rows
    centred = e[:, 0] - e.mean()
    products = [centred[j:] * centred[:-j] for j in range(1, 5)]
    assert row.statistic == pytest.approx(robust(e, 4, 1))
    assert row.statistic != pytest.approx(sum(u.sum() ** 2 / (u @ u) for u in products), rel=0.01)


@pytest.mark.parametrize("season", [1, 3])
@pytest.mark.parametrize("weight", [0.0, 0.2, 0.8])
def test_automatic_picks_the_lag_of_its_definition(weight, season):
    noise = np.random.default_rng(1).normal(size=206)
    y = noise[6:] + weight * (noise[3:-3] + noise[:-6])
    e, n = y - y.mean(), len(y)
    products = [e[j * season :] * e[: -j * season] for j in range(1, 11)]
    terms = np.array([n * (u.sum() / n) ** 2 / np.mean(u**2) for u in products])
    penalty = np.log(n) if terms.max() <= 2.4 * np.log(n) else 2
    best = (terms.cumsum() - penalty * np.arange(1, 11)).argmax()
    (row,) = portest(y, test="automatic", lags=10, season=season, method="asymptotic").rows
    assert (row.lag, row.df) == (best + 1, 1)
    assert row.statistic == pytest.approx(terms.cumsum()[best])


@pytest.mark.parametrize("n", [40, 41])
def test_fisher_g_is_the_largest_share_of_the_periodogram(n):
    y = coloured(1, n)[:, 0]
    waves = np.exp(2j * np.pi * np.outer(np.arange(1, (n - 1) // 2 + 1), np.arange(n)) / n)
    power = np.abs(waves @ y) ** 2
    (row,) = portest(y, test="fisher-g", method="asymptotic").rows
    assert row.statistic == pytest.approx(power.max() / power.sum())


@pytest.mark.parametrize("lags", [LAGS, [300]], ids=["dot products", "fft"])
def test_ljung_box_agrees_with_statsmodels(lags):
    y = coloured(1, 700, weight=0.1)[:, 0]
    expected = acorr_ljungbox(y, lags)
    rows = portest(y, test="ljung-box", lags=lags, method="asymptotic").rows
    assert [row.statistic for row in rows] == pytest.approx(list(expected.lb_stat))
    assert [row.p_value for row in rows] == pytest.approx(list(expected.lb_pvalue))


def test_hosking_agrees_with_statsmodels_on_a_var():
    y = coloured(3)
    expected = VAR(y).fit(2).test_whiteness(8, adjusted=True)
    (row,) = portest(y, "var(2)", test="hosking", lags=8, method="asymptotic").rows
    assert row[2:] == pytest.approx((expected.test_statistic, expected.df, expected.pvalue))


def test_durbin_watson_is_uncentred_as_in_statsmodels():
    y = coloured(1)[:, 0]
    model = {"model": "regression", "deterministic": "none"}
    (row,) = portest(y, model, test="durbin-watson", lags=1, nrep=19).rows
    assert row.statistic == pytest.approx(durbin_watson(y))
    assert row.p_value == pytest.approx(1 / 20)


@pytest.mark.parametrize(("name", "k"), [*BY_LAG, ("automatic", 1), ("fisher-g", 1)])
def test_neither_the_batch_nor_the_units_change_a_value(name, k):
    batch = np.array([coloured(k, seed=seed).T for seed in range(120)])
    compute, lags = STATISTICS[name].compute, np.array([2, 12])
    together = compute(Residuals(batch, 12), lags)
    for index, scale in ((0, 1.0), (77, 1e60), (119, 1e-60)):
        alone = compute(Residuals(scale * batch[[index]], 12), lags)
        assert alone[0] == pytest.approx(together[index], rel=1e-10)
