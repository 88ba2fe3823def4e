"""Bad or ambiguous files are refused with the place, the cause and the remedy."""

import gzip
import io
import zipfile

import pytest

from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading import ReadOptions, limits, read_series
from tests.reading.twins import CLEAN, ISO_DAYS, A, B, N, lines, parquet, replaced, table

TYPOS = ["1.2.3", "12x", "l2.5", "oops", "#DIV/0!", "1_000", "１２", "about 12"]
LAYOUTS = {
    "alone": lambda a: table("a", a),
    "first": lambda a: table("a,b", a, B),
    "second": lambda a: table("b,a", B, a),
    "dated": lambda a: table("date,a,b", ISO_DAYS, a, B),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("at", [0, 1, 20, N - 1])
def test_a_typo_is_named_wherever_it_stands(refusal, layout, at):
    for typo in TYPOS:
        message = refusal(LAYOUTS[layout](replaced(A, at, typo)), missing="drop")
        assert f"data.csv, row {at + 2}, column 'a': {typo!r} is not a number" in message


def test_a_typo_in_the_first_row_of_a_headerless_file_is_not_lost(read, refusal):
    assert "row 1" in refusal(table("", ISO_DAYS, replaced(A, 0, "1.5x")))
    assert "--no-header" in read(lines("1.5x", *A)).warnings[0]
    assert "row 1" in refusal(lines("1.5x", *A), header=False)


def test_a_typo_in_an_unused_column_does_no_harm(read):
    assert read(table("a,b", A, replaced(B, 5, "x")), columns=("a",)).values.tolist() == [A]


def test_a_column_of_numbers_with_units_is_not_left_out_in_silence(read):
    (warning,) = read(table("a,b", A, (f"{v} kg" for v in B))).warnings
    assert "column 'b': left out" in warning


@pytest.mark.parametrize("infinity", ["inf", "-Inf", "Infinity", "1e999"])
def test_infinities(refusal, infinity):
    message = refusal(lines("x", *replaced(A, 4, infinity)), missing="interpolate")
    assert "row 6, column 'x': the value is infinite" in message


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        ("a,b\n", "no rows of data"),
        ("# nothing\n", "holds no data"),
        ("a,b\nx,y\nz,w\n", "no column of numbers"),
        ("date,a\n2020-01-01,\n2020-01-02,\n", "column 'a': every value is missing"),
        ("a,b\n1.5,2.5\n1.5,2,5\n3.5,1.5\n", "row 3: '1.5,2,5' has 3 cells where the table has 2"),
        ("year,a\n1821,1,5\n1822,2,5\n1823,7,5\n", "row 2: '1821,1,5' has 3 cells"),
        ("a b\n1.5 2.5\n1.5\n3.5 1.5\n4.5 1.5\n", "row 3: '1.5' has 1 cell"),
        ('a,b\n1.5,x\n2.5,"y\n3.5,z\n4.5,z\n', "row 3: '2.5,\"y' opens a quote"),
        ("a\tb\n1,234\t7\n2,345\t5\n", "'1,234' may hold decimals or thousands"),
        ("a;b\n1.234;7\n987;5\n", "--decimal"),
        ("12,5\n17,25\n11,5\n", "use --delimiter none for one, or --delimiter , for several"),
        ("My counts\n12,5\n17,25\n11,5\n", "one number or several"),
        (table(",a", [*range(N)] * 2, A + B), "the row numbers start again"),
        ('{"a": [1, 2]}', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor Parquet"),
        (CLEAN.encode("utf-16")[:-1], "--encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-20], "gzip data is damaged"),
        (parquet({"a": A})[:-20], "Parquet data is damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusal(refusal, content, expected):
    message = refusal(content)
    assert message.startswith("data.csv")
    assert expected in message


def test_a_workbook_is_named_as_one(refusal):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    assert "save the sheet as CSV" in refusal(sink.getvalue())


def test_a_short_row_is_told(read):
    series = read("a,b\n1.5,2.5\n3.5,1.5\n4.5\n5.5,1.5\n", columns=("a",))
    assert "row 4: has fewer cells" in series.warnings[0]


def test_quoted_text_is_short_and_harmless(refusal):
    message = refusal(lines("x", *replaced(A, 9, "\x1b[31m" + "y" * 5000)))
    assert message.isprintable()
    assert len(message) < 200


def test_missing_file_and_folder(tmp_path):
    (tmp_path / "sales.csv").write_text(CLEAN)
    with pytest.raises(DataError, match=r"no such file; did you mean .*sales\.csv"):
        read_series([str(tmp_path / "sale.csv")], ReadOptions())
    with pytest.raises(DataError, match="is a folder"):
        read_series([str(tmp_path)], ReadOptions())


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"missing": "mean"}, "--missing"),
        ({"duplicates": "max"}, "--duplicates"),
        ({"delimiter": "ab"}, "--delimiter"),
        ({"decimal": ";"}, "--decimal"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"encoding": "base64"}, "--encoding"),
        ({"skip_rows": -1}, "--skip-rows"),
        ({"columns": ("0",)}, "--column"),
        ({"columns": ("a,",)}, "--column"),
        ({"columns": ("a", "A")}, "twice"),
        ({"columns": ("a",), "by": ("a",)}, "--by"),
        ({"columns": ("a",), "exog": ("a",)}, "exog"),
    ],
)
def test_bad_options(read, options, flag):
    with pytest.raises(UsageError, match=flag):
        read(CLEAN, **options)


def test_a_decompression_bomb(refusal):
    member = gzip.compress(b"0\n" * (1 << 20))
    assert "unpacks to more than 32 MiB" in refusal(member * 20)


def test_absurd_width(refusal):
    assert "past the limit of 100,000" in refusal("1.5," * 200_000)


def test_endless_line(refusal):
    assert "longer than the limit of 16 MiB" in refusal(b"1" * (17 << 20))


@pytest.mark.parametrize("content", [CLEAN, parquet({"a": A, "b": B})], ids=["text", "parquet"])
def test_too_many_cells(refusal, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_CELLS", 50)
    assert "more than 50 cells" in refusal(content)


def test_a_repeated_header_is_not_called_a_mark(refusal):
    message = refusal(lines("x", *A, "x", *B))
    assert "repeats the header" in message
    assert "--na" not in message
