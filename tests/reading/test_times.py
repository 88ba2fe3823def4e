"""Time columns: their forms, their order and their calendars."""

import pickle
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from tests.reading.twins import DAYS, ISO_DAYS, A, N, replaced, table

MONTHS = [date(1949 + at // 12, at % 12 + 1, 1) for at in range(N)]
HOURS = [datetime(2020, 1, 12, tzinfo=UTC) + timedelta(hours=at) for at in range(N)]
QUARTERS = [f"{1980 + at // 4}Q{at % 4 + 1}" for at in range(N)]


def spelled(times, pattern):
    return [time.strftime(pattern) for time in times]


ISO_MONTHS, YEARS = spelled(MONTHS, "%Y-%m"), [str(1821 + at) for at in range(N)]
ISO_HOURS, UTC_HOURS = spelled(HOURS, "%Y-%m-%dT%H:%M:%S"), spelled(HOURS, "%Y-%m-%dT%H:%M:%SZ")
DAY_PATTERNS = ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y%m%d"]
DAY_PATTERNS += ["%d-%b-%Y", "%d%b%Y", '"%B %d, %Y"', "%a %d %b %Y", "%Y-%m-%d 00:00:00"]
MONTH_PATTERNS = ["%Y-%m", "%b %Y", "%b-%y", "%YM%m", "%m/%Y", "%Y%m", "%Y %B"]
HOUR_PATTERNS = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000", "%m/%d/%Y %I:%M %p"]
FORMS = {
    **{pattern: (spelled(DAYS, pattern), ISO_DAYS) for pattern in DAY_PATTERNS},
    **{pattern: (spelled(MONTHS, pattern), ISO_MONTHS) for pattern in MONTH_PATTERNS},
    **{pattern: (spelled(HOURS, pattern), ISO_HOURS) for pattern in HOUR_PATTERNS},
    "zulu": (UTC_HOURS, UTC_HOURS),
    "offset": ([pd.Timestamp(h).tz_convert("+05:30").isoformat() for h in HOURS], UTC_HOURS),
    "epoch seconds": ([int(hour.timestamp()) for hour in HOURS], UTC_HOURS),
    "epoch milliseconds": ([int(hour.timestamp()) * 1000 for hour in HOURS], UTC_HOURS),
    "quarters": (QUARTERS, QUARTERS),
    "quarters first": ([f"{label[4:]} {label[:4]}" for label in QUARTERS], QUARTERS),
    "years": (YEARS, YEARS),
    "fiscal years": ([f"{year}-{(int(year) + 1) % 100:02}" for year in YEARS], YEARS),
    "firsts, day first": (spelled(MONTHS, "%d/%m/%Y"), spelled(MONTHS, "%Y-%m-%d")),
    "firsts, month first": (spelled(MONTHS, "%m/%d/%Y"), spelled(MONTHS, "%Y-%m-%d")),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_is_found_without_a_telling_name_and_ordered(read, form):
    written, labels = FORMS[form]
    series = read(table("when,a", written, A))
    assert (series.values.tolist(), list(series.times), series.warnings) == ([A], labels, ())
    backwards = read(table("when,a", written[::-1], A[::-1]))
    assert (backwards.values.tolist(), list(backwards.times)) == ([A], labels)
    assert "newest first" in backwards.warnings[0]


@pytest.mark.parametrize(
    ("header", "columns", "labels"),
    [
        ("year,month", [spelled(MONTHS, "%Y"), spelled(MONTHS, "%m")], ISO_MONTHS),
        ("Month,Year", [spelled(MONTHS, "%b"), spelled(MONTHS, "%Y")], ISO_MONTHS),
        ("Year,Period", [spelled(MONTHS, "%Y"), spelled(MONTHS, "M%m")], ISO_MONTHS),
        ("year,quarter", [[q[:4] for q in QUARTERS], [q[4:] for q in QUARTERS]], QUARTERS),
        ("year,month,day", [spelled(DAYS, part) for part in ("%Y", "%m", "%d")], ISO_DAYS),
        ("date,time", [spelled(HOURS, "%Y-%m-%d"), spelled(HOURS, "%H:%M")], ISO_HOURS),
        ("date,hour", [spelled(HOURS, "%Y-%m-%d"), spelled(HOURS, "%H")], ISO_HOURS),
        ("year,date", [spelled(DAYS, "%Y"), ISO_DAYS], ISO_DAYS),
        ("made,date", [["2021-01-01"] * N, ISO_DAYS], ISO_DAYS),
        ("date", [range(43831, 43831 + N)], ISO_DAYS),
        ("time", [[at / 4 for at in range(N)]], [f"{at / 4:g}" for at in range(N)]),
    ],
)
def test_time_in_named_columns(read, header, columns, labels):
    series = read(table(header + ",a", *columns, A))
    assert (series.name, list(series.times), series.warnings) == ("a", labels, ())


def test_two_digit_years_are_not_torn_apart(read):
    series = read(table("date,a", [f"31/12/{year % 100:02}" for year in range(1965, 2005)], A))
    assert (series.times[0], series.times[-1], series.warnings) == ("1965-12-31", "2004-12-31", ())


@pytest.mark.parametrize(("name", "times"), [("date", ISO_DAYS), ("year", YEARS), ("t", range(N))])
def test_shuffled_rows_are_sorted_and_keep_their_row_numbers(read, name, times):
    order = np.random.default_rng(0).permutation(N)
    series = read(table(f"{name},a", np.array(times)[order], np.array(A)[order]))
    assert series.values.tolist() == [A]
    assert list(series.rows) == list(np.argsort(order) + 2)
    assert "out of time order" in series.warnings[0]


def test_time_none_keeps_the_order_and_time_names_a_column(read):
    text = table("date,a,seq", ISO_DAYS[::-1], A, [3 * at for at in range(N)])
    assert read(text, time="none", columns=("a",)).values.tolist() == [A]
    series = read(text, time="seq")
    assert (series.values.tolist(), series.time_name, series.warnings) == ([A], "seq", ())


def test_dates_that_order_two_ways(read, refusal):
    text = table("date,a", ["01/02/2020", "02/01/2020", "03/03/2020"], [1.5, 2.5, 3.5])
    assert "--day-first or --month-first" in refusal(text)
    assert read(text, day_first=True).values.tolist() == [[2.5, 1.5, 3.5]]
    assert read(text, day_first=False).values.tolist() == [[1.5, 2.5, 3.5]]


@pytest.mark.parametrize(
    ("at", "cell"),
    [(0, ""), (9, ""), *((at, c) for at in (0, 9, N - 1) for c in ("2020-02-30", "2020-01-1O"))],
)
def test_a_bad_time_is_named(refusal, at, cell):
    message = refusal(table("date,a", replaced(ISO_DAYS, at, cell), A))
    assert f"row {at + 2}, column 'date'" in message


def test_a_repeated_time_points_to_by(refusal):
    message = refusal(table("date,a", replaced(ISO_DAYS, 9, ISO_DAYS[8]), A))
    assert "row 11, column 'date': the time 2020-01-09 repeats that of row 10" in message
    assert "--by" in message


def test_dates_in_an_unknown_form_are_told(read):
    series = read(table("date,a", [f"day {at} of Lent" for at in range(N)], A))
    assert "not a known form of time" in series.warnings[0]


def business_days():
    days = pd.bdate_range("2019-12-02", periods=150)
    return days.drop(pd.to_datetime(["2019-12-25", "2019-12-26", "2020-04-10", "2020-04-13"]))


def trading_hours():
    hours = pd.date_range("2020-01-06", periods=24 * 20, freq="h")
    return hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour <= 16)]


CALENDARS = {
    "years": (pd.period_range("1900", periods=N, freq="Y"), 1),
    "quarters": (pd.period_range("1980Q1", periods=N, freq="Q"), 1),
    "months": (pd.period_range("1949-01", periods=N, freq="M"), 1),
    "trading month ends": (pd.date_range("1926-01", periods=N, freq="BME").strftime("%Y%m%d"), 1),
    "weeks": (pd.date_range("2020-01-03", periods=N, freq="7D"), 1),
    "days": (pd.date_range("2020-01-01", periods=N), 1),
    "days across a clock change": (pd.date_range("2020-03-15", periods=N, tz="Europe/Paris"), 1),
    "business days": (business_days(), 10),
    "hours": (pd.date_range("2020-01-01", periods=100, freq="h"), 1),
    "trading hours": (trading_hours(), 1),
}


@pytest.mark.parametrize("calendar", CALENDARS)
def test_only_a_missing_period_warns(read, calendar):
    times, hole = CALENDARS[calendar]
    times, values = list(times), (A * 4)[: len(times)]
    assert read(table("date,a", times, values)).warnings == ()
    (warning,) = read(table("date,a", times[:27] + times[27 + hole :], values[hole:])).warnings
    assert "row 29, column 'date': periods are missing between" in warning
    assert "more place" not in warning


def test_irregular_times_are_uneven_and_lack_no_periods(read):
    seconds = np.cumsum(np.random.default_rng(3).exponential(500, N)).astype("m8[s]")
    (warning,) = read(table("time,a", np.datetime64("2020-01-01") + seconds, A)).warnings
    assert warning.kind == "uneven-times"


def test_labels_slice_and_pickle(read):
    times = read(table("date,a", ISO_DAYS, A)).times
    assert list(pickle.loads(pickle.dumps(times[5:]))) == ISO_DAYS[5:]
    assert (len(times), times[-1]) == (N, ISO_DAYS[-1])


def test_a_bad_clock_at_the_end_is_named(refusal):
    text = table("at,a", ["10:30", "10:31", "10:32", "10:3x"], A[:4])
    assert "row 5, column 'at'" in refusal(text, time="at")
