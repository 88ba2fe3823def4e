"""Monte Carlo, joint and adjusted p-values against slow twins and other libraries."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import false_discovery_control
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.multitest import multipletests

from portes_cli import portest
from portes_cli.engine.p_values import benjamini_hochberg, bonferroni, joint_p_values


def by_the_definition(observed, simulated):
    """Rank each column of all the rows, take each row's minimum, and rank that.

    Ties go to the larger standardised score.
    """
    rows = np.vstack([observed, simulated])
    p_values = np.array([(rows >= row).mean(axis=0) for row in rows])
    minima = p_values.min(axis=1)
    spreads = rows.std(axis=0)
    scores = ((rows - rows.mean(axis=0)) / np.where(spreads > 0, spreads, 1)).max(axis=1)
    wins_tie = (minima == minima[0]) & (scores >= scores[0] - 1e-9)
    return p_values[0], ((minima < minima[0]) | wins_tie).mean()


@pytest.mark.parametrize("levels", [None, 2, 7], ids=["continuous", "2 values", "7 values"])
@pytest.mark.parametrize(("nrep", "columns"), [(1, 1), (1, 3), (19, 1), (60, 6)])
def test_joint_p_values_follow_the_definition(levels, nrep, columns):
    rng = np.random.default_rng(nrep + columns)
    shape = (nrep + 80, columns)
    draws = rng.standard_normal(shape) if levels is None else rng.integers(-1, levels - 1, shape)
    simulated, observed = np.split(draws.cumsum(axis=1).astype(float), [nrep])
    observed[:2] = [[-99], [99]]
    each, joint = joint_p_values(observed, simulated)
    expected = [by_the_definition(row, simulated) for row in observed]
    assert each.tolist() == [p_values.tolist() for p_values, _ in expected]
    assert joint.tolist() == [value for _, value in expected]


@pytest.mark.parametrize("columns", [1, 6, 60])
def test_the_joint_level_is_exact_for_any_number_of_columns(columns):
    # Theory: of 100 exchangeable rows, exactly 5 would be rejected if they were the observed one.
    rows = np.random.default_rng(columns).chisquare(3, (100, columns))
    joint = [joint_p_values(rows[[i]], np.delete(rows, i, 0))[1].item() for i in range(100)]
    assert sum(p_value <= 0.05 for p_value in joint) == 5


@pytest.mark.parametrize("value", [0.3, -0.3, 3e-20])
def test_a_tie_up_to_rounding_counts_as_extreme(value):
    simulated = value * (1 + np.array([[-2e-16], [0], [4e-16]]))
    each, joint = joint_p_values(np.array([[value]]), simulated)
    assert (each.item(), joint.item()) == (1, 1)


def test_the_engine_ranks_what_the_statistic_returned(noise):
    seen = []

    def products(residuals, lags):
        seen.append([residuals[lag:] @ residuals[:-lag] for lag in lags])
        return seen[-1]

    result = portest(noise, test=products, lags=[1, 2, 3], nrep=700)
    each, joint = by_the_definition(seen[0], seen[1:])
    assert len(seen) == 701 and len({tuple(row) for row in seen}) == 701
    assert ([row.p_value for row in result.rows], result.joint_p_value) == (each.tolist(), joint)


def test_a_monte_carlo_p_value_is_never_zero():
    result = portest(np.sin(np.arange(200) / 3), test="ljung-box", nrep=99)
    assert {row.p_value for row in result.rows} == {result.joint_p_value} == {0.01}


def test_a_small_durbin_watson_rejects(noise):
    smooth, rough = noise[1:] + noise[:-1], noise[1:] - noise[:-1]
    p_values = [portest(x, test="durbin-watson", lags=1, nrep=99).q_value for x in (smooth, rough)]
    assert p_values == [0.01, 1]


def test_the_asymptotic_joint_p_value_is_bonferroni(noise):
    series = noise[1:] + 0.4 * noise[:-1]
    p_values = acorr_ljungbox(series, [1, 2, 4])["lb_pvalue"]  # statsmodels
    result = portest(series, test="ljung-box", lags=[1, 2, 4], method="asymptotic")
    assert result.joint_p_value == pytest.approx(multipletests(p_values, method="b")[1].min())


def test_bonferroni_counts_only_the_p_values_that_exist():
    p_values = np.array([[np.nan, 0.01, 0.5], [0.6, 0.7, 0.8], [np.nan] * 3])
    np.testing.assert_array_equal(bonferroni(p_values), [0.02, 1, np.nan])


@pytest.mark.parametrize("rows", [None, 50])
def test_benjamini_hochberg_agrees_with_scipy(rows):
    p_values = np.ceil(np.random.default_rng(0).random(200) ** 3 * 50) / 50
    p_values[::7] = np.nan
    q_values, exists = benjamini_hochberg(p_values, rows), ~np.isnan(p_values)
    assert np.isnan(q_values[~exists]).all()
    assert q_values[exists] == pytest.approx(false_discovery_control(p_values[exists]), rel=1e-14)


def test_a_q_value_that_equals_alpha_is_not_rounded_past_it():
    rows, count, bad = 500, 25, 17
    assert Fraction(bad, rows) * count / bad == Fraction(5, 100)
    p_values = np.array([bad / rows] * bad + [1.0] * (count - bad))
    assert benjamini_hochberg(p_values, rows)[0] == 0.05
