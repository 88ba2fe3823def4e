"""The check `outliers`, and what the other findings, the advice and the report make of it."""

import json
import shlex

import numpy as np
import pytest
from scipy.signal import lfilter

from portes_cli import check, simulate
from portes_cli.results.drawing import readable_range
from tests.helpers import SAMPLES, SHARED, needs_shared

NILE = SAMPLES / "nile.csv"


@pytest.mark.parametrize("model", [None, "ar(1)", "arima(0,1,1)", "auto", "ets"])
def test_the_fall_of_the_nile_is_named(model):
    assert "ls:1899" in check(NILE, model, nrep=199).outliers


def test_json_lists_them_as_the_flag_spells_them(portes):
    (result,) = json.loads(portes("check", NILE, "-f", "json").out)["results"]
    (estimate,) = result["outlier_estimates"]
    # The means before 1899 and from then on differ by 247.8.
    assert (estimate["size"], estimate["position"]) == (pytest.approx(-247.8, abs=0.1), 29)
    again = portes("check", NILE, "--outliers", ",".join(result["outliers"]), "-f", "json")
    (result,) = json.loads(again.out)["results"]
    assert (result["reject"], result["outliers"]) == (False, [])


def test_those_that_the_search_took_in_are_listed_too():
    result = check(NILE, outliers="auto")
    assert result.outliers == ["ls:1899"] and result.outlier_estimates[0].in_model
    assert not result.get("outliers").reject and "ls:1899" in result.get("outliers").finding


def test_the_advice_for_the_nile_leads_to_a_pass(portes):
    words = shlex.split(check(NILE).next_command)
    assert words[-2:] == ["--outliers", "ls:1899"]
    assert portes(*words[1:], "--fail-on-reject").status == 0


def test_a_mistyped_price_is_no_cluster():
    prices = 400 + np.random.default_rng(1).normal(size=500).cumsum()
    prices[299] += 40
    result = check(prices, "arima(0,1,0)")
    assert "ao:300" in result.outliers
    for name in ("variance", "normality"):
        assert result.get(name).finding.startswith("The outliers alone explain this")
    assert "'ao:300'" in result.next_command


def test_volatility_clustering_is_not_put_down_to_outliers():
    result = check(SAMPLES / "eu_returns.csv", columns="DAX", nrep=99)
    assert result.get("outliers").reject and "clustering" in result.get("variance").finding
    assert "(1,1,t)" in result.next_command and "outliers" not in result.next_command


def test_persistence_is_seldom_a_level_shift():
    """At a rate of 10%, more than 10 of 50 would come up once in a hundred times."""
    draws = np.random.default_rng(0).normal(size=(2, 25, 100))
    series = np.vstack([lfilter([1], [1, -0.9], draws[0]), draws[1].cumsum(axis=1)])
    results = [check(y, nrep=19, seed=seed) for seed, y in enumerate(series)]
    assert sum(any(name.startswith("ls") for name in one.outliers) for one in results) <= 10


def test_an_outlier_names_its_column_and_leaves_the_verdict_alone():
    pair = simulate(k=2, n=200, seed=3).values.copy()
    pair[49, 1] += 8
    result = check({"a": pair[:, 0], "b": pair[:, 1]}, "var(1)")
    assert not result.reject and "ao:50 of 'b'" in result.get("outliers").finding


@pytest.mark.parametrize(
    "model",
    ["ar(1)", "auto", "ets(M,N,N)", "garch(1,1)", "tar(1,1)", "structural", {"model": "glm"}],
)
def test_the_fit_is_drawn_in_the_units_of_the_series(model):
    """A fit that is no worse than the mean, and no better than these models can be."""
    picture = check(NILE, model, nrep=4).fit
    assert 110 < np.sqrt(np.nanmean((picture.values - picture.fitted()) ** 2)) < 175


def test_the_report_shows_the_fit_the_outliers_and_the_calendar(portes):
    options = ["--transform", "log", "--outliers", "auto", "--calendar", "trading-day"]
    model = ["-m", "arima(0,1,1)(0,1,1)[12]", "--nrep", 19, "-f", "html"]
    page = portes("check", SAMPLES / "air_passengers.csv", *options, *model).out
    for part in ('class="line fitted"', 'class="dots out"', "Calendar effects", "<td>sun</td>"):
        assert part in page


def test_only_a_value_that_flattens_the_rest_is_left_off_the_scale(noise):
    assert readable_range(np.append(noise, 7)) == (noise.min(), 7)
    assert readable_range(np.append(noise, [60, np.nan])) == (noise.min(), noise.max())
    assert readable_range(np.eye(100)[3]) == (0, 1)


@needs_shared
def test_the_pandemic_is_named_in_every_monthly_series():
    for result in check(SHARED / "data" / "us_monthly.csv", each=True, nrep=39):
        assert any(name[3:7] in ("2020", "2021") for name in result.outliers), result.series
