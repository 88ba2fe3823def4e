"""The sdist, built with no compiler, installed with only its dependencies, and run elsewhere."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.helpers import ROOT, SAMPLES


def test_a_clean_install_with_no_compiler_runs_every_command(tmp_path):
    scripts = tmp_path / "clean" / "bin"
    dropped = ("PYTHONPATH", "CC", "PORTES_KERNEL")
    environment = {key: value for key, value in os.environ.items() if key not in dropped}
    environment["PATH"] = str(scripts)

    def run(*command, status=0, folder=tmp_path):
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    run(sys.executable, "-m", "venv", "clean")
    run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "sdist",
        "-d",
        tmp_path / "sdist",
        folder=ROOT,
    )
    (sdist,) = (tmp_path / "sdist").iterdir()
    log = run(scripts / "pip", "wheel", "-v", "--no-deps", "--wheel-dir", "dist", sdist)
    assert "ziglang" in log
    (wheel,) = (tmp_path / "dist").iterdir()
    assert "-py3-none-" in wheel.name
    assert not wheel.name.endswith("-any.whl")
    assert {"portes_cli/py.typed", "portes_cli/kernel/libportes.so"} <= set(
        zipfile.ZipFile(wheel).namelist()
    )
    run(scripts / "pip", "install", "--no-compile", wheel)
    shutil.copy(SAMPLES / "air_passengers.csv", tmp_path / "air.csv")

    portes = scripts / "portes"
    run(portes, "fit", "air.csv", "--transform", "log", "-m", "auto[12]", "-o", "air.yaml")
    assert "Stationary and invertible" in run(portes, "invertq", "air.yaml")
    run(portes, "simulate", "air.yaml", "-n", "144", "--seed", "1", "-o", "replica.parquet")
    assert "ARIMA(0,1,1)(0,1,1)[12]" in run(portes, "test", "replica.parquet", "-m", "air.yaml")
    run(portes, "check", "air.csv", "--transform", "log", "-m", "air.yaml", "-o", "air.html")
    assert "<svg" in (tmp_path / "air.html").read_text(encoding="utf-8")
    assert "S0" in run(portes, "fitstable", "replica.parquet", "--transform", "diff")
    assert "portes-cli[plot]" in run(portes, "test", "air.csv", "--plot", "air.png", status=2)
    assert "portes-cli[dask]" in run(portes, "test", "air.csv", "--scheduler", "x", status=2)
