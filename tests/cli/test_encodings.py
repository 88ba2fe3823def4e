"""Streams that are not UTF-8, as redirected output on Windows is."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stdout

import pytest

import portes_cli
from portes_cli.results.spelling import SPELL_OUT
from tests.helpers import PORTES, SAMPLES


@pytest.mark.parametrize(("command", "spelled"), [("test", b"chi\xb2"), ("invertq", b"Psi0")])
def test_help_under_cp1252(command, spelled):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*PORTES, command, "--help"], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and spelled in done.stdout


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_result_prints(encoding):
    lynx = SAMPLES / "lynx.csv"
    results = [
        portes_cli.portest(lynx, "ar(2)", nrep=19, acf=True),
        portes_cli.portest(SAMPLES / "eu_returns.csv", each=True, method="asymptotic"),
        portes_cli.fit(lynx, "arma(1,1)"),
        portes_cli.fitstable(lynx),
        portes_cli.invertq(ar=[0.5], impulse=2),
        portes_cli.simulate(n=3),
    ]
    for result in results:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)):
            print(result, flush=True)
            printed = sys.stdout.buffer.getvalue().decode(encoding)
        assert len(printed.splitlines()) == len(str(result).splitlines())
        assert "\\u" not in printed and "---" in printed


def test_symbols_are_spelled_out_and_names_are_not_lost():
    assert "α ≤ Ψ₀ é 日".encode("ascii", SPELL_OUT) == rb"alpha <= Psi0 e \u65e5"
