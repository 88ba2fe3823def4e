"""Warnings and breaks that sound series must not get. The truth is known from how each is made."""

import numpy as np

from portes_cli import check, portest
from portes_cli.diagnostics.warnings.overlooked import overlooked_season

NOISE = np.random.default_rng(0).standard_normal(100)


def spikes(result):
    return [warning for warning in result.warnings if warning.kind == "spike"]


def of_forecast(actual, forecast):
    return check({"y": actual, "f": forecast}, columns="y", forecast="f", nrep=19)


def test_a_sale_is_a_spike_only_beside_the_other_sales():
    sales = np.zeros(100)
    sales[[7, 30, 44, 71, 90]] = 1, 6, 2, 1, 2
    assert not spikes(portest(sales, nrep=19)) and not spikes(check(sales, nrep=19))
    sales[30] = 600
    assert "wrong value" in spikes(check(sales, nrep=19))[0].remedy


def test_a_clipped_outlier_can_hide_only_a_bias():
    values = NOISE + 60 * (np.arange(100) == 40)
    assert not spikes(check(values, nrep=19))
    assert spikes(of_forecast(values, np.zeros(100)))[0].cause.endswith("can hide a bias")


def test_a_periodic_variance_is_no_overlooked_season():
    noise = np.random.default_rng(0).standard_normal((500, 1, 120)) * np.resize([1] * 11 + [4], 120)
    assert len(list(overlooked_season(noise, 12, False, ""))) <= 10


def test_no_sales_in_a_peak_are_a_break_only_if_sales_were_steady():
    forecast = np.where(np.arange(100) < 96, 1.0, 20.0)
    lumpy = np.append((NOISE[:96] > 0.5) / 0.3, np.zeros(4))  # four zeros come one time in four
    assert not of_forecast(lumpy, forecast).get("break").reject
    assert of_forecast(1 + 0.1 * NOISE, forecast).get("break").reject
