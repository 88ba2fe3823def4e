"""Parquet's types, and what pandas stores in it."""

from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.reading.twins import DAYS, ISO_DAYS, A, B, N, parquet, replaced

WHOLE = [abs(round(value)) % 100 for value in A]


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        (pa.array(A), A),
        (pa.array(A, pa.float32()), np.float32(A).tolist()),
        (pa.array(WHOLE, pa.int8()), WHOLE),
        (pa.array(WHOLE, pa.uint64()), WHOLE),
        (pa.array([Decimal(str(v)) for v in A], pa.decimal128(12, 2)), A),
        (pa.array(A).dictionary_encode(), A),
        (pa.array(map(str, A)), A),
    ],
    ids=lambda value: str(getattr(value, "type", "")),
)
def test_types_of_number(read, array, expected):
    series = read(parquet({"date": DAYS, "x": array}, row_group_size=16))
    assert (series.values.tolist(), series.values.dtype) == ([expected], np.float64)
    assert series.values.flags.writeable
    assert (series.rows, series.warnings) == (range(1, N + 1), ())


@pytest.mark.parametrize(
    "times",
    [
        pa.array(DAYS),
        pa.array(DAYS, pa.date64()),
        pa.array(ISO_DAYS),
        pa.array(ISO_DAYS).dictionary_encode(),
        pa.array([int(day.replace("-", "")) for day in ISO_DAYS]),
        pa.array(map(datetime.fromisoformat, ISO_DAYS), pa.timestamp("ns")),
        pa.array(map(datetime.fromisoformat, ISO_DAYS), pa.timestamp("ms", "Europe/Paris")),
    ],
    ids=lambda array: str(array.type),
)
def test_types_of_time(read, times):
    series = read(parquet({"x": A[::-1], "date": times[::-1]}))
    assert (series.values.tolist(), list(series.times)) == ([A], ISO_DAYS)


@pytest.mark.parametrize(
    ("index", "first_time"),
    [
        (pd.RangeIndex(N), None),
        (pd.Index([at * at for at in range(N)]), None),
        (pd.Index([f"r{at}" for at in range(N)]), None),
        (pd.Index(list(range(1901, 1901 + N)), name="year"), "1901"),
        (pd.date_range("2020-01-01", periods=N), "2020-01-01"),
        (pd.period_range("1980Q1", periods=N, freq="Q"), "1980Q1"),
    ],
)
def test_the_index_of_pandas_is_not_data(read, index, first_time):
    series = read(pd.DataFrame({"a": A, "b": B}, index).to_parquet())
    assert (series.values.tolist(), series.warnings) == ([A, B], ())
    assert (series.times and series.times[0]) == first_time


@pytest.mark.parametrize("cells", [A, WHOLE], ids=["floats", "integers"])
def test_a_null_is_a_gap(refusal, cells):
    assert "row 6, column 'x': the value is missing" in refusal(
        parquet({"x": replaced(cells, 5, None)})
    )


def test_other_types_are_left_out_unless_named(read, refusal):
    flags = [value > 0 for value in B]
    content = parquet({"x": A, "flag": flags, "list": [[1]] * N, "date": DAYS})
    assert read(content).name == "x"
    assert read(content, exog=("flag",)).exog.tolist() == [flags]
    assert "column 'list': holds neither" in refusal(content, columns=("list",))
    assert "holds times, not numbers" in refusal(content, columns=("date",))


@pytest.mark.parametrize(
    "keys", [(2**62 + 1, 2**62), (7, -7), (1.5, 2.5), DAYS[:2], ("é", "x y")], ids=str
)
def test_keys_keep_their_text(read_all, keys):
    found = read_all(parquet({"k": list(keys) * N, "y": A + B}), by=("k",))
    assert [series.name for series in found] == list(map(str, keys))
