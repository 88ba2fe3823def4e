"""Fixtures for every test folder."""

from typing import NamedTuple

import numpy as np
import pytest

from portes_cli.cli.exits import run_command


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def portes(capfd, monkeypatch, tmp_path):
    """Runs a command in this process and in an empty folder, which is quicker than a subprocess."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        status = run_command([str(argument) for argument in arguments])
        return Finished(status, *capfd.readouterr())

    return run


@pytest.fixture
def noise():
    """120 standard normal values that pass for white noise."""
    return np.random.default_rng(3).standard_normal(120)


@pytest.fixture
def write_csv(tmp_path):
    """Writes a mapping of columns at full precision, and gives the path."""
    import csv

    def write(columns, name="data.csv"):
        with open(tmp_path / name, "w", newline="", encoding="utf-8") as file:
            rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
            csv.writer(file, lineterminator="\n").writerows([list(columns), *rows])
        return tmp_path / name

    return write
