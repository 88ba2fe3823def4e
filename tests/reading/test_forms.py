"""Each ordinary way to write a table gives what its clean twin gives, without a warning."""

import bz2
import gzip
import io
import lzma
import zipfile
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest

from tests.reading.twins import CLEAN, ISO_DAYS, A, B, N, dated, lines, replaced, table

HEADER, *ROWS = CLEAN.splitlines()
FRAME = pd.DataFrame({"date": ISO_DAYS, "a": A, "b": B})


def continental(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def decimal_comma(value):
    return str(value).replace(".", ",")


def zipped(text):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", text)
    return sink.getvalue()


FORMS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian, no mark": CLEAN.encode("utf-16-be"),
    "utf-16 little-endian, no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": dated("{} €".format).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no final line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bz2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "zip": zipped(CLEAN),
    "semicolons": dated(delimiter=";"),
    "tabs": dated(delimiter="\t"),
    "bars": dated(delimiter="|"),
    "one space": dated(delimiter=" "),
    "aligned": dated("{:>12}".format, " "),
    "spaces after commas": dated(delimiter=", "),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "sep line": "sep=;\n" + dated(delimiter=";"),
    "unusual sep line": "sep=^\r\n" + dated(delimiter="^"),
    "decimal commas": dated(decimal_comma, ";"),
    "decimal commas, tabs": dated(decimal_comma, "\t"),
    "decimal commas, spaces": dated(decimal_comma, " "),
    "decimal commas, quoted": dated(lambda v: f'"{decimal_comma(v)}"'),
    "thousands commas": dated('"{:,}"'.format),
    "thousands points": dated(continental, ";"),
    "thousands spaces": dated(lambda v: continental(v).replace(".", "\u202f"), ";"),
    "thousands apostrophes": dated(lambda v: f"{v:,}".replace(",", "'"), ";"),
    "unicode minus": dated(lambda v: str(v).replace("-", "−")),
    "plus signs": dated("{:+}".format),
    "exponents": dated("{:.8E}".format),
    "percent": dated(lambda v: f"{Decimal(str(v)) * 100}%"),
    "dollars": dated(lambda v: f'"{"-" * (v < 0)}${abs(v):,}"'),
    "euros": dated(lambda v: f"{continental(v)}\u00a0€", ";"),
    "accounting": dated(lambda v: f"(${-v})" if v < 0 else f"${v}"),
    "title": "Daily figures\n\n" + CLEAN,
    "title with a comma": "Daily figures, 2020\n" + CLEAN,
    "padded title": "Daily figures,,\n,,\n" + CLEAN,
    "metadata": "Station,12\nMade,2021-03-04\n\n" + CLEAN,
    "comments": '# made by hand, in 2020, 5" apart\n#\n' + CLEAN,
    "many comments": "# about the data\n" * 500 + CLEAN,
    "comment among the rows": lines(HEADER, *ROWS[:9], "# recalibrated", *ROWS[9:]),
    "commented header": "# " + dated(delimiter=" "),
    "units": lines(HEADER, ",(kg),(m)", *ROWS),
    "ticker lines": lines("date,a,b", "Ticker,IBM,IBM", "Date,,", *ROWS),
    "group line": "When,First,Second\n" + CLEAN,
    "notes": CLEAN + "\nSource: Statistics Canada, 2021\n1) provisional\n",
    "padded notes": CLEAN + ",,\nSource: ONS,,\n",
    "row count": CLEAN + "(40 rows)\n",
    "empty lines": lines("", HEADER, "", *ROWS[:9], "", "  ", *ROWS[9:], "", ""),
    "empty rows": lines(HEADER, *ROWS[:9], ",,", *ROWS[9:], ",,", ",,"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "trailing delimiter on rows": lines(HEADER, *(row + "," for row in ROWS)),
    "trailing delimiter on header": lines(HEADER + ",", *ROWS),
    "stray spaces in names": lines(" date , a,b ", *ROWS),
    "remarks": table("date,a,b,note", ISO_DAYS, A, B, replaced([""] * N, 3, '"a,\n""b"""')),
    "omitted remarks": lines(HEADER + ",note", *replaced(ROWS, 3, ROWS[3] + ",late")),
    "R's write.csv": table('"","date","a","b"', (f'"{i + 1}"' for i in range(N)), ISO_DAYS, A, B),
    "R's write.table": table(
        '"date","a","b"', (f'"{i + 1}"' for i in range(N)), ISO_DAYS, A, B, delimiter=" "
    ),
    "pandas' to_csv": FRAME.to_csv(),
    "pandas' to_csv twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "pandas' filtered index": FRAME.set_axis([i * i for i in range(N)]).to_csv(),
    "pandas' date index": FRAME.set_index("date").rename_axis(None).to_csv(),
    "pandas' to_string": FRAME.to_string(),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_its_clean_twin(read, form):
    series = read(FORMS[form])
    assert series.values.tolist() == [A, B]
    assert series.columns == ("a", "b")
    assert list(series.times) == ISO_DAYS
    assert series.warnings == ()


SINGLE_COLUMNS = {
    "named": lines("x", *A),
    "bare": lines(*A),
    "quoted": lines('"x"', *(f'"{v}"' for v in A)),
    "name with spaces": lines("daily net flow", *A),
    "name with a comma": lines("flow, net", *A),
    "decimal commas": lines("x", *map(decimal_comma, A)),
    "bare decimal commas": lines(*map(decimal_comma, A)),
    "unquoted thousands": lines("x", *(f"{v:,}" for v in A)),
    "spaced thousands": lines("x", *(f"{v:,}".replace(",", " ") for v in A)),
    "spaced currency": lines(*(f"{v} €" for v in A)),
    "indented": lines(*(f"{v:>12}" for v in A)),
    "title and notes": lines("Net flow by day", "", "x", *A, "", "Source: ONS", ""),
    "trailing delimiters": lines("x,,", *(f"{v},," for v in A), ",,"),
    "unnamed pandas series": pd.Series(A).to_csv(),
    "row numbers, no header": table("", range(1, N + 1), A),
    "dates, no header": table("", ISO_DAYS, A),
}


@pytest.mark.parametrize("form", SINGLE_COLUMNS)
def test_single_column(read, form):
    series = read(SINGLE_COLUMNS[form])
    assert (series.values.tolist(), series.warnings) == ([A], ())


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "   "])
def test_no_header(read, delimiter):
    series = read(table("", A, B, delimiter=delimiter))
    assert series.values.tolist() == [A, B]
    assert (series.name, series.rows) == ("column1,column2", range(1, N + 1))


def test_windows_names_keep_their_accents(read):
    assert read(dated(header="date,Größe,coût").encode("cp1252")).name == "Größe,coût"


def test_rows_are_the_lines_of_an_editor(read):
    assert read("Title\n\n" + CLEAN).rows == range(4, 4 + N)
    text = 'x,note\n1.5,"two\nlines"\n\n2.5,\n# aside\n3.5,\n'
    assert list(read(text).rows) == [2, 5, 7]


def test_numbers_as_names(read):
    assert read(dated(header="date,2019,2020")).columns == ("2019", "2020")
    three = read(pd.DataFrame({0: A, 1: B, 2: A}).to_csv(index=False))
    assert (three.name, three.warnings) == ("0,1,2", ())


@pytest.mark.parametrize("header", ["inf,gdp", "NA,EU", "PM2.5,PM10", "3M,10Y", "x,[bold]y"])
def test_names_that_resemble_values(read, header):
    series = read("A title, with a comma\n" + table(header, A, B))
    assert (series.name, series.values.tolist(), series.warnings) == (header, [A, B], ())


def test_metadata_shaped_like_the_rows(read):
    text = "Latitude,45.5\nLongitude,3.2\n\n" + table("site,x", ["a"] * N, A)
    assert read(text).values.tolist() == [A]


def test_closing_words_that_might_be_data_are_told(read):
    series = read(lines("x", *A, "error: timed out"))
    assert "row 42: 'error: timed out'" in series.warnings[0]


def test_a_lone_zero_above_floats_is_doubted(read):
    text = pd.Series(A).to_csv(index=False)
    assert "--header" in read(text).warnings[0]
    settled = read(text, header=True)
    assert (settled.values.tolist(), settled.warnings) == ([A], ())


def test_a_total_is_skipped_with_a_warning(read):
    series = read(CLEAN + "Total,1.5,2.5\n")
    assert series.values.tolist() == [A, B]
    assert "row 42: 'Total,1.5,2.5'" in series.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x;y\n1,234;7\n2,345;5\n", {}, [[1.234, 2.345], [7, 5]]),
        ('x\n"1,234"\n"2,345"\n987\n', {}, [[1234, 2345, 987]]),
        ("x;y\n1.234;0,5\n987;1,5\n", {}, [[1234, 987], [0.5, 1.5]]),
        ("x\ty\n1,234\t7\n2,345\t5\n", {"decimal": ","}, [[1.234, 2.345], [7, 5]]),
        ("x\ty\n1,234\t7\n2,345\t5\n", {"decimal": "."}, [[1234, 2345], [7, 5]]),
        ("12,5\n17,25\n11,5\n", {"delimiter": "none"}, [[12.5, 17.25, 11.5]]),
        ("12,5\n17,25\n11,5\n", {"delimiter": ","}, [[12, 17, 11], [5, 25, 5]]),
        ("x:y\n1.5:3\n2.5:1\n", {"delimiter": ":"}, [[1.5, 2.5], [3, 1]]),
        ("9\n8\nx\n1.5\n2.5\n", {"skip_rows": 2}, [[1.5, 2.5]]),
        ("2019\n15\n25\n", {"header": True}, [[15, 25]]),
        (
            "цена\n1.5\n2.5\n".encode("cp1251"),
            {"encoding": "cp1251", "columns": ("цена",)},
            [[1.5, 2.5]],
        ),
    ],
)
def test_what_settles_an_ambiguity(read, text, options, expected):
    assert read(text, **options).values.tolist() == expected


def test_integers_that_could_be_thousands_under_a_line_of_units(read):
    series = read("a,b,c\n-,-,-\n180,451,415\n179,465,421\n185,485,434\n")
    assert (series.name, series.values[:, 0].tolist()) == ("a,b,c", [180, 451, 415])


def test_a_stray_byte_spoils_no_other_text(read):
    assert read(b"caf\xe9 report\n\n" + dated(header="date,Größe,b").encode()).name == "Größe,b"


def test_another_code_page_is_doubted(read):
    assert "--encoding" in read(dated(header="date,цена,b").encode("cp1251")).warnings[0]
