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


def _spec(document: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(document))


_MAKERS: dict[str, Callable[[Path], None]] = {
    "rates.csv": _rates,
    "macro.csv": partial(_simulated, {"ar": [0.9 * np.eye(4)], "trend": 0.01}, 84),
    "var3.yaml": partial(_spec, {"model": "var", "p": 3, "deterministic": "both"}),
    "arma.csv": partial(_simulated, ARMA, 1000),
    "regression.csv": _regression,
    "air_gaps.csv": _air_with_gaps,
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
