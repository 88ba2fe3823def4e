"""`make study`: level and power, by putting simulated series through `portes test --by`.

Name parts to run only those; `PARTS` lists them.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean

from benchmarks import designs
from benchmarks.claims import ASYMPTOTIC, CLAIMS, OUTCOMES, Claim
from benchmarks.reporting import print_table
from benchmarks.trials import ALPHA, SEEDS, Cell, results_of, with_options

LAGS = (5, 10, 20, 30)
BAND = (0.035, 0.065)

Rates = dict[tuple[str, int | str], float]


def rejection_rates(cell: Cell, seeds: int = SEEDS) -> tuple[Rates, int]:
    """By test and lag, with `joint` among the lags; and the number of series tested."""
    results = results_of(with_options(cell, "--lags", ",".join(map(str, LAGS))), seeds)
    rejected = defaultdict(list)
    for result in results:
        for row in result["rows"]:
            for lag, p_value in ((row["lag"], row["p_value"]), ("joint", result["joint_p_value"])):
                if p_value is not None:
                    rejected[row["test"], lag].append(p_value <= ALPHA)
    return {key: fmean(found) for key, found in rejected.items()}, len(results)


def claimed_rate(claim: Claim, seeds: int = SEEDS) -> float:
    return fmean(map(OUTCOMES[claim.counted], results_of(claim.cell, seeds)))


def percentage(rate: float | None, band: Sequence[float] = (0, 1)) -> str:
    if rate is None:
        return "–"
    return f"{100 * rate:.1f}" if band[0] <= round(rate, 3) <= band[1] else f"**{100 * rate:.1f}**"


def _by_lag(rates: Rates, lags: Sequence[int | str], band: Sequence[float] = (0, 1)) -> list[str]:
    by_lag = {lag: rate for (_, lag), rate in rates.items()}
    return [percentage(by_lag.get(lag), band) for lag in lags]


def level(title: str, cells: list[Cell]) -> None:
    def rows() -> Iterator[list[object]]:
        for cell in cells:
            (rates, tested), asymptotic = rejection_rates(cell), {}
            if "durbin-watson" not in cell.options:
                asymptotic = rejection_rates(with_options(cell, ASYMPTOTIC))[0]
            monte_carlo = _by_lag(rates, (*LAGS, "joint"), BAND)
            yield [cell.name, cell.n, tested, *monte_carlo, ", ".join(_by_lag(asymptotic, LAGS))]

    headers = ["Null", "n", "Series", *(f"m = {lag}" for lag in LAGS), "Joint", "χ², by m"]
    print_table(title, headers, rows())


def claims() -> None:
    def rows(own: list[Claim]) -> Iterator[list[object]]:
        for claim in own:
            cell, counted, *band = claim
            allowed = "{:g} to {:g}".format(*(round(100 * end, 1) for end in band))
            rate = percentage(claimed_rate(claim), band)
            yield [cell.name, cell.n, cell.series, counted, rate, allowed]

    for title, own in CLAIMS.items():
        print_table(title, ["Truth", "n", "Series", "Counted", "%", "Allowed"], rows(own))


def power() -> None:
    tests = ("mahdi-mcleod", "ljung-box")

    def rows() -> Iterator[list[object]]:
        for cell in designs.POWER:
            rates = rejection_rates(with_options(cell, "--test", ",".join(tests)))[0]
            pairs = (" / ".join(f"{100 * rates[test, lag]:.0f}" for test in tests) for lag in LAGS)
            yield [cell.name, cell.n, *pairs]

    headers = ["Truth; fitted model", "n", *(f"m = {lag}" for lag in LAGS)]
    print_table("Power: Mahdi–McLeod / Ljung–Box", headers, rows())


PARTS = {
    "paper": partial(level, "The paper's design", designs.PAPER),
    "families": partial(level, "Each family under its own null", designs.FAMILIES),
    "noises": partial(level, "Changing variance and heavy tails", designs.NOISES),
    "limits": partial(level, "Harder cases", designs.LIMITS),
    "claims": claims,
    "power": power,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
