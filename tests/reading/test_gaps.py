"""Missing values."""

import numpy as np
import pandas as pd
import pytest

from portes_cli import fitstable
from tests.reading.twins import ISO_DAYS, A, B, N, lines, replaced, table


@pytest.mark.parametrize("spelling", ["NA", "NaN", "null", ".", "#N/A", "", "n/a", " ", '""'])
def test_spellings_of_a_gap(read, refusal, spelling):
    for text in (lines("a", *replaced(A, 5, spelling)), table("a,b", replaced(A, 5, spelling), B)):
        message = refusal(text)
        assert "row 7, column 'a': the value is missing" in message
        assert "--missing" in message
        assert read(text, missing="drop").values[0].tolist() == A[:5] + A[6:]


def test_a_row_of_gaps_is_a_gap_where_no_time_says_otherwise(refusal):
    assert "row 7" in refusal(table("a,b", replaced(A, 5, ""), replaced(B, 5, "")))


def test_ends_are_trimmed_with_a_warning(read):
    series = read(table("date,a,b", ISO_DAYS, ["NA", "", *A[2:]], [*B[:-1], "NA"]))
    assert series.values.tolist() == [A[2:-1], B[2:-1]]
    assert (series.rows, list(series.times)) == (range(4, N + 1), ISO_DAYS[2:-1])
    assert "trimmed 2 rows at the start and 1 row at the end" in series.warnings[0]


def test_drop_says_how_many_went_and_keeps_all_in_step(read):
    text = table("date,a,b", ISO_DAYS, replaced(A, 5, ""), replaced(B, 9, ""))
    series = read(text, missing="drop", exog=("b",))
    kept = [at for at in range(N) if at not in (5, 9)]
    assert series.values.tolist() == [[A[at] for at in kept]]
    assert series.exog.tolist() == [[B[at] for at in kept]]
    assert list(series.times) == [ISO_DAYS[at] for at in kept]
    assert list(series.rows) == [at + 2 for at in kept]
    assert "dropped 2 rows" in series.warnings[0]


def test_interpolation_is_linear_and_told(read):
    series = read(lines("x", 1.0, "", "", 4.0, 8.0), missing="interpolate")
    assert series.values.tolist() == [[1, 2, 3, 4, 8]]
    assert "interpolated 2 missing values" in series.warnings[0]


def test_columns_that_never_overlap(refusal):
    assert "--each" in refusal("a,b\n1.5,\n2.5,\n,3.5\n,4.5\n")


def test_the_error_names_keep_first_and_keep_holds_the_place(follow):
    (series,) = follow(table("date,a", ISO_DAYS, replaced(A, 5, "")), "--missing")
    np.testing.assert_array_equal(series.values[0], replaced(A, 5, np.nan))
    assert (list(series.times), series.warnings) == (ISO_DAYS, ())
    assert f"Gaps: 1 of {N} periods." in series.notes


HOURS = pd.date_range("2020-01-06", periods=24 * 21, freq="h")
CALENDARS = {
    "years": pd.period_range("1900", periods=N, freq="Y"),
    "months": pd.period_range("1949-01", periods=N, freq="M"),
    "month ends": pd.date_range("2020-01-31", periods=N, freq="ME"),
    "firsts of quarters": pd.date_range("2020-01-01", periods=N, freq="QS"),
    "every four weeks": pd.date_range("2020-01-01", periods=N, freq="28D"),
    "days": pd.date_range("2020-01-01", periods=N),
    "business days": pd.bdate_range("2020-01-01", periods=3 * N),
    "hours": HOURS,
    "trading hours": HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 9) & (HOURS.hour <= 16)],
    "steps": pd.Index(range(5, 5 * N, 5)),
}


@pytest.mark.parametrize("calendar", CALENDARS)
def test_periods_that_a_calendar_lacks_become_gaps(read, follow, calendar):
    times = CALENDARS[calendar]
    values = np.resize(A, len(times))
    whole = read(table("time,a", times, values))
    holes = [11, 12] if calendar == "trading hours" else [*range(10, 22)]
    (series,) = follow(table("time,a", times.delete(holes), np.delete(values, holes)), "--missing")
    values[holes] = np.nan
    np.testing.assert_array_equal(series.values[0], values)
    assert (list(series.times), series.warnings) == (list(whole.times), ())
    assert len(series.rows) == len(values)


def test_gaps_are_inserted_in_their_own_series(read_all):
    text = table("k,t,y", "ppppqqqqqq", [1, 2, 3, 5, 1, 2, 3, 4, 5, 6], A[:10])
    p, q = read_all(text, by=("k",), missing="keep")
    np.testing.assert_array_equal(p.values[0], [*A[:3], np.nan, A[3]])
    assert q.values.tolist() == [A[4:10]]


def test_many_hours_missing_at_random_are_no_closing_times(read):
    kept = np.random.default_rng(0).random(len(HOURS)) > 0.2
    kept[[0, -1]] = True
    series = read(table("time,a", HOURS[kept], np.resize(A, kept.sum())), missing="keep")
    assert np.isfinite(series.values[0]).tolist() == kept.tolist()


def test_a_mistyped_year_inserts_no_century(refusal):
    text = table("date,a", [*ISO_DAYS[:-1], "2202-02-09"], A)
    assert "far more than there are values" in refusal(text, missing="keep")


def test_a_regressor_may_be_missing_only_with_the_series(read, refusal):
    both = table("a,b", replaced(A, 5, ""), replaced(B, 5, "NA"))
    assert np.isnan(read(both, exog=("b",), missing="keep").exog[0, 5])
    alone = table("a,b", A, replaced(B, 5, "NA"))
    assert "row 7, column 'b': the regressor" in refusal(alone, exog=("b",), missing="keep")


def test_fitstable_leaves_gaps_out_and_says_so():
    result = fitstable(replaced(A, 5, np.nan), missing="keep")
    assert (result.n, result.alpha) == (N - 1, fitstable(A[:5] + A[6:]).alpha)
    assert "left out" in result.warnings[0]
