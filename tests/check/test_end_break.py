"""A break at the end fails the verdict, and neither an outlier nor a larger variance does."""

import numpy as np
import pytest
from scipy import signal, stats

from portes_cli import check
from portes_cli.numerics.tails import student_tails
from portes_cli.statistics.end_break import end_break


@pytest.fixture
def errors():
    return np.random.default_rng(0).normal(size=(200, 100))


def found_share(batch):
    return np.mean([end_break(one, None, ()).p_value <= 0.05 for one in batch])


def shifted(values, length, size):
    return values + size * (np.arange(values.shape[-1]) >= values.shape[-1] - length)


@pytest.mark.parametrize("df", [1, 2, 3, 4, 11, 30])
def test_student_tails_match_scipy(df):
    ratios = [0, 0.4, -2.5, 20]
    expected = 2 * stats.t.sf(np.abs(ratios), df)
    assert [student_tails(ratio, df) for ratio in ratios] == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("length", [4, 16])
def test_the_finding_names_the_date_and_the_shift(errors, length):
    dates = (np.datetime64("2001-01") + np.arange(100)).astype("M8[s]")
    data = {"date": dates, "y": 50 + shifted(errors[0], length, 10), "f": np.full(100, 50)}
    result = check(data, forecast="f", nrep=99)
    words = result.get("break").finding.split()
    assert result.reject and words[1] == str(dates[-length])[:10]
    assert float(words[8]) == pytest.approx(10, abs=1.5)


@pytest.mark.parametrize(("length", "size"), [(4, 10), (8, 3), (12, -2.5)])
def test_breaks_are_found(errors, length, size):
    assert found_share(shifted(errors, length, size)) > 0.9


def test_an_earlier_outlier_does_not_hide_a_break(errors):
    errors[:, 40] = 80
    assert found_share(shifted(errors, 4, 10)) > 0.9


@pytest.mark.parametrize("in_errors", [True, False])
def test_a_fit_that_bends_to_the_break_does_not_hide_it(errors, in_errors):
    if in_errors:
        batch = signal.lfilter([1], [1, -0.5], shifted(errors[:15], 4, 10))
    else:
        batch = shifted(signal.lfilter([1], [1, -0.5], errors[:15]), 4, 10)
    assert sum(check(y, "ar(1)", nrep=19).get("break").reject for y in batch) >= 13


def test_what_is_no_break(errors):
    assert found_share(errors) == found_share(shifted(errors, 1, 50)) == 0
    assert found_share(errors + np.arange(100)) == 0
    assert found_share(errors * shifted(np.ones(100), 25, 2)) < 0.02
    assert found_share(errors * shifted(np.ones(100), 6, 9)) < 0.05


def test_two_equal_sales_at_the_end_are_no_break():
    assert found_share([shifted(np.eye(100)[[10, 50]].sum(axis=0), 2, 1)]) == 0


def test_it_takes_no_level_from_the_other_questions(errors):
    result = check(errors[0], nrep=199, early_stop=False)
    assert result.p_value == result.get("autocorrelation").p_value


def test_skewed_errors_whose_variance_keeps_growing_are_no_break():
    """Their small values lie close together, and far below the mean by the early deviation."""
    errors = np.random.default_rng(0).exponential(size=(300, 150)) - 1
    assert found_share(errors * 40 ** (np.arange(150) / 150)) < 0.02


def test_one_shock_to_a_random_walk_is_no_break(errors):
    errors[:, -8] += 12
    found = [end_break(one, one.cumsum()[None], ()).p_value <= 0.05 for one in errors]
    assert np.mean(found) <= 0.02


def test_without_dates_a_finding_counts_as_the_outliers_do(errors, tmp_path):
    np.savetxt(tmp_path / "y.csv", shifted(errors[0], 4, 10), header="y", comments="")
    result = check(tmp_path / "y.csv", nrep=19)
    assert "From observation 97 in row 98 on" in result.get("break").finding
    assert "ls:97 (row 98" in result.get("outliers").finding
