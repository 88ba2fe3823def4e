"""Missing values."""

import pytest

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
