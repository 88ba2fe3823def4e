"""The study's part on `portes check`: its level, and its power against seasonality."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

import numpy as np

from benchmarks import noises
from benchmarks.reporting import print_table
from benchmarks.trials import ALPHA, Cell, Choice, results_of, standard_error, with_options

BAND = (0.035, 0.065)
ALLOWED_LOSS = 0.10
CHECKS = ("overall", "autocorrelation", "season", "bias", "calendar", "variance", "normality")


def _lognormal(rng, reps, n):
    return rng.lognormal(size=(reps, n, 1))


def _ar_with_tripled_spread(rng, reps, n):
    values = noises.tripled_spread(rng, reps, n)
    for t in range(1, n):
        values[:, t] += 0.6 * values[:, t - 1]
    return values


def _wave(height, rng, reps, n):
    return rng.standard_normal((reps, n, 1)) + height * np.sin(np.pi * np.arange(n) / 6)[:, None]


def _null(name, truth, n, model=None, step="M", series=1000):
    return Cell(name, truth, n, model, series=series, nrep=19, step=step, command="check")


HEAVY = {"innovations": {"dist": "t", "df": 3}}
AIRLINE = {"d": 1, "ma": [-0.4], "seasonal": {"period": 12, "d": 1, "ma": [-0.55]}}
TAILS, BOTH = ("normality",), ("variance", "normality")
# Each truth, and the questions whose own null it breaks.
NULLS = [
    (_null("Gaussian noise", {}, 120), ()),
    (_null("t(3) noise", HEAVY, 120), TAILS),
    (_null("Lognormal noise", _lognormal, 120), TAILS),
    (_null("Counts that are 80% zeros", partial(noises.intermittent, 0.2), 120), TAILS),
    (_null("Standard deviation tripled in the last quarter", noises.tripled_spread, 200), BOTH),
    (_null("GARCH with t(5), daily", noises.PERSISTENT_GARCH, 500, step="D"), BOTH),
    (_null("3 series with a common volatility", noises.common_volatility, 200), BOTH),
    (
        _null("AR(1), standard deviation tripled; ar(1)", _ar_with_tripled_spread, 120, "ar(1)"),
        BOTH,
    ),
    (_null("Airline with t(3); itself", AIRLINE | HEAVY, 144, "arima(0,1,1)(0,1,1)[12]"), TAILS),
]


def _season(name, truth, n, period, step):
    return Cell(name, truth, n, "ar(1)", series=500, nrep=199, step=step), period


def _seasonal_ar(coefficient, n, period, step):
    truth = {"seasonal": {"period": period, "ar": [coefficient]}}
    return _season(f"Seasonal AR {coefficient}, period {period}", truth, n, period, step)


# Each is sized so that the best test has a power near a half, where a loss shows most.
SEASONS = [
    _seasonal_ar(0.2, 144, 12, "M"),
    _seasonal_ar(-0.2, 144, 12, "M"),
    _season("A wave of height 0.45, period 12", partial(_wave, 0.45), 144, 12, "M"),
    _seasonal_ar(0.15, 260, 52, "W"),
    _seasonal_ar(0.08, 1008, 168, "h"),
]


def rejection_rates(cell: Cell) -> tuple[dict[str, float], int]:
    results = results_of(cell)
    rows = [row for result in results for row in result["checks"]]
    rates = {
        name: fmean(row["p_value"] <= ALPHA for row in rows if row["check"] == name)
        for name in {row["check"] for row in rows}
    }
    return rates, len(results)


def _percentage(rate: float | None, null_is_true: bool) -> str:
    if rate is None:
        return "–"
    if not null_is_true:
        return f"({100 * rate:.0f})"
    return f"{100 * rate:.1f}" if BAND[0] <= rate <= BAND[1] else f"**{100 * rate:.1f}**"


def _level_rows(nulls: list[tuple[Cell, tuple[str, ...]]]) -> Iterator[list[object]]:
    for cell, broken in nulls:
        rates, count = rejection_rates(cell)
        shown = (_percentage(rates.get(name), name not in broken) for name in CHECKS)
        yield [cell.name, cell.n, count, standard_error(count), *shown]


def best_test(cell: Cell, period: int) -> tuple[float, str]:
    """The power of the best call that is aimed at this season, chosen with hindsight."""
    lags = f"1:{min((cell.n - 2) // period, 10)}"
    aimed = with_options(cell, season=period, lags=lags, test="mahdi-mcleod,ljung-box")
    results = results_of(aimed)
    return max(
        (
            fmean(result["rows"][place]["p_value"] <= ALPHA for result in results),
            f"`--season {period} --lags {row['lag']} --test {row['test']}`",
        )
        for place, row in enumerate(results[0]["rows"])
    )


def _power_rows(seasons: list[tuple[Cell, int]]) -> Iterator[list[object]]:
    for cell, period in seasons:
        best, call = best_test(cell, period)
        rates, count = rejection_rates(cell._replace(command="check"))
        verdict, season, rival = (
            f"{100 * x:.0f}" for x in (rates["overall"], rates["season"], best)
        )
        if best - rates["overall"] > ALLOWED_LOSS:
            verdict = f"**{verdict}**"
        yield [cell.name, cell.n, count, standard_error(count, best), verdict, season, rival, call]


def main(choice: Choice) -> None:
    nulls, seasons = (
        [(choice.sized(cell), more) for cell, more in cells if choice.wants("check", cell)]
        for cells in (NULLS, SEASONS)
    )
    if nulls:
        title = "`portes check`: level, or in brackets the power where a question's null is false"
        print_table(title, ["Truth; model", "n", "Series", "s.e.", *CHECKS], _level_rows(nulls))
    if seasons:
        title = "`portes check`: power against seasonality that an AR(1) leaves out"
        headers = ["Truth", "n", "Series", "s.e.", "overall", "season", "Best test", "Its options"]
        print_table(title, headers, _power_rows(seasons))
