"""`make bench`. Name some of `PARTS` to run only those."""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peers, x13
from benchmarks.data import provide
from benchmarks.reporting import PORTES, machine, print_table
from benchmarks.timing import Timing, measure

RATES = "test rates.csv --transform log,diff"
ARMA = "test arma.csv --model arma(1,1)"
AIRLINE = "test air_passengers.csv --transform log --model arima(0,1,1)(0,1,1)[12]"
BATCH = "--by store --ncores 2 -q -o out.csv"
ASYMPTOTIC = "--method asymptotic"

# The work, its command, and its targets in units and in MB.
Case = tuple[str, str, float | None, int | None]
ONE_SERIES: list[Case] = [
    ("2512 returns, asymptotic", f"{RATES} {ASYMPTOTIC}", 3.5, None),
    ("2512 returns, Monte Carlo", RATES, 3, 200),
    ("VAR(3) with trend, k = 4, n = 84", "test macro.csv -m var3.yaml -l 4:16:4", 3.5, None),
    ("ARMA(1,1), n = 1000", ARMA, 5, None),
    ("Airline model, n = 144", AIRLINE, 5, None),
    (
        "Regression, Durbin–Watson, n = 1000",
        "test regression.csv -m regression --exog x1,x2 -t durbin-watson -l 1:6",
        3,
        None,
    ),
    ("AR(3)+GARCH(1,1), n = 253", "test garch.csv -q -m ar(3)+garch(1,1)", 10, None),
    ("TAR(4,4), n = 57", "test tar.csv -m tar(4,4,3)", 4, None),
    ("ARFIMA(0,d,0), n = 1000", "test arfima.csv -m arfima(0,0)", 6, None),
    ("VARMA(1,1) with trend, k = 2, n = 200", "test varma.csv -m varma11.yaml", None, None),
    (
        "Simulate 10⁶ rows of ARMA(2,1) to Parquet",
        "simulate arma_t.yaml -n 1000000 -o out.parquet",
        6,
        None,
    ),
    (
        "The same of a trivariate VARMA(1,1)",
        "simulate trivariate.yaml -n 1000000 -o out.parquet",
        12,
        None,
    ),
]
AIR = "air_passengers.csv --transform log -q -m"
DAX = "test eu_returns.csv -c DAX -q -m"
REAL_MODELS: list[Case] = [
    (
        "Log air passengers, `arima(2,1,1)(1,1,1)[12]`",
        f"test {AIR} arima(2,1,1)(1,1,1)[12]",
        3.5,
        None,
    ),
    ("Air passengers, `ets[12]`", "test air_passengers.csv -q -m ets[12]", None, None),
    ("Lake Huron, `arma(2,2)`", "test lake_huron.csv -q -m arma(2,2)", 3, None),
    *(
        (f"DAX returns, `{model}`", f"{DAX} {model}", units, None)
        for model, units in (
            *(("arma(1,1)", 6), ("garch(1,1)", 3.5), ("arma(1,1)+garch(1,1)", 8)),
            *(("garch(1,1,t)", 6), ("gjr(1,1)", 6), ("egarch(1,1)", 6), ("egarch(1,1,t)", 6)),
        )
    ),
    (
        "US macro growth, `varma(1,1)`",
        "test us_macro.csv --transform log,diff -q -m varma(1,1)",
        50,
        None,
    ),
    (
        "Airline model, a tenth missing",
        "test air_gaps.csv --missing keep -q -m airline.yaml",
        None,
        None,
    ),
    (
        "Nile, `structural`, `--early-stop`",
        "test nile.csv -q -m structural --early-stop",
        None,
        None,
    ),
    ("`check`, airline model", f"check {AIR} airline.yaml", 4, None),
    ("`check`, `auto` on the air passengers", f"check {AIR} auto", 30, None),
    ("`fit` of a VARMA(1,1), k = 5, n = 2000", "fit five.csv -q -m varma(1,1)", None, None),
    ("`robust` at 1000 lags, n = 2512", f"{RATES} -q -t robust -l 1:1000 {ASYMPTOTIC}", None, None),
]
DAYS = "days.csv -q -m days.yaml"
LONG_SEASON = "--missing keep -q -m arima(1,0,0)(0,1,0)[288]"
LONG_SERIES: list[Case] = [
    ("`fit`, 6 years of days, `auto[7]` with 28 harmonics of 365.25", f"fit {DAYS}", 5, None),
    ("`check` of that model", f"check {DAYS}", 100, None),
    (
        "`check`, 29 years of sales, log, `auto`",
        "check sales.csv --transform log -q -m auto",
        15,
        None,
    ),
    ("`test`, log air passengers, `auto[12]`", f"test {AIR} auto[12]", 9, None),
    ("`check --follow`, 29 years of sales", "check sales.csv -q --follow", 30, None),
    ("The same, 6 years of days", "check days.csv -q --follow --holidays US", 300, None),
]
# `check` is timed on the command that it suggests first for each of these.
ADVISED = {
    "6 years of days": "days.csv",
    "12 weeks of half-hours": "half_hours.csv",
    "30 years of weeks": "weeks.csv",
    "a year of half-hours": "year_of_half_hours.csv",
    "a month of minutes": "minutes.csv",
}
MANY_SERIES: list[Case] = [
    ("10,000 series of 200, asymptotic", f"test stores_10k.parquet {BATCH} {ASYMPTOTIC}", 12, None),
    ("The same, 9,999 replicates", f"test stores_10k.parquet {BATCH} --nrep 9999", 25, None),
    (
        "200 series of 200, ARMA(1,1) refitted",
        f"test stores_arma.parquet {BATCH} -m arma(1,1)",
        100,
        None,
    ),
    ("One series of 10⁷, asymptotic", f"test long_10m.parquet --ncores 2 {ASYMPTOTIC}", 15, 1000),
]
# What grows, a command with a gap, and the two sizes that fill it.
GROWTH = [
    ("Series, 10⁴ to 10⁵", f"test stores_{{}}.parquet {BATCH} --nrep 9999", "10k", "100k"),
    ("Length, 10⁶ to 10⁷", f"test long_{{}}.parquet {ASYMPTOTIC}", "1m", "10m"),
    ("`--nrep`, 10⁴ to 10⁵", f"{RATES} --nrep {{}}", "10000", "100000"),
    (
        "`simulate --reps`, 10⁴ to 10⁵",
        "simulate arma_t.yaml --reps {} -o out.parquet",
        "10000",
        "100000",
    ),
]


def timed(folder: Path, *commands: str) -> list[Timing]:
    arguments = [shlex.split(command) for command in commands]
    for words in arguments:
        provide(folder, words)
    return measure(folder, *([*PORTES, *words] for words in arguments))


def against_targets(title: str, cases: list[Case], folder: Path) -> None:
    def rows() -> Iterator[list[str]]:
        for name, command, units, megabytes in cases:
            (timing,) = timed(folder, command)
            met = timing.units <= (units or 1e9) and timing.megabytes <= (megabytes or 1e9)
            target = str(units or "") + (f", {megabytes} MB" if megabytes else "")
            yield [
                name,
                f"{timing.seconds:.2f}",
                f"{timing.units:.1f}",
                f"{timing.megabytes:.0f}",
                target if met else f"{target} MISSED",
            ]

    print_table(title, ["Work", "Seconds", "Units", "Peak MB", "Target, units"], rows())


def long_series(folder: Path) -> None:
    cases = list(LONG_SERIES)
    for name, file in ADVISED.items():
        provide(folder, [file])
        first = [*PORTES, "check", file, "-q", "--format", "json"]
        (result,) = json.loads(subprocess.check_output(first, cwd=folder))["results"]
        command = f"{result['next_command'].removeprefix('portes ')} -q"
        cases.append((f"`check` of what it suggests first, {name}", command, 100, None))
    (whole,) = timed(folder, f"fit no_gap.csv {LONG_SEASON}")
    name = "`arima(1,0,0)(0,1,0)[288]`, 105,120 rows, one gap; the target is 3 times that with none"
    targets = round(3 * whole.units, 1), round(3 * whole.megabytes)
    cases.append((name, f"fit one_gap.csv {LONG_SEASON}", *targets))
    against_targets("Daily and hourly data, one core", cases, folder)


def growth(folder: Path) -> None:
    def rise(small: float, large: float, decimals: int) -> str:
        return f"{small:.{decimals}f} to {large:.{decimals}f} ({large / small:.1f}×)"

    def rows() -> Iterator[list[str]]:
        for name, command, *sizes in GROWTH:
            small, large = timed(folder, *map(command.format, sizes))
            yield [
                name,
                rise(small.seconds, large.seconds, 2),
                rise(small.megabytes, large.megabytes, 0),
            ]

    print_table("Ten times the work", ["What grows", "Seconds", "Peak MB"], rows())


def baselines(folder: Path) -> None:
    here = Path(__file__).parent
    loops = [
        ([sys.executable, str(here / "statsmodels_loop.py")], 30),
        (["Rscript", str(here / "arima_loop.R")], 300),
    ]

    def rows() -> Iterator[list[str]]:
        for name, case, command in (
            ("ARMA(1,1), n = 1000", "arma", ARMA),
            ("Airline model", "airline", AIRLINE),
        ):
            (ours,) = timed(folder, command)
            cells = [name, f"{ours.seconds:.2f}"]
            for program, replicates in loops:
                if shutil.which(program[0]) is None:
                    cells.append("not installed")
                    continue
                arguments = [*program, command.split()[1], case, str(replicates)]
                seconds = 1000 * float(subprocess.check_output(arguments, cwd=folder))
                cells.append(f"{seconds:.1f} ({seconds / ours.seconds:.0f}×)")
            yield cells

    print_table(
        "The same loop elsewhere",
        ["Seconds for 1000 replicates", "portes", "statsmodels", "base R"],
        rows(),
    )


PARTS = {
    "real-models": lambda folder: against_targets("Real series, one core", REAL_MODELS, folder),
    "one-series": lambda folder: against_targets("One series, one core", ONE_SERIES, folder),
    "many-series": lambda folder: against_targets("Large jobs, two cores", MANY_SERIES, folder),
    "long-series": long_series,
    "x13": x13.side_by_side,
    "growth": growth,
    "baselines": baselines,
    "peers": peers.side_by_side,
}

if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or PARTS:
            PARTS[part](Path(scratch))
