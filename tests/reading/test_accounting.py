"""A known series in the shapes of real downloads: it comes back, unasked or by a named flag."""

import calendar
import io
import zipfile
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
import xlwt

import portes_cli
from portes_cli.io.reading import ReadOptions, read_series
from tests.reading.twins import lines, replaced, table

Y = np.random.default_rng(26).normal(500, 40, 48).round(1).tolist()
MONTHS = [(2016 + at // 12, at % 12 + 1) for at in range(48)]
ISO = [f"{year}-{month:02}" for year, month in MONTHS]
YEARS = {2016 + at: Y[12 * at : 12 * at + 12] for at in range(4)}
DAYS = [date(2022, 5, 20) + timedelta(at) for at in range(48)]
HOURS = [datetime(2022, 5, 20) + timedelta(hours=at) for at in range(48)]
HOUR = timedelta(hours=1)
NAMES = list(calendar.month_abbr)[1:]
FOREIGN = {
    "pt": "janeiro fevereiro março abril maio junho julho agosto set. out. nov. dez.",
    "it": "gen feb mar apr mag giu lug ago set ott nov dic",
    "de": "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "pl": "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "ru": "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
}


def row(*cells, delimiter=","):
    return delimiter.join(map(str, cells))


def with_totals(month, total, header="period,y"):
    rows = [header]
    for year, own in YEARS.items():
        rows += [row(month(year, m), y) for m, y in enumerate(own, 1)] + [row(total(year), 6000)]
    return lines(*rows)


def across(month, total):
    return table(None, *[line.split(",") for line in with_totals(month, total).splitlines()])


def months_down(names, label="East,"):
    rows = [label + row(name, *Y[at::12]) for at, name in enumerate(names)]
    header = "Region," * bool(label) + row("Month", *YEARS)
    return lines(header, label + row("Total", *[6000] * 4), *rows)


def spaced(remarks):
    rows = [f"{y:5}{m:4}{v:8}  {r}" for (y, m), v, r in zip(MONTHS, Y, remarks, strict=True)]
    return lines("Hilltop station", " yyyy  mm    tmax", *rows)


def grid(names=NAMES, year=str):
    return lines(row("Year", *names), *(row(year(y), *own) for y, own in YEARS.items()))


def kinds(series):
    return {warning.kind for warning in series.warnings}


def iso(year, month):
    return f"{year}-{month:02}"


def packed(year, month):
    return f"{year}{month:02}"


# The content, the label of its first time, and the warning that it must give, if any.
SHAPES = {
    "total among periods": (across(iso, "Total {}".format), "2016-01", "column-left-out"),
    "month 99 among periods": (across(iso, "{}M99".format), "2016-01", "row-left-out"),
    "packed periods across": (across(packed, "{} sum".format), "2016-01", "column-left-out"),
    "packed month 13": (with_totals(packed, "{}13".format), "2016-01", "row-left-out"),
    "packed month 0": (with_totals(packed, "{}00".format), "2016-01", "row-left-out"),
    "written month 13": (with_totals(iso, "{}-13".format), "2016-01", "row-left-out"),
    "yearly subtotals": (with_totals(iso, "Total {}".format), "2016-01", "row-left-out"),
    "undated subtotals": (with_totals(iso, lambda _: ""), "2016-01", "row-left-out"),
    "month 13 apart": (with_totals(row, "{},13".format, "year,month,y"), "2016-01", "row-left-out"),
    "Annual among months": (
        with_totals(lambda y, m: row(y, NAMES[m - 1]), "{},Annual".format, "year,month,y"),
        "2016-01",
        "row-left-out",
    ),
    "closing sum": (table("day,y", DAYS, Y) + ",24000\n", "2022-05-20", "row-left-out"),
    "sum with no times": (table("y", [*Y, round(sum(Y), 1)]), None, "row-left-out"),
    "sum on top": (table("d,y", ["", *DAYS], [round(sum(Y), 1), *Y]), "2022-05-20", "row-left-out"),
    "span of years": (table("m,y", [*ISO, "2016-2019"], [*Y, 500]), "2016-01", "row-left-out"),
    "closing week 99": (
        table("year,week,y", [2019] * 49, [*range(1, 49), 99], [*Y, 5]),
        "2019-01-01",
        "row-left-out",
    ),
    "only remarks": (spaced(["Provisional"] * 48), "2016-01", "flags"),
    "named quarters": (
        table("t,y", [f"{at % 4 + 1}º trimestre {2000 + at // 4}" for at in range(48)], Y),
        "2000Q1",
        None,
    ),
    "sum and mean": (table("d,y", DAYS, Y) + ",24000\n,500\n", "2022-05-20", "row-left-out"),
    "keyed sum": (table("d,k,y", DAYS, "a" * 48, Y) + ",,24000\n", "2022-05-20", "row-left-out"),
    "labelled months down": (months_down(NAMES), "2016-01", "closing-note"),
    "numbered months down": (months_down(range(1, 13)), "2016-01", "closing-note"),
    "year 2 016": (grid(year=lambda y: f"2 {y % 1000:03}"), "2016-01", None),
    "year 2,016": (grid(year=lambda y: f'"{y:,}"'), "2016-01", None),
    "last column of months": (table("y,p", Y, [packed(*m) for m in MONTHS]), "2016-01", None),
    "fractions of a year": (
        table("time,y", [2016 + at / 12 for at in range(48)], Y),
        "2016-01",
        None,
    ),
    "rounded quarters": (
        table("time,y", [2000.25 + at / 4 for at in range(48)], Y),
        "2000Q2",
        None,
    ),
    "stars": (table("d,y", DAYS, [f"{y}{'*' * (y > 480)}" for y in Y]), "2022-05-20", "flags"),
    "letters": (table("d,y", DAYS, [f"{y} p" for y in Y]), "2022-05-20", "flags"),
    "brackets": (table("d,y", DAYS, replaced(Y, 0, f"{Y[0]} (est)")), "2022-05-20", "flags"),
    "flagged times": (table("d,y", replaced(ISO, 47, "2019-12 (p)"), Y), "2016-01", None),
    "a few remarks": (spaced([""] * 44 + ["Provisional"] * 4), "2016-01", "flags"),
    "many remarks": (spaced([""] * 12 + ["Not yet checked"] * 36), "2016-01", "flags"),
    "remark past a comma": (table("d,y", DAYS, Y)[:-1] + ",revised\n", "2022-05-20", "flags"),
    "copied row": (table("d,y", [DAYS[0], *DAYS], [Y[0], *Y]), "2022-05-20", "duplicates"),
    "overlapping downloads": (
        table("d,y", DAYS[:30] + DAYS[20:], Y[:30] + Y[20:]),
        "2022-05-20",
        "duplicates",
    ),
    "scratch above": (
        lines(",,,up,0.5", ",,,0,0", "Day,Close,,,") + table(None, DAYS, Y, *[[""] * 48] * 3),
        "2022-05-20",
        "column-left-out",
    ),
}
for spelling in ("%y.%m.%d", "%y/%m/%d", "%y-%b-%d", "%d.%m.%y", "%m/%d/%y"):
    SHAPES[spelling] = table("d,y", [f"{day:{spelling}}" for day in DAYS], Y), "2022-05-20", None
for name, spell in {
    "year first, two days": "{:%y.%m.%d %H:%M}".format,
    "interval": lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M} (CET/CEST)",
    "interval of clocks": lambda t: f"{t:%Y-%m-%d %H:%M} to {t + HOUR:%H:%M}",
    "ISO interval": lambda t: f"{t:%Y-%m-%dT%H:%M}/{t + HOUR:%Y-%m-%dT%H:%M}",
    "date and interval": lambda t: f"{t:%Y-%m-%d},{t:%H:%M}-{t + HOUR:%H:%M}",
    "20220520:0000": "{:%Y%m%d:%H%M}".format,
    "202205200000": "{:%Y%m%d%H%M}".format,
}.items():
    header = "d,t,y" if "," in spell(HOURS[0]) else "d,y"
    SHAPES[name] = table(header, map(spell, HOURS[::-1]), Y[::-1]), "2022-05-20T00:00:00", "sorted"
for language, names in FOREIGN.items():
    labels = [f"{names.split()[month - 1]} {year}" for year, month in MONTHS]
    SHAPES[f"{language} dates"] = table("m,y", labels[::-1], Y[::-1]), "2016-01", "sorted"
    SHAPES[f"{language} grid"] = grid(names.split()), "2016-01", None


@pytest.mark.parametrize("shape", SHAPES)
def test_the_series_comes_back(read, shape):
    content, start, kind = SHAPES[shape]
    series = read(content)
    assert (series.values.tolist(), series.times and series.times[0]) == ([Y], start)
    assert kind in kinds(series) if kind else not series.warnings


def test_a_label_splits_a_grid_on_its_side(read_all):
    east, west = months_down(NAMES), months_down(NAMES, "West,").partition("\n")[2]
    for content in (east + west, east + west.replace("West", "").replace(",Total", "West,Total")):
        found = read_all(content)
        assert [(s.name, s.values.tolist()) for s in found] == [("East", [Y]), ("West", [Y])]
    assert [one.name for one in read_all(east + west, columns=("West",))] == ["value"]


def test_days_down_and_months_across(read):
    days = [date(2021, 1, 1) + timedelta(at) for at in range(730)]
    cells = {(day.year, day.month, day.day): at % 17 for at, day in enumerate(days)}
    rows = (
        row(y, d, *(cells.get((y, m, d), "") for m in range(1, 13)))
        for y in (2021, 2022)
        for d in range(1, 32)
    )
    assert read(lines(row("Year,Day", *NAMES), *rows)).values.tolist() == [list(cells.values())]


@pytest.mark.parametrize("above", ["1,2\n4.5,5\n", "rate,0.05\n2021-01-01,3\n\n"])
def test_numbers_above_the_header(read, refusal, above):
    content, count = above + table("Day,Close", DAYS, Y), above.count("\n")
    assert f"--skip-rows {count}" in refusal(content, columns=("Close",))
    assert read(content, columns=("Close",), skip_rows=count).values.tolist() == [Y]


def test_a_grid_that_lacks_a_month(follow):
    rows = [row(year, *own[:5], *own[6:]) for year, own in YEARS.items()]
    (series,) = follow(lines(row("Year", *NAMES[:5], *NAMES[6:]), *rows), "--missing keep")
    np.testing.assert_equal(series.values[0], np.where(np.arange(48) % 12 == 5, np.nan, Y))


@pytest.mark.parametrize("start", [0, 3])
def test_marks_that_run_together(read, start):
    cells = ["******"] * start + [f"{y:6}" for y in Y[start:43]] + ["******"] * 5
    rows = [f"{year}{''.join(cells[12 * at : 12 * at + 12])}" for at, year in enumerate(YEARS)]
    content = lines("Year" + "".join(f"{name:>6}" for name in NAMES), *rows)
    assert read(content, na=("******",)).values.tolist() == [Y[start:43]]


def test_flags_on_every_cell_with_a_decimal_comma(read):
    cells = [": c", *(f"{y} ep".replace(".", ",") for y in Y[1:])]
    content = lines(row("geo", *ISO, delimiter="\t"), row("AT", *cells, delimiter="\t"))
    assert read(content, na=(":",)).values.tolist() == [Y[1:]]


@pytest.mark.parametrize("cell", ["1.2k", "1.2 m", "1.2 bn", "12 kg"])
def test_a_multiplier_is_no_flag(refusal, cell):
    assert "not a number" in refusal(table("d,y", DAYS, replaced(Y, 9, cell)))


@pytest.mark.parametrize("cell", ["", "2022-13-45"])
def test_a_row_that_the_calendar_lacks_is_no_total(refusal, cell):
    assert "row 11" in refusal(table("d,y", replaced(DAYS, 9, cell), Y))


TYPICAL = [(1990 + 7 * day.month % 11, day.month, day.day) for day in DAYS]
# The content, and the flag that a message must name.
ADVISED = {
    "typical year": (table("d,y", [date(*day) for day in TYPICAL], Y), "--time none"),
    "typical year in parts": (
        table("year,month,day,y", *zip(*TYPICAL, strict=True), Y),
        "--time none",
    ),
    "coarse clock": (table("d,y", [HOURS[at // 4] for at in range(48)], Y), "--time none"),
    "coarse epoch": (table("timestamp,y", [1.6e9 + at // 4 for at in range(48)], Y), "--time none"),
    "unknown times": (table("when,y", [f"{d:%j of %Y AD}" for d in DAYS], Y), "--time none"),
    "a second visit": (
        table("d,y", [*DAYS, DAYS[5]], [*replaced(Y, 5, 0), 2 * Y[5]]),
        "--duplicates",
    ),
}


@pytest.mark.parametrize("shape", ADVISED)
def test_the_named_flag_works(follow, shape):
    (series,) = follow(*ADVISED[shape])
    assert series.values.tolist() == [Y]


def test_a_time_is_never_advised_as_a_key(refusal, read):
    times = [f"{day:%j of %Y AD}" for day in DAYS[:8] for _ in range(6)]
    assert "--by 'what'" in refusal(table("when,what,y", times, list("abcdef") * 8, Y))
    assert "--na" not in refusal(table("y,b", Y, ["yes", "no"] * 24), columns=("b",))


@pytest.mark.parametrize(
    ("rule", "expected"), [("first", 1), ("last", 8), ("mean", 4), ("sum", 12)]
)
def test_duplicates(read_all, rule, expected):
    rows = [row(day, key, y) for day in DAYS[::-1] for y in (1, 3, 8) for key in "ab"]
    found = read_all(lines("d,k,y", *rows), by=("k",), duplicates=rule)
    assert [one.values.tolist() for one in found] == [[[expected] * 48]] * 2


def test_duplicates_hide_no_typo_and_add_up_no_regressor(read, refusal):
    twice = sorted(DAYS * 2)
    assert "'x1'" in refusal(table("d,y", twice, replaced(Y * 2, 5, "x1")), duplicates="sum")
    series = read(table("d,y,p", twice, Y * 2, [2, 4] * 48), duplicates="sum", exog=("p",))
    assert series.exog.tolist() == [[3] * 48]


def test_the_keywords_in_python():
    days, sales = np.array(DAYS[:20] * 2 + DAYS[22:], "M8[D]"), np.array(Y[:20] * 2 + Y[22:])
    options = {"test": "ljung-box", "method": "asymptotic"}
    result = portes_cli.portest(
        {"d": days, "y": sales}, duplicates="mean", missing="zero", **options
    )
    twin = portes_cli.portest([*Y[:20], 0, 0, *Y[22:]], **options)
    assert (result.n, result.joint_p_value) == (48, twin.joint_p_value)


@pytest.mark.parametrize("cell", ["-", "–", "<1"])
def test_a_cell_that_means_nothing(follow, cell):
    content = table("d,y", DAYS, [cell, *Y[1:9], cell, *Y[10:47], cell])
    (series,) = follow(content, "--missing zero")
    assert series.values.tolist() == [[0, *Y[1:9], 0, *Y[10:47], 0]]


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("unit", ["D", "M", "h"])
def test_periods_with_no_sales(read, share, unit):
    sales = np.random.default_rng(3).binomial(1, share, 200) * np.arange(1, 201)
    sales[[0, -1]] = 7
    times = (np.datetime64("2001-01-01", unit) + np.arange(200)).astype("M8[s]")
    content = table("d,y", times[sales > 0], sales[sales > 0])
    assert read(content, missing="zero").values.tolist() == [sales.tolist()]


def test_zeros_leave_a_business_calendar_its_weekends(read):
    days = np.busday_offset("2022-01-03", np.arange(48))
    series = read(table("d,y", np.delete(days, 9), np.delete(Y, 9)), missing="zero")
    assert series.values.tolist() == [replaced(Y, 9, 0)]


def saved(book):
    book.save(sink := io.BytesIO())
    return sink.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    return book


def zipped(texts):
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as archive:
        for name, text in texts.items():
            archive.writestr(name, text)
    return sink.getvalue()


ROWS = [["d", "y"], *zip(DAYS, Y, strict=True)]
BY_YEAR = {
    f"y{y}": [["m", "y"], *((iso(y, m), v) for m, v in enumerate(YEARS[y], 1))]
    for y in reversed(YEARS)
}
TEXTS = {name: lines(*(row(*cells) for cells in rows)) for name, rows in BY_YEAR.items()}


@pytest.mark.parametrize(
    "content",
    [
        saved(workbook(About=[["Made by us"]], **BY_YEAR, Sums=[["n", "sum"], ["a", 5], ["b", 6]])),
        zipped(TEXTS),
        "\n".join(TEXTS.values()),
    ],
    ids=["sheets", "files", "stacked"],
)
def test_tables_joined_in_time(follow, content):
    (series,) = follow(content, "--table all")
    assert (series.values.tolist(), list(series.times)) == ([Y], ISO)


@pytest.mark.parametrize("corner", ["XFD1048576", "Z1048576", "XFD60"])
def test_a_stray_cell(read, corner):
    book = workbook(Data=ROWS)
    book["Data"][corner] = 1
    series = read(saved(book))
    assert series.values.tolist() == [Y]
    assert corner in series.warnings[0]


@pytest.mark.parametrize(("name", "state"), [("Old", "hidden"), ("Chart data", "visible")])
def test_the_visible_table_is_chosen(read, name, state):
    book = workbook(Data=ROWS, **{name: [["x"], *([at**2] for at in range(99))]})
    book[name].sheet_state = state
    assert read(saved(book)).values.tolist() == [Y]
    assert read(saved(book), table=name).values.shape == (1, 99)


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_midnight_as_24_in_a_workbook(read, form):
    clocks = [time(hour) for hour in range(1, 24)] + [1]
    book = workbook(
        Data=[["d", "t", "y"], *((DAYS[at // 24], clocks[at % 24], Y[at]) for at in range(48))]
    )
    book["Data"]["B25"].number_format = book["Data"]["B49"].number_format = form
    series = read(saved(book))
    assert (series.values.tolist(), series.times[23]) == ([Y], "2022-05-21T00:00:00")


def test_xls(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, (day, y) in enumerate(ROWS):
        sheet.write(at, 0, day, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        sheet.write(at, 1, y)
    series = read(saved(book))
    assert (series.values.tolist(), series.times[0]) == ([Y], "2022-05-20")


def test_folders_without_names_and_links(tmp_path):
    columns = {"store": ["A"] * 48 + ["B"] * 48, "y": Y + Y[::-1]}
    folder = tmp_path / "sales"
    ds.write_dataset(pa.table(columns), folder, format="parquet", partitioning=["store"])
    (folder / "B").rename(tmp_path / "elsewhere")
    (folder / "B").symlink_to(tmp_path / "elsewhere")
    (folder / "A" / "back").symlink_to(folder)
    with pytest.raises(portes_cli.DataError, match="--by 'folder1'"):
        read_series([str(folder)], ReadOptions())
    found = read_series([str(folder)], ReadOptions(by=("folder1",)))
    assert [(s.name, s.values.tolist()) for s in found] == [("A", [Y]), ("B", [Y[::-1]])]


def test_an_outlier_in_a_grid_is_named_by_its_period(tmp_path):
    (path := tmp_path / "grid.csv").write_text(grid().replace(f"{Y[1]},{Y[2]}", "9000,9100"))
    warnings = portes_cli.portest(path, method="asymptotic").warnings
    assert any(warning.startswith("periods 2016-02 and 2016-03 hold") for warning in warnings)


@pytest.mark.parametrize("name", ["{}", "FY{}", "Sales {}"])
def test_two_years_across_are_one_series(read, name):
    rows = (row(month, *Y[at:24:12]) for at, month in enumerate(NAMES))
    series = read(lines(row("Month", name.format(2016), name.format(2017)), *rows))
    assert series.values.tolist() == [Y[:24]]
    assert list(series.times) == ISO[:24]


@pytest.mark.parametrize("spelling", ["%d%m%Y", "%m%d%Y", "%m%Y", "%m.%Y"])
def test_a_number_that_ends_in_its_year_is_a_date(read, spelling):
    days = DAYS if "%d" in spelling else [date(*month, 1) for month in MONTHS]
    rows = [row(day.strftime(spelling), y) for day, y in zip(days, Y, strict=True)]
    series = read(lines("when,y", *reversed(rows)))
    assert series.values.tolist() == [Y]
    assert days[0].isoformat().startswith(series.times[0])


def test_a_named_column_of_truth_values_is_ones_and_zeros(read):
    series = read(lines("y,high", *(row(y, y > 500) for y in Y)), columns=("high",))
    assert series.values.tolist() == [[float(y > 500) for y in Y]]


def test_a_header_may_end_in_the_mark_that_ends_every_row(read):
    rows = (f"44;{hour:%Y%m%d%H};{y};eor" for hour, y in zip(HOURS, Y, strict=True))
    series = read(lines("STATIONS_ID;MESS_DATUM;TT;eor", *rows), columns=("TT",))
    assert series.values.tolist() == [Y]


def test_a_closing_average_is_no_data_in_a_table_with_no_time(read):
    rows = [row(f"lot {at}", y) for at, y in enumerate(Y)]
    series = read(lines("lot,y", *rows, "Average,500.2", "Std dev,40.1"))
    assert series.values.tolist() == [Y]
    assert "row-left-out" in kinds(series)


def test_messages_name_no_column_that_the_file_lacks(read):
    assert read(grid()).called(0) == "the series"
    assert read(lines("value", *map(str, Y))).called(0) == "'value'"


@pytest.mark.parametrize(
    ("header", "cells", "k"),
    [
        ("Month,Base 2010,Base 2015", lambda at: (NAMES[at % 12], Y[-at]), 2),
        ("dose,y", lambda at: (f"{1 + at % 5}.2",), 2),
        ("event,y", lambda at: ("New Year" if at == 46 else f"fair {at}",), 1),
    ],
)
def test_what_only_resembles_a_grid_a_date_or_a_total_is_data(read, header, cells, k):
    series = read(lines(header, *(row(*cells(at), y) for at, y in enumerate(Y))))
    assert series.values.shape == (k, len(Y))
