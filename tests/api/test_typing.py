"""What mypy tells a user of the package."""

import re
import subprocess
import sys

from tests.helpers import ROOT

PREAMBLE = """\
from typing import assert_type
from portes_cli import FitResult, PortestResult, Results, fit, portest, simulate
x = [0.1, 0.2]
""".splitlines()
ACCEPTED = [
    'assert_type(portest(x, "ar(1)", nrep=99, lags=[5]), PortestResult)',
    'assert_type(portest("a.csv"), PortestResult)',
    'assert_type(portest(["a.csv", "b.csv"]), Results[PortestResult])',
    'assert_type(portest("a.csv", by="store"), Results[PortestResult])',
    'assert_type(fit("a.csv", "ar(1)"), FitResult)',
    'assert_type(fit("a.csv", "ar(1)", each=True), Results[FitResult])',
    "simulate(seed=1)",
]
REFUSED = ['portest(x, nrep="many")', "portest(x, lagz=3)", "simulate(seeed=1)"]


def test_mypy_refuses_wrong_arguments_and_knows_the_results(tmp_path):
    lines = [*PREAMBLE, *ACCEPTED, *REFUSED]
    (tmp_path / "usage.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "usage.py"]
    command += ["--cache-dir", ROOT / ".mypy_cache" / "usage"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    faulted = dict.fromkeys(re.findall(r"usage\.py:(\d+): error", done.stdout))
    assert [lines[int(number) - 1] for number in faulted] == REFUSED, done.stdout + done.stderr
