"""Times split over a grid, packed into numbers or nested in a pivot table, and their look-alikes.

Each file is written from a known series and known dates.
"""

from datetime import date, timedelta

import numpy as np
import pytest

import portes_cli
from portes_cli.errors import DataError

Y = np.random.default_rng(26).normal(500, 40, 1900).round(1).tolist()
NAMES = [f"{date(2021, month, 1):%b}" for month in range(1, 13)]
DAYS = [date(2019, 10, 1) + timedelta(at) for at in range(366)]
DAILY = dict(zip(DAYS, Y, strict=False))


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def grid(corner, names, labels):
    size = len(names)
    rows = ([label, *Y[at * size : at * size + size]] for at, label in enumerate(labels))
    return [[corner, *names], *rows]


def on(month, day, lacking=""):
    """The value of that day in the water year of DAYS."""
    return next((y for d, y in DAILY.items() if (d.month, d.day) == (month, day)), lacking)


def kinds(series):
    return {warning.kind for warning in series.warnings}


def assert_read(series, size, first, *warnings):
    found = series.values.tolist(), series.times[0], kinds(series)
    assert found == ([Y[:size]], first, set(warnings))


@pytest.mark.parametrize("corner", ["Week", "KW", "week_no", ""])
def test_weeks_down_and_years_across(read, corner):
    rows = zip(*grid(corner, range(1, 53), range(2010, 2014)), strict=True)
    assert_read(read(text(*rows)), 208, "2010-01-01")


def test_only_some_years_have_a_week_53(read):
    rows = [[2014, *Y[:52], ""], [2015, *Y[52:105]], [2016, *Y[105:157], ""]]
    assert_read(read(text(["Year", *range(1, 54)], *rows)), 157, "2014-01-01")


def test_seasons_that_open_in_week_40(read):
    columns = grid("Week", [*range(40, 53), *range(1, 40)], ["2016-17", "2017-18", "2018-19"])
    assert_read(read(text(*zip(*columns, strict=True))), 156, "2016-09-30")


@pytest.mark.parametrize("turned", [False, True])
def test_days_by_months_with_no_year(read, turned):
    months = [10, 11, 12, *range(1, 10)]
    rows = [["Month" if turned else "Day", *(NAMES[month - 1] for month in months)]]
    rows += [[day, *(on(month, day) for month in months)] for day in range(1, 32)]
    assert_read(read(text(*(zip(*rows, strict=True) if turned else rows))), 366, "--10-01")


def test_a_code_for_30_february_is_left_out(read):
    months = dict.fromkeys((day.year, day.month) for day in DAYS)
    rows = (["USW1", y, m, *(on(m, day, -9999) for day in range(1, 32))] for y, m in months)
    header = ["ID", "YEAR", "MONTH", *(f"VALUE{day}" for day in range(1, 32))]
    assert_read(read(text(header, *rows)), 366, "2019-10-01", "row-left-out")


def test_years_of_two_digits(read, follow):
    rows = grid("Year", NAMES, [f"{year % 100:02}" for year in range(1995, 2005)])
    assert_read(read(text(*rows)), 120, "1995-01")
    assert_read(read(text(*zip(*rows, strict=True))), 120, "1995-01")
    assert follow(text(*rows[1:]), "--layout grid")[0].values.tolist() == [Y[:120]]


def test_bare_weeks_across_need_the_flag(follow):
    (series,) = follow(text(*grid("Year", range(1, 53), range(2010, 2014))), "--layout grid")
    assert_read(series, 208, "2010-01-01")


@pytest.mark.parametrize("spelling", ["%d%m%y", "%m%d%y", "%y%m%d", "%Y%j"])
def test_packed_days(read, spelling):
    rows = ([day.strftime(spelling), y] for day, y in DAILY.items())
    assert_read(read(text(["when", "y"], *rows)), 366, "2019-10-01")


@pytest.mark.parametrize(
    ("spelling", "size", "first"),
    [
        ("{}{}", 4, "2010Q1"),
        ("{}{:02}", 4, "2010Q1"),
        ("{}KW{:02}", 4, "2010Q1"),
        ("{}KW{:02}", 52, "2010-01-01"),
        ("{}{:02}", 52, "2010-01-01"),
        ("{}.{}", 52, "2010-01-01"),
        ("{}.{}", 12, "2010-01"),
    ],
)
def test_a_year_and_a_count_lack_no_period(read, spelling, size, first):
    rows = ([spelling.format(2010 + at // size, at % size + 1), Y[at]] for at in range(5 * size))
    series = read(text(["yearperiod", "y"], *rows))
    assert_read(series, 5 * size, first)
    assert series.periods == (size,)


def nested(months, year, *, years=4):
    for at in range(years):
        own = Y[12 * at : 12 * at + 12]
        yield from year(2010 + at, round(sum(own), 1), list(zip(months, own, strict=True)))


def test_the_three_frequencies_of_statistics_netherlands(read):
    def year(y, total, pairs):
        quarters = [[f"{y}KW0{q}", 1500] for q in range(1, 5)]
        return [*([f"{y}MM{m:02}", x] for m, x in pairs), *quarters, [f"{y}JJ00", total]]

    content = text(["Perioden", "y"], *nested(range(1, 13), year))
    assert_read(read(content), 48, "2010-01", "several-tables")
    assert list(read(content, table="yearly").times) == ["2010", "2011", "2012", "2013"]
    assert len(read(content, table="quarterly").times) == 16


@pytest.mark.parametrize("months", [NAMES, range(1, 13)])
@pytest.mark.parametrize(
    ("header", "year"),
    [
        (["Row Labels"], lambda y, total, pairs: [[y, total], *pairs]),
        (["Row Labels"], lambda y, total, pairs: [[y, ""], *pairs]),
        (
            ["Year", "Month"],
            lambda y, total, pairs: [
                *([y if pair == pairs[0] else "", *pair] for pair in pairs),
                [f"{y} Total", "", total],
            ],
        ),
    ],
)
def test_the_subtotals_of_a_pivot_table(read, months, header, year):
    series = read(text([*header, "Sum of y"], *nested(months, year)))
    assert (series.values.tolist(), series.times[0]) == ([Y[:48]], "2010-01")


def test_totals_anywhere_in_a_table_with_no_time(read):
    def year(y, total, pairs):
        return [*([f"lot {y - 2000}{name}", x] for name, x in pairs), ["Subtotal", total]]

    total = round(sum(Y[:48]), 1)
    labelled = text(["lot", "y"], ["Total", total], *nested("abcdefghijkl", year))
    for content in (labelled, text(["y"], [total], *zip(Y[:48]))):
        series = read(content)
        assert (series.values.tolist(), kinds(series)) == ([Y[:48]], {"row-left-out"})


@pytest.mark.parametrize(
    ("rows", "k"),
    [
        (grid("year", [f"W{well}" for well in range(1, 31)], range(1950, 2010)), 30),
        (grid("year", [f"S{site}" for site in range(1, 32)], range(1950, 2010)), 31),
        (grid("pop", ["y"], range(160_001, 168_221, 137)), 2),
        (grid("price", ["y"], 1900.01 + np.arange(60) * 0.37), 2),
        (grid("grade", ["y"], ["good", "average", "good", "poor", "average"] * 12), 1),
    ],
)
def test_look_alikes_stay_data(read, rows, k):
    series = read(text(*rows))
    assert (series.values.shape, series.warnings) == ((k, 60), ())


def test_missing_zero_trims_gaps_at_the_ends_but_keeps_a_written_dash(read):
    content = text(["d", "y"], *zip(DAYS, ["", "-", *Y[:40], "-", "NA"], strict=False))
    series = read(content, missing="zero")
    assert (series.values.tolist(), kinds(series)) == ([[0, *Y[:40], 0]], {"trimmed"})


def messages(verb, path, options):
    try:
        return " ".join(verb(path, **options).warnings)
    except DataError as error:
        return str(error)


TEST = {"method": "asymptotic"}


@pytest.mark.parametrize(
    ("verb", "values", "options", "finding"),
    [
        ("portest", np.cumsum(Y[:96]), TEST, "looks non-stationary"),
        ("portest", Y[:96], {"order": 1, "squared": True, **TEST}, "lies around"),
        ("portest", [5] * 96, TEST, "is constant"),
        ("portest", [-1, *Y[:95]], {"transform": "log", **TEST}, "is -1"),
        ("fit", [-1, *Y[:95]], {"model": "ets(M,N,N)"}, "is -1"),
        ("fit", [-1, *range(95)], {"model": {"model": "glm", "family": "poisson"}}, "is -1"),
        ("fit", [at + y / 1e12 for at, y in enumerate(Y[:96])], {"model": "ar(1)"}, "perfectly"),
        ("fit", [at + y / 1e9 for at, y in enumerate(Y[:96])], {"model": "ets(A,A,N)"}, "almost"),
        ("fitstable", [*Y[:50], "", *Y[51:96]], {"missing": "keep"}, "has gaps"),
    ],
)
def test_a_message_names_a_column_only_if_the_file_has_it(tmp_path, verb, values, options, finding):
    path, verb = tmp_path / "data.csv", getattr(portes_cli, verb)
    years = ([2010 + at, *values[12 * at : 12 * at + 12]] for at in range(8))
    path.write_text(text(["Year", *NAMES], *years))
    assert f"the series {finding}" in messages(verb, path, options)
    path.write_text(text(["value"], *zip(values)))
    assert f"'value' {finding}" in messages(verb, path, options)


@pytest.mark.parametrize(
    ("verb", "options"), [("portest", TEST), ("fit", {"model": "ar(1)"}), ("check", {"nrep": 99})]
)
def test_the_heading_of_a_grid_names_no_column(tmp_path, verb, options):
    (path := tmp_path / "data.csv").write_text(text(*grid("Year", NAMES, range(2010, 2014))))
    result = getattr(portes_cli, verb)(path, **options)
    assert (result.series, "all cells of the grid" in str(result)) == ("value", True)
