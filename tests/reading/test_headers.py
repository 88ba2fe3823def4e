"""Headers of several rows, and files of several tables. The values are made up."""

import io
import zipfile

import pandas as pd
import pytest

from portes_cli.io.reading import ReadOptions, series_from_data
from portes_cli.io.reading.text import blocks
from tests.reading.twins import CLEAN, ISO_DAYS, A, B, N, dated, lines, table

HEADER, *ROWS = CLEAN.splitlines()
MONTHS = [f"{2001 + at // 12}{at % 12 + 1:02}" for at in range(N)]
CODES = {
    "FRED-MD": lines("sasdate,a,b", "Transform:,5,2", *ROWS),
    "FRED-QD": lines("sasdate,a,b", "factors,0,1", "transform,5,2", *ROWS),
    "USGS": "# gauge\n#\n"
    + lines("agency_cd,site_no,datetime,a,b,b_cd", "5s,15s,20d,14n,14n,10s").replace(",", "\t")
    + lines(*(f"USGS,01234567,{row},A".replace(",", "\t") for row in ROWS)),
    "Bundesbank": lines(
        '"",a,b',
        '"","Rate, daily",Volume',
        "Decimals,2,2",
        "unit,percent,EUR",
        "unit multiplier,one,one",
        "last update,2021-03-04 10:00:00,2021-03-04 10:00:00",
        *ROWS,
    ),
    "ONS": lines(
        "Title,a,b", "CDID,ABMI,YBHA", "PreUnit,,", "Unit,m,m", "Release date,12-02-2021,12-02-2021"
    )
    + lines("Next release,31 March 2021,31 March 2021", "Important notes,,", *ROWS),
    "the time last": lines("a,b,date", "5,2,Transform:") + table("", A, B, ISO_DAYS),
    "aligned units": lines("  date   a   b", "        kg   m") + dated(delimiter=" ", header=""),
    "units in words": lines(HEADER, "unit,kg,metres", *ROWS),
    "codes above packed months": lines("month,a,b", "code,5,2") + table("", MONTHS, A, B),
}


@pytest.mark.parametrize("source", CODES)
def test_rows_of_codes_under_the_header_are_not_data(read, source):
    series = read(CODES[source])
    assert (series.columns, series.values.tolist(), series.warnings) == (("a", "b"), [A, B], ())
    assert any(note.startswith("Rows under the header") for note in series.notes)


def test_any_row_of_the_header_names_a_column(read):
    assert read(CODES["ONS"], columns=("ybha",)).values.tolist() == [B]


def test_a_first_row_that_might_be_data_is_not_skipped_in_silence(read):
    assert "has no time" in read(lines(HEADER, "soon,1.5,2.5", *ROWS)).warnings[0]


NAMES = pd.MultiIndex.from_product([["Close", "Open"], ["AAA", "BBB"]], names=["Price", "Ticker"])
PRICES = pd.DataFrame(
    zip(A, B, B[::-1], A[::-1], strict=True), pd.DatetimeIndex(ISO_DAYS, name="Date"), NAMES
)
BY_TICKER = PRICES.swaplevel(axis=1).sort_index(axis=1)
TWO_ROWS = {
    "yfinance": PRICES.to_csv(),
    "by ticker": BY_TICKER.to_csv(),
    "intraday": PRICES.rename_axis("Datetime").to_csv(),
    "no name for the dates": PRICES.rename_axis(None).to_csv(),
    "merged cells": lines(",Close,,Open,", "Date,AAA,BBB,AAA,BBB") + PRICES.to_csv(header=False),
    "parquet": PRICES.to_parquet(),
}


@pytest.mark.parametrize("shape", TWO_ROWS)
def test_a_column_has_the_names_of_both_rows(read, shape):
    content = TWO_ROWS[shape]
    closes = read(content, columns=("Close",))
    assert (closes.values.tolist(), list(closes.times), closes.warnings) == ([A, B], ISO_DAYS, ())
    assert set(closes.columns[1].split()) == {"Close", "BBB"}
    assert read(content, columns=("bbb",)).values.tolist() == [B, A[::-1]]
    assert read(content, columns=(closes.columns[1],)).values.tolist() == [B]


def test_two_levels_in_a_data_frame():
    (series,) = series_from_data(PRICES, ReadOptions(columns=("Close",)))
    assert series.columns == ("Close AAA", "Close BBB")


YEARLY = table(",a,b", range(2001, 2009), A[:8], B[:8])
MONTHLY = table(",a,b", MONTHS, A, B)
STACKS = {
    "Ken French": f"From the 202012 database.\n\n{MONTHLY}\n Annual Factors: January-December \n"
    f"{YEARLY}\nCopyright 2021 Somebody\n",
    "the short one first": f"Annual\n{YEARLY}\n\nMonthly\n\n{MONTHLY}",
    "no titles": f"{MONTHLY}\n{YEARLY}",
    "saved by a spreadsheet": f"Monthly,,\n{MONTHLY},,\nAnnual,,\n{YEARLY}".replace("\n", "\r\n"),
    "other widths": f"{MONTHLY}\nAnnual\n" + table("year,a", range(2001, 2009), A[:8]),
    "spaces": f"Monthly\n{MONTHLY}\nAnnual returns for 2001 on\n{YEARLY}".replace(",", "  "),
    "ONS": lines("Title,a,b", "CDID,X,Y")
    + table("", range(2001, 2009), A[:8], B[:8])
    + table("", [f"{2001 + q // 4} Q{q % 4 + 1}" for q in range(12)], A[:12], B[:12])
    + table("", pd.period_range("2001-01", periods=N, freq="M").strftime("%Y %b"), A, B),
}


@pytest.mark.parametrize("shape", STACKS)
def test_the_longest_table_is_read_with_a_warning(read, follow, shape):
    series = read(STACKS[shape])
    assert (series.values.tolist(), series.times[0]) == ([A, B], "2001-01")
    assert [warning.kind for warning in series.warnings] == ["several-tables"]
    (settled,) = follow(STACKS[shape], "--table")
    assert (settled.values.tolist(), settled.warnings) == ([A, B], ())


@pytest.mark.parametrize(
    ("shape", "wish"),
    [("Ken French", "2"), ("Ken French", "annual"), ("other widths", "2"), ("ONS", "yearly")],
)
def test_another_table_by_number_or_name(read, shape, wish):
    series = read(STACKS[shape], table=wish)
    assert (series.values[0].tolist(), series.times[0], series.warnings) == (A[:8], "2001", ())


def test_rows_keep_their_numbers_in_a_later_table(read):
    assert read(STACKS["no titles"], table="2").rows[0] == N + 4


def test_a_table_that_is_not_there(refusal):
    assert "choose from --table 1" in refusal(STACKS["Ken French"], table="3")
    assert "holds one table" in refusal(CLEAN, table="2")


def test_a_second_table_far_into_a_file(read, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(blocks, "TAIL_BYTES", 100)
    text = table("t,a", range(40 * N), A * 40) + "\nAgain\n" + table("t,a", range(N), B)
    series = read(text)
    assert series.values.tolist() == [A * 40]
    assert "--table 2" in series.warnings[0]
    assert read(text, table="2").values.tolist() == [B]


def test_a_frequency_with_no_values_is_not_the_longest(read):
    text = table("period,a", range(2001, 2009), A[:8]) + lines(
        *(f"2001-{m:02}," for m in range(1, 13))
    )
    series = read(text)
    assert (series.values.tolist(), series.warnings) == ([A[:8]], ())


def test_annual_averages_among_months(read):
    periods = [(year, f"M{month:02}") for year in (2001, 2002, 2003) for month in range(1, 14)]
    series = read(table("year,period,value", *zip(*periods, strict=True), A[:39]))
    assert series.values.tolist() == [[value for at, value in enumerate(A[:39]) if at % 13 < 12]]


def test_series_of_different_frequencies(read_all):
    times = [
        *range(2001, 2011),
        *(f"{2001 + q // 4}-Q{q % 4 + 1}" for q in range(18)),
        *ISO_DAYS[:12],
    ]
    found = read_all(table("k,TIME,v", ["z"] * 10 + ["q"] * 18 + ["d"] * 12, times, A), by=("k",))
    assert [(s.name, s.times[0], s.values[0].tolist(), s.warnings) for s in found] == [
        ("z", "2001", A[:10], ()),
        ("q", "2001Q1", A[10:28], ()),
        ("d", "2020-01-01", A[28:], ()),
    ]


def test_an_archive_of_several_files(read, follow):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("Metadata.csv", table("x", B))
        archive.writestr("API.csv", dated())
    assert follow(sink.getvalue(), "--table")[0].values.tolist() == [A, B]
    assert read(sink.getvalue(), table="meta").values.tolist() == [B]
