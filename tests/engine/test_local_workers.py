"""No result depends on --ncores. Each case runs in a fresh process, where forking is safe."""

import json
import subprocess
import sys

import pytest

from tests.helpers import ROOT, SAMPLES

# Small jobs never repay the start of workers, so these are made to take every piece.
SCRIPT = """
import json, sys, threading
import portes_cli
from portes_cli.engine.workers import local as local_workers
from tests.engine.jobs import JOBS

class Eager(local_workers.LocalWorkers):
    worthwhile = property(lambda self: 0, lambda self, value: None)

    def result(self, handle):
        forked.add(self._forks)
        return super().result(handle)

local_workers.LocalWorkers = Eager
if sys.argv[1] == "spawn":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
jobs = JOBS | {"simulate": lambda **where: portes_cli.simulate(n=300, reps=4000, seed=1, **where)}
found = {}
for name in sys.argv[2:] or jobs:
    forked = set()
    spread, alone = jobs[name](ncores=2), jobs[name]()
    same = (spread.values == alone.values).all() if name == "simulate" else spread == alone
    found[name] = [bool(same), *forked]
print(json.dumps(found))
"""


def compare(*arguments):
    command = [sys.executable, "-c", SCRIPT, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_forked_workers_give_the_same_results():
    found = compare("fork")
    assert len(found) > 5 and found == {name: [True, True] for name in found}


def test_spawned_workers_give_the_same_results():
    names = ["arma", "many", "own code"]
    assert compare("spawn", *names) == {name: [True, False] for name in names}


def test_all_cores(portes):
    arguments = ["test", SAMPLES / "lynx.csv", "-f", "csv"]
    assert portes(*arguments, "--ncores", -1) == portes(*arguments)
