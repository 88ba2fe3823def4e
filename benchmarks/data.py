"""The seeded data of the speed benchmark, made on demand."""

import json
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import portes_cli
from benchmarks.reporting import SAMPLES

ARMA = {"ar": [0.7], "ma": [0.3]}
_GARCH = {"model": "garch", "ar": [0.37, 0.22, 0.25], "omega": 0.1, "alpha": 0.27, "beta": 0.71}
_TAR = {
    "model": "tar",
    "delay": 3,
    "threshold": 0,
    "lower": {"constant": 0.5, "ar": [0.8]},
    "upper": {"constant": -0.5, "ar": [0.9, -0.3, -0.2]},
}
_TRIVARIATE = {
    "ar": [[[0.5, 0.1, 0], [0.2, 0.3, 0.1], [0, 0.2, 0.4]]],
    "ma": [[[0.3, 0, 0.1], [0, 0.2, 0], [0.1, 0, 0.4]]],
}
_AUTO = dict.fromkeys("pdq", "auto")
_DAILY_MODEL = _AUTO | {
    "seasonal": _AUTO | {"period": 7},
    "fourier": [{"period": 365.25, "harmonics": 28}],
}


def _drifting(period: int) -> dict[str, Any]:
    """Errors with a season that changes slowly."""
    return {"ar": [0.8], "ma": [0.2], "seasonal": {"period": period, "d": 1, "ma": [-0.8]}}


def _write(path: Path, columns: dict[str, Any]) -> None:
    if path.suffix == ".parquet":
        pq.write_table(pa.table(columns), path)
    else:
        table = np.column_stack(list(columns.values()))
        np.savetxt(path, table, "%.10g", ",", header=",".join(columns), comments="")


def _simulated(spec: Any, n: int, path: Path, **options: Any) -> None:
    _write(path, portes_cli.simulate(spec, n, seed=1, **options).to_columns())


def _rates(path: Path) -> None:
    _write(path, {"rate": np.exp(0.006 * portes_cli.simulate({"d": 1}, 2513, seed=1).values)})


def _regression(path: Path) -> None:
    x1, x2, noise = np.random.default_rng(1).standard_normal((3, 1000))
    _write(path, {"y": 1 + x1 - x2 + noise, "x1": x1, "x2": x2})


def _stores(count: int, spec: Any, path: Path) -> None:
    units = portes_cli.simulate(spec, 200, seed=1, reps=count).values.ravel()
    names = pa.array([f"store-{index}" for index in range(count)])
    days = np.datetime64("2024-01-01") + np.tile(np.arange(200), count)
    _write(
        path, {"store": names.take(np.repeat(np.arange(count), 200)), "date": days, "units": units}
    )


def _air_with_gaps(path: Path) -> None:
    y = np.log(np.loadtxt(SAMPLES / "air_passengers.csv", delimiter=",", skiprows=1, usecols=-1))
    y[np.random.default_rng(1).choice(range(1, len(y) - 1), len(y) // 10, replace=False)] = np.nan
    _write(path, {"log_passengers": y})


def _five(path: Path) -> None:
    ar, ma = 0.4 * np.eye(5) + np.random.default_rng(1).uniform(-0.15, 0.15, (2, 5, 5))
    _simulated({"ar": [ar], "ma": [ma]}, 2000, path)


def _seasonal(n: int, step: str, waves: dict[float, int], errors: Any, path: Path) -> None:
    """So many harmonics of each period, about ARIMA errors."""
    rng, t = np.random.default_rng(1), np.arange(n)
    y = 200 + portes_cli.simulate(errors, n, seed=1).values.ravel()
    for period, harmonics in waves.items():
        for j in range(1, harmonics + 1):
            y = y + 12 / j * np.sin(2 * np.pi * (j * t / period + rng.random()))
    times = np.datetime64("1994-01-03T00:00") + t.astype(f"m8[{step}]")
    rows = (f"{time},{value:.6g}\n" for time, value in zip(times.astype(str), y, strict=True))
    path.write_text("time,y\n" + "".join(rows))


def _year_of_five_minutes(gap: bool, path: Path) -> None:
    spec = {"ar": [0.7], "seasonal": {"period": 288, "d": 1}}
    y = np.array(portes_cli.simulate(spec, 105_120, seed=1).values).ravel()
    y[50_000] = np.nan if gap else y[50_000]
    _write(path, {"y": y})


def _retail_sales(count: int, path: Path) -> None:
    """In logarithms, the airline model with a trading-day effect, a level shift and a late fall."""
    spec = {"d": 1, "ma": [-0.5], "seasonal": {"period": 12, "d": 1, "ma": [-0.7]}, "cov": 2e-4}
    months, t = np.datetime64("1992-01") + np.arange(349), np.arange(348)
    days = months.astype("M8[D]")
    events = 0.02 * np.busday_count(days[:-1], days[1:], weekmask="Fri Sat") - 0.1 * (t >= 200)
    events -= 0.3 * (t >= 339) * 0.7 ** np.maximum(t - 339, 0)
    noise = np.reshape(portes_cli.simulate(spec, 348, seed=1, reps=count).values, (count, -1))
    values = np.exp(7 + events + noise).round(2).T
    header = ",".join(["month", *(f"shop{index}" for index in range(count))])
    table = np.column_stack([months[:-1].astype(str), values])
    np.savetxt(path, table, "%s", ",", header=header, comments="")


def _spec(document: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(document))


_MAKERS: dict[str, Callable[[Path], None]] = {
    "rates.csv": _rates,
    "macro.csv": partial(_simulated, {"ar": [0.9 * np.eye(4)], "trend": 0.01}, 84),
    "var3.yaml": partial(_spec, {"model": "var", "p": 3, "deterministic": "both"}),
    "arma.csv": partial(_simulated, ARMA, 1000),
    "regression.csv": _regression,
    "air_gaps.csv": _air_with_gaps,
    "days.csv": partial(_seasonal, 2191, "D", {7: 3, 365.25: 28}, _drifting(7)),
    "days.yaml": partial(_spec, _DAILY_MODEL),
    "weeks.csv": partial(_seasonal, 1565, "W", {52.18: 6}, {"d": 1, "ma": [-0.6]}),
    "half_hours.csv": partial(_seasonal, 4032, "30m", {48: 6, 336: 5}, _drifting(48)),
    "year_of_half_hours.csv": partial(_seasonal, 17_520, "30m", {48: 6, 336: 5}, _drifting(48)),
    "minutes.csv": partial(_seasonal, 43_200, "m", {1440: 8, 10_080: 3}, {"ar": [0.6, 0.3]}),
    "sales.csv": partial(_retail_sales, 1),
    "shops.csv": partial(_retail_sales, 44),
    "no_gap.csv": partial(_year_of_five_minutes, False),
    "one_gap.csv": partial(_year_of_five_minutes, True),
    "five.csv": _five,
    "garch.csv": partial(_simulated, _GARCH, 253),
    "tar.csv": partial(_simulated, _TAR, 57),
    "arfima.csv": partial(_simulated, {"model": "arfima", "d": 0.25}, 1000),
    "varma.csv": partial(_simulated, SAMPLES / "varma.yaml", 200),
    "varma11.yaml": partial(_spec, {"model": "varma", "p": 1, "q": 1, "deterministic": "both"}),
    "trivariate.yaml": partial(_spec, _TRIVARIATE),
    "stores_arma.parquet": partial(_stores, 200, ARMA),
    "stores_10k.parquet": partial(_stores, 10_000, None),
    "stores_100k.parquet": partial(_stores, 100_000, None),
    "long_1m.parquet": partial(_simulated, None, 1_000_000),
    "long_10m.parquet": partial(_simulated, None, 10_000_000),
}


def provide(folder: Path, arguments: list[str]) -> None:
    """Make the input files that a command names."""
    for name in arguments:
        if name in _MAKERS and not (folder / name).exists():
            _MAKERS[name](folder / name)
        elif (SAMPLES / name).is_file():
            shutil.copy(SAMPLES / name, folder)
