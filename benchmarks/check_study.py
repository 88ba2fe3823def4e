"""Level and power of `portes check`, by putting simulated series through the real command.

It is a part of `make study`, and runs alone as `python -m benchmarks.check_study`.
"""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

import numpy as np

import portes_cli
from benchmarks import noises
from benchmarks.reporting import print_table
from benchmarks.trials import ALPHA, Cell, results_of

BAND = (0.035, 0.065)
ALLOWED_LOSS = 0.10
CHECKS = ("overall", "autocorrelation", "season", "bias", "variance", "normality")
SEEDS = 10


def _from_spec(spec, rng, reps, n):
    seed = int(rng.integers(1 << 30))
    return portes_cli.simulate(spec, n, reps=reps, seed=seed).values[..., None]


def _lognormal(rng, reps, n):
    return rng.lognormal(size=(reps, n, 1))


def _ar_with_tripled_spread(rng, reps, n):
    values = noises.tripled_spread(rng, reps, n)
    for t in range(1, n):
        values[:, t] += 0.6 * values[:, t - 1]
    return values


def _wave(period, height, rng, reps, n):
    wave = height * np.sin(2 * np.pi * np.arange(n) / period)
    return rng.standard_normal((reps, n, 1)) + wave[:, None]


def _null(name, truth, n, model=None, step="M", series=2000):
    maker = truth if callable(truth) else partial(_from_spec, truth)
    return Cell(name, maker, n, model, series=series, step=step, command="check")


HEAVY = {"innovations": {"dist": "t", "df": 3}}
AIRLINE = {"d": 1, "ma": [-0.4], "seasonal": {"period": 12, "d": 1, "ma": [-0.55]}}
# Each null, and the questions whose own null it breaks.
NULLS = [
    (_null("Gaussian noise", {}, 120), ()),
    (_null("t(3) noise", HEAVY, 120), ("normality",)),
    (_null("Lognormal noise", _lognormal, 120), ("normality",)),
    (_null("Spread tripled in the last quarter", noises.tripled_spread, 200), CHECKS[-2:]),
    (_null("GARCH with t(5), daily", noises.PERSISTENT_GARCH, 500, step="D"), CHECKS[-2:]),
    (_null("3 series, common volatility", noises.common_volatility, 200, series=1000), CHECKS[-2:]),
    (_null("AR(1), spread tripled; ar(1)", _ar_with_tripled_spread, 120, "ar(1)"), CHECKS[-2:]),
    (_null("Airline model; itself", AIRLINE, 144, "arima(0,1,1)(0,1,1)[12]", series=1000), ()),
]


def _seasonal_ar(period, coefficient):
    return partial(_from_spec, {"seasonal": {"period": period, "ar": [coefficient]}})


# Each is sized so that the best test has a power near a half, where a loss shows most.
SEASONS = [
    (12, Cell("Seasonal AR 0.2, monthly", _seasonal_ar(12, 0.2), 144, "ar(1)", step="M")),
    (12, Cell("Seasonal AR −0.2, monthly", _seasonal_ar(12, -0.2), 144, "ar(1)", step="M")),
    (12, Cell("A wave of height 0.45, monthly", partial(_wave, 12, 0.45), 144, "ar(1)", step="M")),
    (52, Cell("Seasonal AR 0.15, weekly", _seasonal_ar(52, 0.15), 260, "ar(1)", step="W")),
    (168, Cell("Seasonal AR 0.08, hourly", _seasonal_ar(168, 0.08), 1008, "ar(1)", step="h")),
]
POWER_SERIES = 600


def rejection_rates(cell: Cell) -> dict[str, float]:
    rows = [row for result in results_of(cell, SEEDS) for row in result["checks"]]
    names = dict.fromkeys(row["check"] for row in rows)
    return {
        name: fmean(row["p_value"] <= ALPHA for row in rows if row["check"] == name)
        for name in names
    }


def _percentage(rate: float | None, is_true: bool) -> str:
    if rate is None:
        return "–"
    if not is_true:
        return f"({100 * rate:.0f})"
    return f"{100 * rate:.1f}" if BAND[0] <= rate <= BAND[1] else f"**{100 * rate:.1f}**"


def level() -> None:
    def rows() -> Iterator[list[object]]:
        for cell, false in NULLS:
            rates = rejection_rates(cell)
            shown = (_percentage(rates.get(name), name not in false) for name in CHECKS)
            yield [cell.name, cell.n, cell.series, *shown]

    title = "`portes check`: level, with the power in brackets where a question's null is false"
    print_table(title, ["Truth; fitted model", "n", "Series", *CHECKS], rows())


def best_test(cell: Cell, period: int) -> tuple[float, str]:
    """The power of the best of the calls that are aimed at this season, chosen with hindsight."""
    cycles = min((cell.n - 2) // period, 10)
    options = (f"--season={period}", f"--lags=1:{cycles}", "--test=mahdi-mcleod,ljung-box")
    results = results_of(cell._replace(options=options), SEEDS)
    return max(
        (
            fmean(result["rows"][place]["p_value"] <= ALPHA for result in results),
            f"`--season {period} --lags {row['lag']} --test {row['test']}`",
        )
        for place, row in enumerate(results[0]["rows"])
    )


def power() -> None:
    def rows() -> Iterator[list[object]]:
        for period, cell in SEASONS:
            sized = cell._replace(series=POWER_SERIES)
            best, call = best_test(sized, period)
            rates = rejection_rates(sized._replace(command="check"))
            verdict = f"{100 * rates['overall']:.0f}"
            if best - rates["overall"] > ALLOWED_LOSS:
                verdict = f"**{verdict}**"
            yield [
                cell.name,
                cell.n,
                verdict,
                f"{100 * rates['season']:.0f}",
                f"{100 * best:.0f}",
                call,
            ]

    headers = ["Truth", "n", "overall", "season", "Best test", "Its options"]
    print_table("`portes check`: power against a season that an AR(1) lacks", headers, rows())


def main() -> None:
    level()
    power()


if __name__ == "__main__":
    main()
