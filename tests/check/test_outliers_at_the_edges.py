"""The check `outliers` where its scan is only approximate: the first rows, and sparse data."""

import numpy as np
from scipy.signal import lfilter

from portes_cli import check
from tests.helpers import SHARED, needs_shared


def test_one_in_the_first_row_is_not_lacking_once_the_search_has_it():
    y = lfilter([1], [1, -0.5], np.random.default_rng(1).normal(size=120))
    y[0] += 15
    result = check(y, "ar(1)", outliers="auto", nrep=39)
    assert result.outliers == ["ao:1"] and not result.get("outliers").reject


@needs_shared
def test_a_shift_in_the_first_row_is_the_constant_and_no_outlier():
    result = check(
        SHARED / "data" / "canada.csv", "var(2)", outliers="auto", calendar="auto", nrep=39
    )
    assert not [name for name in result.outliers if name.endswith("1980Q1")]


def test_the_usual_values_of_sparse_counts_are_no_outliers():
    counts = np.random.default_rng(1).poisson(0.03, 3000).astype(float)
    assert check(counts, nrep=39).outliers == []
    counts[99] = 30
    assert check(counts, nrep=39).outliers == ["ao:100"]


def test_the_rounding_that_an_exact_fit_leaves_holds_no_outliers():
    assert check(np.repeat([0.0, 1.0], 50), nrep=39).outliers == ["ls:51"]
    assert check(np.eye(1, 100, 40)[0], nrep=39).outliers == ["ao:41"]
