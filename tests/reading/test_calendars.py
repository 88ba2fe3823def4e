"""Times in parts and in odd spellings, their steps and seasons, and what the report says."""

import numpy as np
import pandas as pd
import pytest

from portes_cli import fit, fitstable
from portes_cli.errors import UsageError
from tests.reading.twins import ISO_DAYS, A, B, N, table

SIZE = 800
VALUES = np.random.default_rng(9).normal(size=SIZE).round(3).tolist()
MONTHS = pd.date_range("1950-03-01", periods=SIZE, freq="MS")
DAYS = pd.date_range("2019-10-01", periods=SIZE)
HOURS = pd.date_range("2004-03-10 18:00", periods=SIZE, freq="h")
QUARTERS = pd.date_range("1800-01-01", periods=SIZE, freq="QS")
PARTS = {
    "year and month": ("", MONTHS, "%Y,%m"),
    "with a decimal year": ("", MONTHS, "%Y,%m,%Y.%j"),
    "year and quarter": ("", QUARTERS, None),
    "year, month and day": ("", DAYS, "%Y,%m,%d"),
    "down to the hour": ("", HOURS, "%Y,%m,%d,%H"),
    "day of the year": ("", DAYS, "%Y,%j"),
    "names of months": ("", MONTHS, "%Y,%b"),
    "R's names": ("V1,V2", MONTHS, "%Y,%m"),
    "yyyy mm": ("yyyy,mm", MONTHS, "%Y,%m"),
    "dd": ("Year,mon,dd", MONTHS, "%Y,%m,%d"),
    "DOY": ("YEAR,DOY", DAYS, "%Y,%j"),
    "a buoy": ("YY,MM,DD,hh,mm", HOURS, "%Y,%m,%d,%H,%M"),
    "a dotted clock": ("Date,Time", HOURS, "%d/%m/%Y,%H.%M.%S"),
    "a dotted clock with its date": ("when", HOURS, "%d/%m/%Y %H.%M.%S"),
    "Nov 21": ("Date", MONTHS, "%b %y"),
    "03-Sep": ("Month", MONTHS, "%y-%b"),
}


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("form", PARTS)
def test_time_in_parts_and_short_spellings(read, form, step):
    header, times, spelling = PARTS[form]
    cells = times.strftime(spelling) if spelling else [f"{t.year},{t.quarter}" for t in times]
    series = read(table(header and f"{header},y", cells[::step], VALUES[::step]))
    assert series.values.tolist() == [VALUES]
    assert pd.Period(series.times[-1]).start_time == times[-1]
    assert [warning.kind for warning in series.warnings] == ["sorted"] * (step < 0)


@pytest.mark.parametrize("spelling", ["%d-%b", "%b %d"])
def test_days_with_no_year(read, spelling):
    series = read(table("Date,y", DAYS.strftime(spelling)[::-1], VALUES[::-1]))
    assert (series.values.tolist(), series.times[0]) == ([VALUES], "--10-01")
    assert [warning.kind for warning in series.warnings] == ["sorted"]


def test_parts_under_unknown_names_are_pointed_to(follow):
    (series,) = follow(table("année,kuukausi,y", MONTHS.year, MONTHS.month, VALUES), "--time")
    assert (series.values.tolist(), series.times[0]) == ([VALUES], "1950-03")


@pytest.mark.parametrize(
    ("times", "spelling", "time"),
    [
        (DAYS, "day %j of %Y", None),
        (DAYS, "%d%m%y", None),
        (MONTHS, "%m_%y", None),
        (HOURS, "%Y%m%d%H", None),
        (HOURS, "%d|%m|%Y %Hh%M", "date"),
    ],
)
def test_time_format(read, times, spelling, time):
    text = table("date,y", times.strftime(spelling)[::-1], VALUES[::-1])
    series = read(text, time_format=spelling, time=time)
    assert (series.values.tolist(), pd.Timestamp(series.times[0])) == ([VALUES], times[0])


def test_a_time_format_over_two_columns(read):
    text = table("d,h,y", HOURS.strftime("%y%j"), HOURS.strftime("%H%M"), VALUES)
    assert read(text, time="d,h", time_format="%y%j %H%M").times[0] == "2004-03-10T18:00:00"


def test_a_wrong_time_format(read, refusal):
    text = table("date,a", ISO_DAYS, A)
    assert "no column is spelled as" in refusal(text, time_format="%d.%m.%Y")
    assert "correct --time-format" in refusal(text, time_format="%d.%m.%Y", time="date")
    for spelling in ("dd.mm.yyyy", "%Q", "%Y %Y"):
        with pytest.raises(UsageError, match="--time-format"):
            read(text, time_format=spelling)


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("zone", "start", "size", "freq"),
    [
        ("America/New_York", "2022-11-01", 300, "h"),
        ("Europe/Berlin", "2021-10-30", 400, "15min"),
        ("Australia/Sydney", "2021-04-03", 200, "30min"),
        ("Europe/London", "2020-01-01", 16_000, "h"),
    ],
)
def test_an_hour_repeated_by_the_clocks(read, zone, start, size, freq, step):
    times = pd.date_range(start, periods=size, freq=freq, tz=zone).tz_localize(None)
    values = np.resize(VALUES, size).tolist()
    series = read(table("time,y", times[::step], values[::step]), missing="keep")
    assert series.values.tolist() == [values]
    assert [w.kind for w in series.warnings] == ["sorted"] * (step < 0) + ["clock-change"]


def test_an_hour_repeated_on_another_night_is_an_error(refusal):
    assert "repeats" in refusal(table("time,y", [*HOURS[:9], *HOURS[8:-1]], VALUES))


def test_advice_on_times_that_repeat_names_the_keys(follow):
    keys = [(area, sex) for area in "pq" for sex in "fm" for _ in range(10)]
    text = table("area,sex,unit,date,y", *zip(*keys, strict=True), ["kg"] * N, ISO_DAYS[:10] * 4, A)
    assert [s.name for s in follow(text, "--by")] == ["p,f", "p,m", "q,f", "q,m"]


RHYTHMS = {
    "YS": ("yearly", ()),
    "QS": ("quarterly", (4,)),
    "ME": ("monthly", (12,)),
    "W": ("weekly", (52,)),
    "2W": ("every 14 days", ()),
    "D": ("daily", (7, 365)),
    "B": ("business days", (5,)),
    "h": ("hourly", (24, 168)),
    "15min": ("every 15 minutes", (96, 672)),
}


@pytest.mark.parametrize("freq", RHYTHMS)
def test_the_dates_give_the_step_and_the_seasons(read, freq):
    times = pd.date_range("2001-01-01", periods=N, freq=freq)
    series = read(table("when,a", times, A))
    words, periods = RHYTHMS[freq]
    assert (series.periods, series.warnings) == (periods, ())
    span = f"Span: {series.times[0]} to {series.times[-1]}."
    assert series.notes == (f"Time: 'when', {words}.", span)


def test_seasons_from_fractions_of_a_year_and_for_each_key(read, read_all):
    assert read(table("time,a", (1990 + np.arange(N) / 12).round(3), A)).periods == (12,)
    assert read(table("t,a", range(N), A)).periods == ()
    times = [*MONTHS[:N], *DAYS[:N]]
    found = read_all(table("k,date,y", ["m"] * N + ["d"] * N, times, A + B), by=("k",))
    assert [series.periods for series in found] == [(12,), (7, 365)]


@pytest.mark.parametrize(
    "times",
    [
        DAYS[np.cumsum(np.random.default_rng(1).integers(3, 20, N))],
        DAYS[DAYS.day_of_week.isin([0, 2, 4])][:N],
        MONTHS[:20].append(pd.date_range("1952-01-01", periods=20, freq="W")),
    ],
    ids=["at random", "three days a week", "a change of step"],
)
def test_uneven_steps_are_told(read, times):
    series = read(table("date,a", times, A))
    assert ([w.kind for w in series.warnings], series.periods) == (["uneven-times"], ())


def test_counts_named_like_parts_of_a_date_are_data(read):
    counts = np.random.default_rng(2).poisson(6, (4, N)) + 1
    assert read(table("a,b,hour,day", *counts)).columns == ("a", "b", "hour", "day")


def test_the_report_says_what_was_left_out_and_why(write_csv):
    columns = {
        "": range(N),
        "date": ISO_DAYS,
        "month": [1] * N,
        "site_id": [7] * N,
        "unit": ["kg"] * N,
    }
    path = write_csv(columns | {"y": A})
    for result in (fit(path, "ar(1)"), fitstable(path)):
        assert "Time: 'date', daily.\nSpan: 2020-01-01 to 2020-02-09." in str(result)
        assert (
            "Left out: 'column1' (row number); 'month' (time); "
            "'site_id' (identifier); 'unit' (text)."
        ) in result.to_dict()["notes"]


def test_overlapping_seasons_are_months_and_no_key(read):
    seasons = ["DJFMAMJJASONDJ"[month - 1 : month + 2] for month in MONTHS.month]
    series = read(table("SEAS,YR,ANOM", seasons, MONTHS.year, VALUES))
    assert (series.values.tolist(), series.times[0]) == ([VALUES], "1950-03")


def test_a_line_of_units_that_names_the_time_too(read):
    rows = table("", DAYS.year, DAYS.month, DAYS.day, VALUES, VALUES[::-1])
    series = read("Year, Month, Day, Extent, Area\nYYYY, MM, DD, sq km, sq km\n" + rows)
    assert (series.columns, series.times[0]) == (("Extent", "Area"), "2019-10-01")


def test_a_year_written_only_where_it_changes(read):
    years = [time.year if time.month == 1 or time == MONTHS[0] else "" for time in MONTHS]
    series = read(table("Year,Month,y", years, MONTHS.strftime("%b"), VALUES))
    assert (series.values.tolist(), series.times[-1], series.warnings) == ([VALUES], "2016-10", ())
