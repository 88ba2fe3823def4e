"""The wheel, installed with only its own dependencies and run away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.helpers import ROOT, SAMPLES


def test_a_clean_install_runs_all_five_commands(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def run(*command, status=0):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    run(sys.executable, "-m", "venv", "clean")
    scripts = tmp_path / "clean" / "bin"
    run(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
    (wheel,) = (tmp_path / "dist").iterdir()
    assert wheel.name.endswith("-py3-none-any.whl")
    assert "portes_cli/py.typed" in zipfile.ZipFile(wheel).namelist()
    run(scripts / "pip", "install", "--no-compile", wheel)
    shutil.copy(SAMPLES / "air_passengers.csv", tmp_path / "air.csv")

    portes = scripts / "portes"
    run(portes, "fit", "air.csv", "--transform", "log", "-m", "auto[12]", "-o", "air.yaml")
    assert "Stationary and invertible" in run(portes, "invertq", "air.yaml")
    run(portes, "simulate", "air.yaml", "-n", "144", "--seed", "1", "-o", "replica.parquet")
    assert "ARIMA(0,1,1)(0,1,1)[12]" in run(portes, "test", "replica.parquet", "-m", "air.yaml")
    assert "S0" in run(portes, "fitstable", "replica.parquet", "--transform", "diff")
    assert "portes-cli[plot]" in run(portes, "test", "air.csv", "--plot", "air.png", status=2)
    assert "portes-cli[dask]" in run(portes, "test", "air.csv", "--scheduler", "x", status=2)
