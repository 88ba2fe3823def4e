"""Running the real command, and finding data."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
SHARED = ROOT.parent / "shared"
PORTES = [sys.executable, "-m", "portes_cli"]

needs_shared = pytest.mark.skipif(
    not (SHARED / "cases.json").exists(), reason="the reference folder ../shared is absent"
)


def run(*arguments, stdin="", **options):
    """The finished `portes` process, with its output as text."""
    command = [*PORTES, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, encoding="utf-8", timeout=300, **options
    )


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def output_of(*arguments, **options):
    done = run(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def csv_rows(*arguments, **options):
    return list(csv.DictReader(output_of(*arguments, "-f", "csv", **options).splitlines()))


def json_results(*arguments, **options):
    return json.loads(output_of(*arguments, "-f", "json", **options))["results"]
