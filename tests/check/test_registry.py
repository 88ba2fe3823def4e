"""A question is one class and one registry line: nothing else needs to know of it."""

import csv
import json

import numpy as np
import pytest

from portes_cli.diagnostics.advice import steps
from portes_cli.diagnostics.advice.repairs import Repair, Stage
from portes_cli.diagnostics.questions import QUESTIONS
from portes_cli.diagnostics.questions.base import Question
from portes_cli.results.check_fields import Topic
from portes_cli.statistics.base import measure

OLD = ["autocorrelation", "overall", "variance", "normality", "break"]


def first_half(residuals):
    return residuals.standardised[:, 0, : residuals.n // 2].sum(axis=1) ** 2


class Halves(Question):
    def __init__(self, in_verdict):
        self.topic = Topic("halves", "Do the halves differ?", "unlike halves", in_verdict)

    def statistics(self, subject):
        return [measure("the mean of the first half", first_half)]

    def finding(self, case):
        return "The halves differ."

    def no_finding(self, case):
        return "The halves agree."

    def repairs(self, case):
        return [Repair.of_model(Stage.SEASON, lambda _, best: best.model.with_fourier({120: 1}))]


@pytest.fixture(params=[True, False], ids=["in the verdict", "beside it"])
def in_verdict(request, monkeypatch):
    """It takes the place of `outliers`, which would find the same shift."""
    monkeypatch.setattr(steps, "_GAIN_AFTER_A_PASS", 0)
    registered = list(QUESTIONS)
    QUESTIONS[:] = [x for x in registered if x.topic.name != "outliers"] + [Halves(request.param)]
    yield request.param
    QUESTIONS[:] = registered


@pytest.fixture
def data(write_csv, noise):
    """The shift is 3.8 standard errors, and adds only 0.11 to the autocorrelations."""
    level = noise - noise.reshape(2, -1).mean(axis=1).repeat(60)
    return write_csv({"shifted": level + np.repeat([0, 0.7], 60), "level": level})


def test_it_is_in_the_table_and_gives_its_advice(portes, data, in_verdict):
    out = portes("check", data, "-c", "shifted").out
    names = [word for line in out.splitlines() for word in line.split()[:1]]
    assert (names.index("halves") < names.index("overall")) == in_verdict
    assert "The halves differ." in out and out.rstrip().endswith("harmonics: 1}]}'")
    assert ("hold unlike halves" in out, "Fails at" in out) == (in_verdict, in_verdict)


def test_it_comes_last_in_csv_and_json(portes, data, in_verdict):
    lines = portes("check", data, "-c", "shifted", "-f", "csv").out.splitlines()
    (result,) = json.loads(portes("check", data, "-c", "shifted", "-f", "json").out)["results"]
    for checks in (list(csv.DictReader(lines)), result["checks"]):
        assert [row["check"] for row in checks] == [*OLD, "halves"]
        assert checks[-1]["finding"].startswith(
            "The halves differ. Try ARMA(0,0) with constant and Fourier"
        )
    assert result["reject"] == in_verdict


def test_it_is_in_the_html_report(portes, data, in_verdict):
    page = portes("check", data, "-c", "level", "-f", "html").out
    assert "Do the halves differ?" in page and "The halves agree." in page


def test_it_is_counted_and_adjusted_in_a_batch(portes, data, in_verdict):
    lines = portes("check", data, "--each").out.splitlines()
    assert ["halves", "1", "2", "Do", "the", "halves", "differ?"] in [
        line.split() for line in lines
    ]
    assert "with halves found" in portes("check", data, "--each", "-f", "html").out
    shifted, _ = json.loads(portes("check", data, "--each", "-f", "json").out)["results"]
    assert shifted["checks"][-1]["q_value"] == pytest.approx(2 * shifted["checks"][-1]["p_value"])
