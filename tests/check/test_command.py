"""What `portes check` prints and writes, for one series and for many."""

import csv
import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from portes_cli import check, simulate
from tests.helpers import SAMPLES

AIR = SAMPLES / "air_passengers.csv"


@pytest.fixture
def batch(write_csv):
    """Thirty series, of which s0 to s3 are autocorrelated, and one that is constant."""
    values = np.random.default_rng(1).normal(size=(31, 80))
    values[:4], values[30] = simulate(ar=[0.8], n=80, reps=4, seed=1).values, 1
    return write_csv({"id": np.repeat([f"s{i}" for i in range(31)], 80), "y": values.ravel()})


def test_csv_and_json_hold_the_same_rows(portes):
    arguments = ("check", AIR, "--transform", "log", "-m", "arima(0,1,1)(0,1,1)[12]", "-f")
    status, out, err = portes(*arguments, "csv")
    assert (status, err) == (0, "")
    assert out.startswith("series,check,p_value,q_value,reject,finding,n,model,error,upper_bound\n")
    rows = list(csv.DictReader(out.splitlines()))
    (result,) = json.loads(portes(*arguments, "json").out)["results"]
    names = [
        "autocorrelation",
        "season",
        "bias",
        "overall",
        "variance",
        "normality",
        "break",
        "calendar",
        "outliers",
    ]
    assert [row["check"] for row in rows] == names
    assert [float(row["p_value"]) for row in rows] == [row["p_value"] for row in result["checks"]]


def test_only_the_verdict_sets_the_exit_status(portes):
    assert portes("check", AIR).status == 0
    assert portes("check", AIR, "--fail-on-reject").status == 3
    returns = portes("check", SAMPLES / "eu_returns.csv", "-c", "DAX", "--fail-on-reject")
    assert returns.status == 0 and "Volatility clustering" in returns.out


def test_a_long_command_is_printed_on_one_line(portes, tmp_path):
    (path := tmp_path / f"{'long ' * 25}.csv").write_text(AIR.read_text())
    assert portes("check", path).out.splitlines()[-1] == check(path).next_command


def test_a_batch_shows_counts_and_the_worst_series(portes, batch):
    status, out, err = portes("check", batch, "--by", "id", "--fail-on-reject")
    assert status == 1 and "s30" in err and out.count(" passes ") < 10
    assert "4 of 30 series fail" in out and "1 more could not be tested" in out
    worst = [line.split()[0] for line in out.splitlines() if " fails " in line]
    assert sorted(worst) == ["s0", "s1", "s2", "s3"]


def test_each_check_is_adjusted_across_the_series(batch):
    """Against statsmodels' Benjamini–Hochberg."""
    results = check(batch, by="id")[:30]
    for name in ("overall", "variance"):
        rows = [result.get(name) for result in results]
        expected = multipletests([row.p_value for row in rows], method="fdr_bh")[1]
        assert [row.q_value for row in rows] == pytest.approx(expected)


def test_p_values_depend_on_neither_the_cores_nor_the_other_series(batch):
    together = check(batch, by="id", nrep=99)
    assert together == check(batch, by="id", nrep=99, ncores=2)
    alone = check(np.random.default_rng(1).normal(size=(31, 80))[7], nrep=99)
    assert [r.p_value for r in alone.checks] == [r.p_value for r in together["s7"].checks]


def test_too_few_replicates_get_a_warning(portes, batch):
    assert "no series can fail" in portes("check", AIR, "--nrep", "9").err
    assert "use --nrep 599 or more" in portes("check", batch, "--by", "id", "--nrep", "39").err


@pytest.mark.parametrize("options", [["nile.csv"], ["us_macro.csv"], ["grunfeld.csv", "--by=firm"]])
def test_plots(portes, tmp_path, options):
    done = portes("check", SAMPLES / options[0], *options[1:], "--nrep=399", "--plot", "a.svg")
    picture = (tmp_path / "a.svg").read_text()
    assert done.status == 0 and ("Quantiles" in picture or "Findings" in picture)


def test_html_is_for_check_alone(portes):
    assert portes("test", AIR, "-o", "a.html").status == 2


def test_a_report_imports_nothing_heavy(tmp_path):
    script = (
        "import atexit, sys; from portes_cli.cli import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    command = [sys.executable, "-c", script, "check", AIR, "-m", "ar(1)", "-o", tmp_path / "a.html"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "numpy" in loaded and not loaded & {
        "scipy",
        "statsmodels",
        "pandas",
        "matplotlib",
        "rich",
    }


@pytest.mark.parametrize("command", ["check --nrep 39", "test --nrep 39", "fit -m ar(1)"])
def test_a_batch_names_its_time_although_the_spans_differ(portes, write_csv, noise, command):
    years = [*range(1950, 2000), *range(1960, 2000)]
    path = write_csv({"firm": ["a"] * 50 + ["b"] * 40, "year": years, "y": noise[:90]})
    _, out, _ = portes(*command.split(), path, "--by", "firm")
    assert "Time: 'year', yearly." in out and "Span:" not in out


@pytest.mark.parametrize("name", ["net\u00a0sales", "売上\u3000高", "می\u200cفروشد"])
def test_a_name_with_a_special_space_can_be_pasted(portes, write_csv, noise, name):
    path = write_csv({name: noise.cumsum(), "other": noise})
    command = portes("check", path, "-c", name, "--nrep", 39).out.splitlines()[-1]
    assert name in command
    status, out, _ = portes(*shlex.split(command)[1:], "-f", "csv")
    assert status == 0 and out.splitlines()[1].startswith(f"{name},")
