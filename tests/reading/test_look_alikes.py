"""Columns and rows that resemble something else. The expected values are the ones written."""

import numpy as np
import pytest

from tests.reading.twins import table

VALUES = np.random.default_rng(0).normal(size=120).round(4).tolist()


@pytest.mark.parametrize("items", [("x", "y"), (7, 8)])
def test_a_second_key_is_not_pooled_in_silence(read_all, items):
    stores, item = ["a"] * 60 + ["b"] * 60, np.tile(np.repeat(items, 30), 2).tolist()
    content = table("store,item,units", stores, item, VALUES)
    assert "--by 'store,item'" in read_all(content, by=("store",))[0].warnings[0]
    assert [s.warnings for s in read_all(content, by=("store,item",))] == [()] * 4


def test_a_column_that_only_describes_each_key_is_no_second_key(read_all):
    content = table(
        "store,region,units", np.repeat(list("abc"), 40), ["n"] * 80 + ["s"] * 40, VALUES
    )
    assert [s.warnings for s in read_all(content, by=("store",))] == [()] * 3


def test_a_label_beside_a_named_column_only_warns(read):
    series = read(table("v,split", VALUES, ["train"] * 90 + ["test"] * 30), columns=("v",))
    assert series.values.tolist() == [VALUES]
    assert "--by 'split'" in series.warnings[0]


def test_a_first_row_that_counts_up_may_be_a_header(read):
    content = table("2021,2022,2023", *np.random.default_rng(0).poisson(10, (3, 40)).tolist())
    assert "--header" in read(content).warnings[0]
    assert read(content, header=True).columns == ("2021", "2022", "2023")


def test_a_time_of_day_that_passes_midnight_keeps_the_order(read):
    hours = range(12, 32)
    days, clocks = [346 + hour // 24 for hour in hours], [100 * (hour % 24) for hour in hours]
    series = read(table("day,time,temp", days, clocks, VALUES[:20]))
    assert (series.values.tolist(), series.warnings) == ([VALUES[:20]], ())


def test_year_point_month_is_a_monthly_calendar(read):
    months = [f"{2010 + index // 12}.{index % 12 + 1:02}" for index in range(120)]
    series = read(table("Month,y", months, VALUES))
    assert (series.times[9], series.warnings) == ("2010-10", ())
