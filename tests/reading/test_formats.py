"""Workbooks, Arrow files, folders of Parquet parts, Polars, and the formats that we only name."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

from portes_cli.cli import command
from portes_cli.errors import DataError
from portes_cli.io.reading import ReadOptions, read_series, series_from_data
from portes_cli.io.reading.typed import files
from tests.reading.twins import DAYS, ISO_DAYS, A, B, N, parquet, replaced

ROWS = [["date", "a", "b"], *zip(DAYS, A, B, strict=True)]
TABLE = pa.table({"date": DAYS, "a": A, "b": B})


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    sink = io.BytesIO()
    book.save(sink)
    return sink.getvalue()


def open_document():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        kind, key = ("float", "value") if isinstance(value, float) else ("date", "date-value")
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    return sink.getvalue()


def written(write):
    sink = io.BytesIO()
    write(sink)
    return sink.getvalue()


def stream(sink):
    with pa.ipc.new_stream(sink, TABLE.schema) as writer:
        writer.write_table(TABLE)


FORMATS = {
    "xlsx": workbook(Data=ROWS),
    "titles and notes": workbook(Data=[["Table 1: sales, daily"], [], *ROWS, [], ["Source: us"]]),
    "away from the corner": workbook(Data=[[], [], *([None, None, *row] for row in ROWS)]),
    "beside a sheet of notes": workbook(About=[["Made by us"], ["for you"]], Data=ROWS),
    "numbers stored as text": workbook(Data=[[str(cell) for cell in row] for row in ROWS]),
    "ods": open_document(),
    "feather": written(lambda sink: feather.write_feather(TABLE, sink)),
    "arrow stream": written(stream),
    "compressed workbook": gzip.compress(workbook(Data=ROWS)),
}


@pytest.mark.parametrize("form", FORMATS)
def test_format_reads_as_its_clean_twin(read, form):
    series = read(FORMATS[form])
    assert (series.columns, series.values.tolist(), series.warnings) == (("a", "b"), [A, B], ())
    assert list(series.times) == ISO_DAYS


def test_rows_are_those_of_the_sheet(refusal):
    rows = [[], ["Title"], *replaced(ROWS, 5, [DAYS[4], "oops", 1.5])]
    assert "row 8, column 'a': 'oops'" in refusal(workbook(Data=rows))


def test_sheets_and_the_tables_in_them(read, follow, refusal):
    book = workbook(Short=ROWS[:9], **{"All days": [*ROWS, [], ["Again"], *ROWS[:6]]})
    assert "use --table 'All days' to accept" in read(book).warnings[0]
    assert read(book, table="short").values.shape == read(book, table="1").values.shape == (2, 8)
    (series,) = follow(book, "--table", table="2")
    assert (series.values.tolist(), series.warnings) == ([A, B], ())
    assert read(book, table="All days:Again").values.shape == (2, 5)
    assert "has no sheet 'Long'" in refusal(book, table="Long")


@pytest.mark.parametrize("form", ["xlsx", "feather"])
def test_a_file_cut_short(refusal, form):
    assert "damaged or cut short" in refusal(FORMATS[form][:-200])


@pytest.mark.parametrize("version", [114, 118])
def test_advice_on_a_stata_file(refusal, read, version):
    frame = pd.DataFrame({"a": A})
    message = refusal(
        written(lambda sink: frame.to_stata(sink, write_index=False, version=version))
    )
    assert "is a Stata file" in message
    exec(message.partition("in Python with ")[2], {"pandas": pd})
    assert read_series(["converted.csv"], ReadOptions())[0].values.tolist() == [A]


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\0" * 12 + b"\xc2\xea\x81\x60\xb3\x14", "SAS"),
        (b"HEADER RECORD*******LIBRARY", "SAS"),
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (gzip.compress(b"X\n\0\0\0\3"), "RDS"),
    ],
)
def test_other_formats_are_named(refusal, start, name):
    message = refusal(start)
    assert name in message
    assert "convert it to CSV" in message


def test_a_folder_of_parts_with_keys(tmp_path):
    for store, values in (("New%20York", A), ("7", B)):
        for part in range(N // 2):
            folder = tmp_path / f"store={store}" / "batch=3"
            folder.mkdir(parents=True, exist_ok=True)
            piece = pa.table({"y": values[2 * part : 2 * part + 2]})
            pq.write_table(piece, folder / f"part-{part}.parquet")
    (tmp_path / "_SUCCESS").touch()
    (tmp_path / "README.txt").write_text("made up")
    found = read_series([str(tmp_path)], ReadOptions(by=("store",)))
    assert [(s.name, s.values.tolist()) for s in found] == [("7", [B]), ("New York", [A])]
    with pytest.raises(DataError, match="--by 'store'"):
        read_series([str(tmp_path)], ReadOptions())


def test_parts_by_year_and_month_make_one_series(tmp_path):
    days = pd.date_range("2020-09-01", periods=N, freq="7D")
    frame = pd.DataFrame({"date": days, "y": A, "year": days.year, "month": days.month})
    frame.to_parquet(tmp_path / "sales", partition_cols=["year", "month"])
    (series,) = read_series([str(tmp_path / "sales")], ReadOptions())
    assert (series.values.tolist(), series.warnings) == ([A], ())


def test_parts_whose_types_differ_and_a_damaged_part(tmp_path):
    pq.write_table(pa.table({"y": [3, 1]}), tmp_path / "0.parquet")
    pq.write_table(pa.table({"y": [2.5, 7.5], "note": ["a", "b"]}), tmp_path / "1.parquet")
    assert read_series([str(tmp_path)], ReadOptions())[0].values.tolist() == [[3, 1, 2.5, 7.5]]
    (tmp_path / "2.parquet").write_bytes(b"")
    with pytest.raises(DataError, match=r"2\.parquet: the Parquet data is damaged"):
        read_series([str(tmp_path)], ReadOptions())


def test_lack_of_memory_is_not_called_damage(read, monkeypatch):
    def exhausted(*arguments):
        raise pa.ArrowMemoryError("malloc of size 64 failed")

    monkeypatch.setattr(files, "_read_columns", exhausted)
    with pytest.raises(MemoryError):
        read(parquet({"a": A}))


def test_polars_frames_and_series():
    frame = pl.DataFrame({"k": ["p"] * N + ["q"] * N, "date": DAYS * 2, "y": [None, *A[1:], *B]})
    for data in (frame, frame.with_columns(pl.col("k").cast(pl.Categorical))):
        p, q = series_from_data(data, ReadOptions(by=("k",)))
        assert (p.name, p.values.tolist(), q.values.tolist()) == ("p", [A[1:]], [B])
        assert list(q.times) == ISO_DAYS
    (series,) = series_from_data(pl.Series("sales", A), ReadOptions())
    assert (series.name, series.values.tolist()) == ("sales", [A])


def test_patterns_are_expanded_on_windows_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a[1].csv", "c.txt"):
        (tmp_path / name).touch()
    monkeypatch.setattr(command.sys, "platform", "linux")
    assert command.expanded(["*.csv"]) == ["*.csv"]
    monkeypatch.setattr(command.sys, "platform", "win32")
    assert command.expanded(["*.csv", "-", "*.tsv"]) == ["a[1].csv", "b.csv", "-", "*.tsv"]
    assert command.expanded(["a[1].csv"]) == ["a[1].csv"]
