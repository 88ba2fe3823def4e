"""Columns and rows that resemble something else. The expected values are the ones written."""

import io
import zipfile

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


def test_a_column_of_flags_after_each_year_is_left_out(read_all):
    years = range(2000, 2012)
    head = "TIME," + ",".join(f"{year}," for year in years)
    rows = [
        f"{name}," + ",".join(f"{year % 7 + shift},{'p' * (year > 2009)}" for year in years)
        for name, shift in (("Belgium", 0.5), ("Spain", 0.25))
    ]
    _, spain = read_all("\n".join([head, *rows]))
    assert spain.values[0].tolist() == [year % 7 + 0.25 for year in years]
    assert (spain.times[0], spain.times[-1]) == ("2000", "2011")
    assert [text.kind for text in spain.warnings] == ["column-left-out"]


def side_by_side(shift):
    rows = (f"2020-01-{d:02},{d % 3}.5,2020-01-{d + shift:02},{d % 4}.5" for d in range(1, 21))
    return "\n".join(["Date,A,Date,B", *rows])


def test_tables_side_by_side_are_dated_apart(read, follow):
    (later,) = follow(side_by_side(5), "--time")
    assert (later.columns, later.times[0], later.warnings) == (("B",), "2020-01-06", ())
    assert not read(side_by_side(0)).warnings
    assert not read(side_by_side(5), columns=("A",)).warnings


def test_hours_beside_a_date_point_to_the_grid(follow):
    values = np.random.default_rng(1).normal(size=(28, 24)).round(2)
    rows = (f"2020-01-{day:02}," + ",".join(map(str, row)) for day, row in enumerate(values, 1))
    head = "date," + ",".join(f"H{hour}" for hour in range(1, 25))
    (series,) = follow("\n".join([head, *rows]), "--layout")
    assert series.values[0].tolist() == values.ravel().tolist()


def test_an_error_says_that_there_were_other_tables(refusal):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("notes.csv", "code,note\n" + "a,some words\n" * 50)
        archive.writestr("values.csv", "y\n1\n3\n2\n")
    assert "or else --table values.csv" in refusal(packed.getvalue())
