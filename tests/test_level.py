"""Small, seeded versions of `make study`.

The expected rate is the nominal 5%. With 500 series, its standard error is about 1%.
"""

import pytest

from benchmarks import designs
from benchmarks.claims import CLAIMS
from benchmarks.study import LEVELS, chi_square_rates, claimed_rate, rejection_rates
from benchmarks.study import tested_at_lags as at_lags
from benchmarks.trials import ALPHA, Choice

EVERY_CELL = [cell for _, cells in LEVELS.values() for cell in cells]
CELLS = {cell.name: cell for cell in EVERY_CELL[::-1]}


def small(cell, series=500):
    results = at_lags(cell._replace(series=series), cores=1)
    assert len(results) == series
    return results


@pytest.mark.parametrize(
    "name",
    [
        "VAR(1), k = 2",
        "AR(2)",
        "GARCH noise, `--innov wild`",
        "`breusch-godfrey`, regression",
        "`arch-lm`, AR(1)",
    ],
)
def test_monte_carlo_p_values_keep_their_level(name):
    rates = rejection_rates(small(CELLS[name]))
    assert len(rates) == 5
    assert all(0.02 <= rate <= 0.08 for rate in rates.values()), rates


def test_chi_square_p_values_do_not_in_the_papers_design():
    assert chi_square_rates(small(designs.PAPER[0], 300))[-1] > 2 * ALPHA


def test_a_wrong_model_is_mostly_rejected():
    assert rejection_rates(small(designs.POWER[2], 100))["mahdi-mcleod", 5] > 0.5


@pytest.mark.parametrize("cell", EVERY_CELL, ids=lambda cell: cell.name)
def test_every_row_of_the_study_runs(cell):
    (result,) = small(cell._replace(nrep=min(cell.nrep, 10)), 1)
    assert 0 < result["joint_p_value"] <= 1


def test_rows_are_chosen_by_their_part_or_their_name():
    assert Choice(("gaps",)).cells("gaps", designs.GAPS) == designs.GAPS
    (cell,) = Choice(("egarch",), 0.1).cells("families", designs.FAMILIES)
    assert (cell.name, 10 * cell.series) == ("EGARCH(1,1)", CELLS["EGARCH(1,1)"].series)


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
    rate, _ = claimed_rate(claim._replace(cell=claim.cell._replace(series=200)), cores=1)
    # Two standard errors of a rate near 5%.
    assert claim.least - 0.03 <= rate <= claim.most + 0.03
