"""Small, seeded versions of `make study`, through the same command.

The expected rate is the nominal 5%. With 600 series, its standard error is about 1%.
"""

import pytest

from benchmarks import designs
from benchmarks.claims import ASYMPTOTIC, CLAIMS
from benchmarks.study import claimed_rate, rejection_rates
from benchmarks.trials import ALPHA, with_options

CELLS = {cell.name: cell for cell in (designs.PAPER[0], *designs.FAMILIES, *designs.NOISES)}


def small(cell, *options):
    rates, tested = rejection_rates(with_options(cell, *options)._replace(series=600, nrep=99), 4)
    assert tested == 600
    return rates


@pytest.mark.parametrize("name", ["VAR(1), k = 2", "AR(2)", "GARCH noise, `--innov wild`"])
def test_monte_carlo_p_values_keep_their_level(name):
    rates = small(CELLS[name])
    assert len(rates) == 5
    assert all(0.02 <= rate <= 0.08 for rate in rates.values()), rates


def test_chi_square_p_values_do_not_in_the_papers_design():
    assert small(CELLS["VAR(1), k = 2"], ASYMPTOTIC)["mahdi-mcleod", 30] > 2 * ALPHA


def test_a_wrong_model_is_mostly_rejected():
    assert small(designs.POWER[2])["mahdi-mcleod", 5] > 0.5


@pytest.mark.parametrize(
    "claim",
    [
        pytest.param(claim, id=f"{title}: {claim.cell.name}")
        for title, own in CLAIMS.items()
        for claim in own
        if claim.cell.n < 1000 or claim.cell.model is None
    ],
)
def test_no_wrong_verdict_passes_in_silence(claim):
    cell = claim.cell._replace(series=300, nrep=min(claim.cell.nrep, 199))
    # Two standard errors of a rate near 5%.
    assert claim.least - 0.025 <= claimed_rate(claim._replace(cell=cell), 2) <= claim.most + 0.025
