"""Version, help, shell completion and start-up."""

import os
import subprocess
import sys

import pytest

import portes_cli
from tests.helpers import SAMPLES, run

SHARED_FLAGS = "--format --output --quiet"
READING = (
    "--column --each --by --time --transform --missing --delimiter --decimal --encoding --header "
    "--no-header --skip-rows --day-first --month-first"
)
# From the published interface.
FLAGS = {
    "test": f"{READING} --test --lags --model --method --order --season --squared --innov --dft "
    "--nrep --seed --ncores --scheduler --alpha --fail-on-reject --plot --acf",
    "fit": f"{READING} --model --residuals",
    "fitstable": f"{READING} --plot",
    "simulate": "-n -k --seed --reps --ar --ma --innov --dft --innov-file --burn-in --ncores "
    "--plot",
    "invertq": "--ar --ma --ma-sign --impulse --fail-on-reject",
}


def test_version(portes):
    assert portes("--version") == (0, f"portes {portes_cli.__version__}\n", "")


def test_the_bare_command_lists_the_commands(portes):
    status, out, _ = portes()
    assert status == 0 and out == portes("-h").out
    assert all(f"\n  {name} " in out for name in FLAGS)


@pytest.mark.parametrize("command", FLAGS)
def test_help_leads_with_examples_and_has_every_flag(portes, command):
    status, out, err = portes(command, "-h")
    assert (status, err) == (0, "") and out.index("Examples:") < out.index("Options:")
    words = set(out[out.index("Options:") :].replace(",", " ").split())
    assert set(f"{FLAGS[command]} {SHARED_FLAGS}".split()) <= words


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("fit", "fit fitstable"), ("test --nr", "--nrep"), ("test -t l", "ljung-box li-mcleod")],
)
def test_completion(tmp_path, typed, offered):
    shell = {
        "HOME": str(tmp_path),
        "_PORTES_COMPLETE": "complete_bash",
        "COMP_WORDS": f"portes {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    done = run(env=os.environ | shell)
    assert (done.returncode, done.stdout.split()) == (0, offered.split())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments",
    [
        ["test", SAMPLES / "lynx.csv"],
        ["test", SAMPLES / "lynx.csv", "--method", "asymptotic", "-f", "json"],
        ["test", SAMPLES / "lynx.csv", "-m", "arma(2,1)", "--nrep", "50", "-f", "csv"],
        ["simulate", "--ar", "0.5"],
    ],
)
def test_a_small_run_imports_nothing_heavy(arguments):
    script = (
        "import atexit, sys; from portes_cli.cli import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    loaded = set(done.stderr.split())
    assert done.returncode == 0 and "numpy" in loaded
    heavy = {"scipy", "statsmodels", "pandas", "pyarrow", "joblib", "matplotlib", "distributed"}
    assert not loaded & heavy
