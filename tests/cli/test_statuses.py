"""Exit statuses, and what reaches standard error."""

import numpy as np
import pytest

import portes_cli
from tests.helpers import SAMPLES, run


@pytest.fixture
def data(write_csv, noise):
    dependent = portes_cli.simulate(ar=[0.6], n=120, seed=1).values
    return write_csv({"white": noise, "ar": dependent, "flat": np.ones(120)})


@pytest.mark.parametrize(
    ("columns", "plain", "failing"),
    [("white", 0, 0), ("white,ar", 0, 3), ("white,flat", 1, 1), ("ar,flat", 1, 1)],
)
def test_a_rejection_is_3_on_request_and_a_failure_wins(portes, data, columns, plain, failing):
    arguments = ["test", data, "--each", "-c", columns]
    assert portes(*arguments).status == plain
    assert portes(*arguments, "--fail-on-reject").status == failing


def test_a_rejection_still_writes_the_file(data, tmp_path):
    done = run("test", data, "-c", "ar", "--fail-on-reject", "-o", tmp_path / "out.csv")
    assert (done.returncode, done.stdout, done.stderr) == (3, "", "")
    assert ",true," in (tmp_path / "out.csv").read_text()


def test_alpha_sets_the_verdict(portes, data):
    assert portes("test", data, "-c", "white", "--alpha", 0.999, "--fail-on-reject").status == 3


@pytest.mark.parametrize(("ar", "status"), [("0.5", 0), ("0.7,-0.3,0.6", 3)])
def test_invertq_fails_on_request(portes, ar, status):
    assert portes("invertq", "--ar", ar).status == 0
    assert portes("invertq", "--ar", ar, "--fail-on-reject").status == status


def test_a_clean_run_is_silent_on_standard_error():
    done = run(
        "test",
        SAMPLES / "air_passengers.csv",
        "--transform",
        "log",
        "-m",
        SAMPLES / "airline.yaml",
        "--nrep",
        99,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "joint p-value" in done.stdout


def test_quiet_silences_warnings_but_not_errors(portes, data):
    arguments = ["test", data, "--each", "--nrep", 9, "-f", "csv"]
    loud, quiet = portes(*arguments), portes(*arguments, "-q")
    assert "portes: warning:" in loud.err and loud.out == quiet.out
    assert [line.split(": ")[1] for line in quiet.err.splitlines()] == ["error"]


def test_like_errors_are_told_once(portes, write_csv, noise):
    flat = {f"flat{i}": np.full(120, i + 0.5) for i in range(30)}
    path = write_csv({"good": noise + 9, "negative": noise} | flat)
    status, out, err = portes("test", path, "--each", "--transform", "log", "-f", "jsonl")
    negative, constant = err.splitlines()
    assert status == 1 and len(out.splitlines()) == 32
    assert "negative" in negative and "log needs positive" in negative
    assert "30 series (flat0, flat1, flat2, ...)" in constant and "constant" in constant


def test_the_table_of_many_series_puts_the_worst_first(portes, data):
    lines = portes("test", data, "--each").out.splitlines()
    names = [line.split()[0] for line in lines if line.startswith(("white", "ar ", "flat"))]
    assert names == ["flat", "ar", "white"]


def test_errors_whose_remedies_all_differ_take_few_lines(portes, tmp_path):
    """Each column has a word of its own, which the remedy names."""
    words = [f"x{a}{b}" for a in "abcdef" for b in "abcde"]
    rows = [[f"c{at}" for at in range(30)], *([str(at % 7)] * 30 for at in range(40)), words]
    rows += rows[1:5]
    (path := tmp_path / "words.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    status, _, err = portes("test", path, "--each", "--method", "asymptotic", "-q")
    *apart, rest = err.splitlines()
    assert (status, len(apart)) == (1, 10)
    assert "--na='xaa'" in apart[0] and "20 series (c10, c11, c12, ...), such as c10" in rest
