"""A small, seeded version of `make study`, through the same pipe.

The expected rate is the nominal 5%. With 600 series and 4 seeds, its standard error is about 1%.
"""

import pytest

from benchmarks import designs
from benchmarks.study import ALPHA, rejection_rates

CELLS = {cell.name: cell for cell in (designs.PAPER[0], *designs.FAMILIES, *designs.NOISES)}


def small(cell, *options):
    rates = rejection_rates(cell._replace(series=600), *options, seeds=4)
    assert rates.pop(("failed", "")) == 0
    return rates


@pytest.mark.parametrize("name", ["VAR(1), k = 2", "AR(2)", "GARCH noise, `--innov wild`"])
def test_monte_carlo_p_values_keep_their_level(name):
    rates = small(CELLS[name])
    assert len(rates) == 5
    assert all(0.02 <= rate <= 0.08 for rate in rates.values()), rates


def test_chi_square_p_values_do_not_in_the_papers_design():
    rates = small(CELLS["VAR(1), k = 2"], "--method=asymptotic")
    assert rates["mahdi-mcleod", "30"] > 2 * ALPHA


def test_a_wrong_model_is_mostly_rejected():
    assert small(designs.POWER[2])["mahdi-mcleod", "5"] > 0.5
