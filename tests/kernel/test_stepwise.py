"""The search for orders against its slow twin: the exact fit of every candidate."""

import numpy as np
import pytest

from portes_cli.kernel.optimiser import minimise
from portes_cli.kernel.stepwise import Rules, search_orders
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood, stationary_series

N = 160
RANGES = [(0, 1)] * 4 + [(0, 0)]
RULES = Rules(0, 0, False, 500, False, 1e-3, 1e-4, 1 - 1e-6, 1 - 1e-6, 1.0)


@pytest.mark.parametrize("period", [2, 12])
@pytest.mark.parametrize("slopes", [0, 3])
def test_it_ends_at_the_exact_maximum_of_a_candidate_with_no_better_neighbour(rng, period, slopes):
    truth, x = Orders(1, 0, 0, 1, period), rng.normal(size=(slopes, N))
    y = stationary_series(truth, np.array([0.7, 0.6]), rng.normal(size=(4, 1, N)))[:, 0]
    sizes = list(np.ndindex(2, 2, 2, 2))
    penalties = np.log(N) * np.sum(sizes, axis=1)

    def likelihood(sizes, series):
        return exact_likelihood(Orders(*sizes, period), series, x, profiled=bool(slopes))

    def highest(sizes):
        starts, bounds = np.zeros((len(y), sum(sizes))), Orders(*sizes).bounds(N, 1e-10)
        return minimise(likelihood(sizes, y), starts, bounds, 1e-8, 500).value

    criteria = 2 * np.array([highest(own) for own in sizes]).T + penalties
    both, offsets = [likelihood(sizes[-1], y)] * 2, np.zeros((2, len(y)))
    found = search_orders(both, RULES, RANGES, penalties.reshape(2, 2, 2, 2, 1), offsets)
    for series, own, terms, point in zip(y, criteria, *found, strict=True):
        best = tuple(terms[:4])
        least = own[[one[:2] == best[:2] or one[2:] == best[2:] for one in sizes]].min()
        value = likelihood(best, series[None]).values(point[None, : sum(best)])[0]
        assert 2 * value + penalties[sizes.index(best)] == pytest.approx(least, abs=2e-3)


def test_roots_near_the_unit_circle_are_told_from_others():
    points = np.array([[0.5, 0.5], [0.995, 0.5], [0.5, -0.995], [0.98, -0.98]])
    assert RULES.have_unit_roots(Orders(1, 1), points).tolist() == [False, True, True, False]
