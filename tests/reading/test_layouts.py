"""Grids and a series a row, in the shapes of real downloads. The values are made up."""

import numpy as np
import pandas as pd
import pytest

from portes_cli import portest
from portes_cli.errors import DataError
from portes_cli.io.reading import ReadOptions, series_from_data
from tests.reading.twins import lines, parquet, table

RNG = np.random.default_rng(5)
GRID = (RNG.normal(size=(20, 12)) + 20).round(2)
FLAT = GRID.ravel().tolist()
YEARS = range(1950, 1970)
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
NAMED = ",".join(MONTHS)
TOTALS = GRID.sum(axis=1).round(2)


def aligned(*rows):
    return lines(*("".join(f"{cell:>7}" for cell in row) for row in rows))


def years(header, *more, delimiter=","):
    return table(header, YEARS, *GRID.T, *more, delimiter=delimiter)


PAGE = aligned(["Year", *MONTHS], *([year, *row] for year, row in zip(YEARS, GRID, strict=True)))
HEAD, *BODY = PAGE.splitlines()
FRAME = pd.DataFrame(GRID, pd.Index(YEARS, name="year"), MONTHS)
YEAR_GRIDS = {
    "annual total": years(f"Year,{NAMED},Annual", TOTALS),
    "seasons, under a title": "Land-Ocean: Global Means\n"
    + years(f"Year,{NAMED},J-D,D-N,DJF", TOTALS, TOTALS, ["***", *TOTALS[1:]]),
    "numbered months": years("year," + ",".join(map(str, range(1, 13)))),
    "M01": years("Year," + ",".join(f"M{month:02}" for month in range(1, 13))),
    "German": years("Jahr,Jan,Feb,März,Apr,Mai,Jun,Jul,Aug,Sep,Okt,Nov,Dez", delimiter=";").replace(
        ".", ","
    ),
    "aligned": PAGE,
    "a header on every page": lines(HEAD, *BODY[:10], "", HEAD, *BODY[10:]),
    "R's print": PAGE.replace("Year", "    "),
    "R's write.csv": years(f",{NAMED}"),
    "newest first": lines(HEAD, *BODY[::-1]),
    "beside a station": table(f"station,year,{NAMED}", ["Oslo"] * 20, YEARS, *GRID.T),
    "on its side": table("Month," + ",".join(map(str, YEARS)), MONTHS, *GRID),
    "a pivot, in the order of the alphabet": FRAME.sort_index(axis=1).to_csv(),
    "years as floats, and last": FRAME.assign(Year=np.array(YEARS, float)).to_csv(index=False),
    "parquet": parquet(FRAME.reset_index()),
}


@pytest.mark.parametrize("shape", YEAR_GRIDS)
def test_a_year_by_month_grid_is_one_series(read, shape):
    series = read(YEAR_GRIDS[shape])
    assert series.values.tolist() == [FLAT]
    assert (series.times[0], series.times[-1], series.periods) == ("1950-01", "1969-12", (12,))
    assert len(series.warnings) == (shape == "newest first")


@pytest.mark.parametrize("frame", [FRAME, FRAME.T], ids=["years down", "years across"])
def test_a_grid_in_a_data_frame(frame):
    (series,) = series_from_data(frame, ReadOptions())
    assert series.values.tolist() == [FLAT]


@pytest.mark.parametrize("header", ["Q1,Q2,Q3,Q4", "Qtr1,Qtr2,Qtr3,Qtr4", "I,II,III,IV"])
def test_quarters(read, header):
    series = read(table(f"Year,{header},Total", YEARS, *GRID.T[:4], TOTALS))
    assert series.values.tolist() == [GRID[:, :4].ravel().tolist()]
    assert series.times[5] == "1951Q2"
    assert "Left out: 'Total' (not a quarter)." in series.notes


def test_questions_named_like_quarters_need_a_year(read):
    assert read(table("Q1,Q2,Q3,Q4", *GRID.T[:4])).columns == ("Q1", "Q2", "Q3", "Q4")


def test_a_printed_grid_may_start_and_end_within_a_year(read):
    rows = [[year, *row] for year, row in zip(YEARS, GRID, strict=True)]
    series = read(aligned(["", *MONTHS], [1950, "", "", *GRID[0, 2:]], *rows[1:-1], rows[-1][:6]))
    assert (series.values.tolist(), series.times[0]) == ([FLAT[2:-7]], "1950-03")


def test_grids_of_several_stations_are_several_series(read_all):
    text = table(f"station,year,{NAMED}", ["a"] * 10 + ["b"] * 10, [*YEARS[:10]] * 2, *GRID.T)
    found = read_all(text)
    assert [(s.name, s.values[0].tolist()) for s in found] == [("a", FLAT[:120]), ("b", FLAT[120:])]


def test_a_month_can_still_be_named(read):
    assert read(PAGE, columns=("Jan",)).values.tolist() == [FLAT[::12]]
    assert read(PAGE, layout="columns").columns == tuple(MONTHS)


def test_a_typo_in_a_grid_names_its_row(refusal):
    assert "row 4: 'x1'" in refusal(PAGE.replace(f" {GRID[2, 5]}", " x1", 1))


def wrapped(width, values=FLAT):
    return [values[at : at + width] for at in range(0, len(values), width)]


def printed(width):
    rows = wrapped(width)
    return aligned(*([f"[{at * width + 1}]", *row] for at, row in enumerate(rows)))


UNPROVEN_GRIDS = {
    "R's write": lines(*(" ".join(map(str, row)) for row in wrapped(5))),
    "a short last line": lines(*(" ".join(map(str, row)) for row in wrapped(7))),
    "commas": lines(*(",".join(map(str, row)) for row in wrapped(9))),
    "R's print": printed(11),
    "R's print of a ts": "Time Series:\nStart = 1821\nEnd = 2060\nFrequency = 1\n" + printed(13),
    "one line": ",".join(map(str, FLAT)),
    "years, no header": years("", delimiter=" "),
    "years and totals": years("", TOTALS, delimiter=" "),
    "NOAA": lines(" 1950 1969", *BODY, "  -99.99", "  Nino 3.4 index", "  https://example.org"),
}


@pytest.mark.parametrize("shape", UNPROVEN_GRIDS)
def test_advice_on_a_wrapped_series(follow, shape):
    (series,) = follow(UNPROVEN_GRIDS[shape], "--layout grid")
    assert series.values.tolist() == [FLAT]


def test_hours_across_and_days_down(follow):
    walk = np.cumsum(RNG.normal(size=24 * 15)).round(2)
    days = pd.date_range("2021-03-01", periods=15).strftime("%Y-%m-%d")
    header = "date," + ",".join(f"H{hour}" for hour in range(1, 25))
    (series,) = follow(table(header, days[::-1], *walk.reshape(15, 24)[::-1].T), "--layout grid")
    assert series.values.tolist() == [walk.tolist()]


def test_variables_with_no_header_raise_no_doubt(read):
    assert read(table("", *(GRID.T[:5] * np.arange(1, 6)[:, None]))).warnings == ()
    assert read(UNPROVEN_GRIDS["R's write"], layout="columns").warnings == ()


ROWS = (RNG.normal(size=(6, 40)) + 50).round(2).tolist()
RAGGED = [row[: 40 - 3 * at] for at, row in enumerate(ROWS)]
NAMES = [f"S{at}" for at in range(1, 7)]
PERIODS = [str(year) for year in range(1980, 2020)]


def rows(header, values=ROWS, labels=NAMES, delimiter=","):
    body = [delimiter.join(map(str, (n, *row))) for n, row in zip(labels, values, strict=True)]
    return lines(*([delimiter.join(header)] if header else []), *body)


def contents(found):
    return [(series.name, series.values[0].tolist()) for series in found]


WORLD_BANK = '"Data Source","Indicators",\n\n"Last Updated Date","2020-03-01",\n\n' + rows(
    ["Country Name", "Country Code", "Indicator Name", *PERIODS, ""],
    [[f"C{at}", '"GDP, real"', *row, ""] for at, row in enumerate(ROWS)],
)
PROVEN_ROWS = {
    "World Bank": (WORLD_BANK, "1980"),
    "DataBank": (rows(["Country", *(f"{year} [YR{year}]" for year in PERIODS)]), "1980"),
    "R's names": (rows(["name", *(f"X{year}" for year in PERIODS)], delimiter="\t"), "1980"),
    "quarters": (rows(["", *(f"{1980 + q // 4}-Q{q % 4 + 1}" for q in range(40))]), "1980Q1"),
    "days after coordinates": (
        rows(
            ["Region", "Lat", *pd.date_range("2020-01-22", periods=40).strftime("%m/%d/%y")],
            [[45.5 + at, *row] for at, row in enumerate(ROWS)],
        ),
        "2020-01-22",
    ),
    "newest first": (rows(["geo", *PERIODS[::-1]], [row[::-1] for row in ROWS]), "1980"),
    "parquet": (
        parquet({"name": NAMES, **dict(zip(PERIODS, np.array(ROWS).T, strict=True))}),
        "1980",
    ),
}


@pytest.mark.parametrize("shape", PROVEN_ROWS)
def test_periods_in_the_header_prove_a_series_a_row(read_all, shape):
    content, first = PROVEN_ROWS[shape]
    found = read_all(content)
    assert contents(found) == list(zip(NAMES, ROWS, strict=True))
    assert found[0].times[0] == first


NUMBERED = [f"V{at}" for at in range(1, 42)]
TSF = "# A comment\n@relation M\n@attribute series_name string\n@attribute start_timestamp date\n"
TSF += "@frequency monthly\n@missing false\n@data\n" + lines(
    *(
        f"{n}:1990-01-01 00-00-00:{','.join(map(str, r))}"
        for n, r in zip(NAMES, RAGGED, strict=True)
    )
)
UNEQUAL_ROWS = {
    "padded": rows(NUMBERED, [row + [""] * (40 - len(row)) for row in RAGGED]),
    "padded with NA": rows(NUMBERED, [row + ["NA"] * (40 - len(row)) for row in RAGGED]),
    "under a header": rows(NUMBERED, RAGGED),
    "bare": rows(None, RAGGED),
    "spaces": rows(None, RAGGED, delimiter=" "),
    "tsf": TSF,
}


@pytest.mark.parametrize("shape", UNEQUAL_ROWS)
def test_unequal_lengths_prove_a_series_a_row(read_all, shape):
    found = read_all(UNEQUAL_ROWS[shape])
    assert contents(found) == list(zip(NAMES, RAGGED, strict=True))
    assert [series.warnings for series in found] == [()] * 6


def test_a_tsf_file_gives_its_calendar(read_all):
    series = read_all(TSF)[0]
    assert (series.times[13], series.periods) == ("1991-02", (12,))


UNPROVEN_ROWS = {
    "M4": rows(NUMBERED),
    "M5": rows(["id", "store", *(f"d_{d}" for d in range(1, 41))], [["CA", *row] for row in ROWS]),
    "no header": rows(None),
    "no names": table("", *np.array(ROWS).T),
    "no names, unequal": lines(*(" ".join(map(str, row)) for row in RAGGED)),
}


@pytest.mark.parametrize("each", [False, True])
@pytest.mark.parametrize("shape", UNPROVEN_ROWS)
def test_advice_on_a_series_a_row(follow, shape, each):
    found = follow(UNPROVEN_ROWS[shape], "--layout rows", each=each)
    assert [series.values[0].tolist() for series in found] == (
        RAGGED if "unequal" in shape else ROWS
    )


def test_the_doubt_replaces_the_advice_to_take_each_column(tmp_path):
    (tmp_path / "m4.csv").write_text(rows(NUMBERED))
    with pytest.raises(DataError, match="--layout rows") as caught:
        portest(tmp_path / "m4.csv")
    assert "--each" not in str(caught.value)


def test_rows_are_chosen_by_any_label(read_all, refusal):
    assert contents(read_all(WORLD_BANK, columns=("s2,C4",))) == [("S2", ROWS[1]), ("S5", ROWS[4])]
    assert contents(read_all(WORLD_BANK, columns=("S2",))) == [("S2", ROWS[1])]
    assert read_all(WORLD_BANK, by=("Country Code",))[0].name == "C0"
    assert "none is 'S7'" in refusal(WORLD_BANK, columns=("S7",))


def test_rows_with_no_values_are_left_out_and_told(read_all):
    found = read_all(rows(["name", *PERIODS], [ROWS[0], [""] * 40, *ROWS[2:]]))
    assert [series.name for series in found] == ["S1", "S3", "S4", "S5", "S6"]
    assert "left out 1 row with no values" in found[0].warnings[0]


def test_rows_of_one_name_stay_apart(read_all):
    found = read_all(rows(["name", *PERIODS], labels=["a"] * 6))
    assert contents(found)[1] == ("a row 3", ROWS[1])


def test_years_as_names_beside_dates_stay_columns(read):
    days = pd.date_range("2021-03-01", periods=20).strftime("%Y-%m-%d")
    assert len(read(table("date,2001,2002,2003,2004", days, *GRID.T[:4])).columns) == 4


def test_an_array_with_a_series_a_row():
    found = series_from_data(np.array(ROWS), ReadOptions(layout="rows"))
    assert [series.values[0].tolist() for series in found] == ROWS


def test_flags_on_values_and_on_marks(follow):
    first = [": c", ": ", *ROWS[0][2:-1], f"{ROWS[0][-1]} p"]
    found = follow(rows(["geo", *PERIODS], [first, *ROWS[1:]], delimiter="\t"), "--na")
    assert contents(found)[:2] == [("S1", ROWS[0][2:]), ("S2", ROWS[1])]
    assert [warning.kind for warning in found[0].warnings] == ["flags", "trimmed"]
    assert found[0].notes[:2] == ("Time: yearly.", "Span: 1982 to 2019.")
