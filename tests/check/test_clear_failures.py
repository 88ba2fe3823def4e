"""A question that has clearly failed stops, and says that its p-value is a bound."""

import numpy as np
import pytest

from portes_cli import check

WALK = np.random.default_rng(1).normal(size=80).cumsum()


@pytest.mark.parametrize(
    ("options", "nrep", "is_bound"),
    [
        ({}, 199, True),
        ({"alpha": 0.1}, 99, True),
        ({"alpha": 0.01}, 1000, False),
        ({"nrep": 1000}, 1000, False),
        ({"early_stop": False}, 1000, False),
    ],
)
def test_it_stops_at_a_tenth_of_alpha_unless_more_was_asked_for(options, nrep, is_bound):
    result = check(WALK, **options)
    row = result.to_dict()["checks"][0]
    assert (row["nrep"], row["p_value"], row["upper_bound"]) == (nrep, 1 / (nrep + 1), is_bound)
    assert ("p-value at most" in str(result)) == is_bound


def test_one_bad_series_in_a_batch_keeps_the_resolution_that_its_q_value_needs():
    others = np.random.default_rng(2).normal(size=(80, 19))
    bad = check(np.column_stack([WALK, others]), each=True)[0]
    assert bad.reject and bad.get("overall").nrep == 399
