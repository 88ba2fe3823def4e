"""`make study`: level and power, by testing simulated series. It takes about 12 minutes on 2 cores.

Each row is printed as it finishes, with its number of series and the standard error of a 5% rate.
A rate outside its allowed range is bold.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from scipy.special import chdtrc

from benchmarks import (
    check_study,
    designs,
    events_study,
    follow_study,
    hard_data,
    kept_study,
    outlier_study,
    several_study,
)
from benchmarks.claims import CLAIMS, OUTCOMES, Claim
from benchmarks.reporting import machine, print_table
from benchmarks.trials import ALPHA, Cell, Choice, results_of, standard_error, with_options

LAGS = (5, 10, 20, 30)
BAND = (0.035, 0.065)
LEVELS = {
    "paper": ("The paper's design", designs.PAPER),
    "families": ("Each family under its own null", designs.FAMILIES),
    "choices": ("Models that each replicate chooses again", designs.CHOICES),
    "statistics": ("The other statistics", designs.STATISTICS),
    "stopping": ("Early stopping", designs.STOPPING),
    "gaps": ("A tenth of the values missing", designs.GAPS),
    "noises": ("Heteroskedasticity and heavy tails", designs.NOISES),
    "limits": ("Harder cases", designs.LIMITS),
}

Results = list[dict[str, Any]]
Rates = dict[tuple[str, int | str | None], float]


def tested_at_lags(cell: Cell, cores: int = -1) -> Results:
    return results_of(with_options(cell, lags=LAGS), cores)


def rejection_rates(results: Results) -> Rates:
    """By test and lag, with `joint` among the lags."""
    rejected = defaultdict(list)
    for result in results:
        for row in result["rows"]:
            for lag, p_value in ((row["lag"], row["p_value"]), ("joint", result["joint_p_value"])):
                if p_value is not None:
                    rejected[row["test"], lag].append(p_value <= ALPHA)
    return {key: fmean(found) for key, found in rejected.items()}


def chi_square_rates(results: Results) -> list[float]:
    """By lag, how often the same statistics pass their χ² critical value."""
    rejected = defaultdict(list)
    for row in (row for result in results for row in result["rows"] if row["df"]):
        rejected[row["lag"]].append(chdtrc(row["df"], row["statistic"]) <= ALPHA)
    return [fmean(rejected[lag]) for lag in sorted(rejected)]


def claimed_rate(claim: Claim, cores: int = -1) -> tuple[float, int]:
    """With the number of series tested."""
    results = results_of(claim.cell, cores)
    return fmean(map(OUTCOMES[claim.counted], results)), len(results)


def percentage(rate: float | None, band: Sequence[float] = (0, 1)) -> str:
    if rate is None:
        return "–"
    return f"{100 * rate:.1f}" if band[0] <= round(rate, 3) <= band[1] else f"**{100 * rate:.1f}**"


def _count(tested: int, cell: Cell) -> str:
    return str(tested) if tested == cell.series else f"{tested} of {cell.series}"


def _replicates(results: Results, cell: Cell) -> str:
    if cell.options.get("early_stop"):
        return f"{fmean(result['nrep'] for result in results):.0f} of {cell.nrep}"
    return str(cell.nrep)


def level(title: str, cells: list[Cell]) -> None:
    def rows() -> Iterator[list[object]]:
        for cell in cells:
            results = tested_at_lags(cell)
            by_lag = {lag: rate for (_, lag), rate in rejection_rates(results).items()}
            yield [
                cell.name,
                cell.n,
                _replicates(results, cell),
                _count(len(results), cell),
                standard_error(len(results)),
                *(percentage(by_lag.get(lag), BAND) for lag in (*LAGS, "joint")),
                ", ".join(map(percentage, chi_square_rates(results))) or "–",
            ]

    sizes = ["Null", "n", "nrep", "Series", "s.e."]
    if cells:
        print_table(title, [*sizes, *(f"m = {lag}" for lag in LAGS), "Joint", "χ², by m"], rows())


def claims(choice: Choice) -> None:
    def rows(own: list[Claim]) -> Iterator[list[object]]:
        for claim in own:
            cell, counted, *band = claim
            allowed = "{:g} to {:g}".format(*(round(100 * end, 1) for end in band))
            rate, tested = claimed_rate(claim)
            shown = [percentage(rate, band), standard_error(tested, rate), allowed]
            yield [cell.name, cell.n, _count(tested, cell), counted, *shown]

    headers = ["Truth", "n", "Series", "Counted", "%", "s.e.", "Allowed"]
    for title, own in CLAIMS.items():
        chosen = [claim for claim in own if choice.wants("claims", claim.cell)]
        if chosen:
            print_table(
                title, headers, rows([c._replace(cell=choice.sized(c.cell)) for c in chosen])
            )


def power(cells: list[Cell]) -> None:
    tests = ("mahdi-mcleod", "ljung-box")

    def rows() -> Iterator[list[object]]:
        for cell in cells:
            results = tested_at_lags(with_options(cell, test=tests))
            rates = rejection_rates(results)
            pairs = (" / ".join(f"{100 * rates[test, lag]:.0f}" for test in tests) for lag in LAGS)
            count = len(results)
            yield [cell.name, cell.n, _count(count, cell), standard_error(count, 0.5), *pairs]

    headers = ["Truth; fitted model", "n", "Series", "s.e.", *(f"m = {lag}" for lag in LAGS)]
    if cells:
        print_table("Power: Mahdi–McLeod / Ljung–Box", headers, rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    others = ("claims", "power", "check", "events", "hard", "outliers", "kept", "advice", "public")
    parts = ", ".join([*LEVELS, *others, *several_study.PARTS])
    parser.add_argument("words", nargs="*", help=f"a part ({parts}), or words of a row's name")
    parser.add_argument("--share", type=float, default=1.0, help="of the series, such as 0.1")
    arguments = parser.parse_args()
    choice, start = Choice(tuple(arguments.words), arguments.share), time.perf_counter()
    for part, (title, cells) in LEVELS.items():
        level(title, choice.cells(part, cells))
    claims(choice)
    power(choice.cells("power", designs.POWER))
    check_study.main(choice)
    events_study.main(choice)
    hard_data.main(choice)
    outlier_study.main(choice)
    kept_study.main(choice)
    follow_study.main(choice)
    several_study.main(choice)
    print(f"\nIt took {(time.perf_counter() - start) / 60:.1f} minutes on {machine()}.")


if __name__ == "__main__":
    main()
