"""Data given through the Python API."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading import ReadOptions, series_from_data
from tests.reading.twins import DAYS, ISO_DAYS, VALUES, A, B, N, replaced


def read(data, **options):
    (series,) = series_from_data(data, ReadOptions(**options))
    return series


@pytest.mark.parametrize(
    "data",
    [
        A,
        tuple(A),
        np.array(A),
        np.array(A)[:, None],
        [Decimal(str(value)) for value in A],
        pd.Series(A),
        pd.Series(A, dtype="Float64"),
        pd.Series(A, dtype="double[pyarrow]"),
        pd.Series(A, index=range(5, 5 + 2 * N, 2)),
        pa.array([0.0, *A])[1:],
        pa.chunked_array([A[:9], [], A[9:]]),
    ],
    ids=lambda data: type(data).__name__,
)
def test_one_column(data):
    series = read(data)
    assert (series.name, series.values.tolist(), series.rows) == ("y1", [A], range(1, N + 1))
    assert (series.times, series.warnings) == (None, ())


@pytest.mark.parametrize(
    "data",
    [
        {"date": DAYS, "a": A, "b": np.array(B)},
        {"date": np.array(ISO_DAYS, "M8[D]"), "a": pd.Series(A), "b": pa.array(B)},
        pd.DataFrame({"date": ISO_DAYS, "a": A, "b": B}),
        pd.DataFrame({"a": A, "b": B}, pd.to_datetime(ISO_DAYS)),
        pd.DataFrame({"a": A, "b": B}, pd.to_datetime(ISO_DAYS, utc=True)),
        pd.DataFrame({"a": A, "b": B}, pd.PeriodIndex(ISO_DAYS, freq="D")),
        pa.table({"date": DAYS, "a": A, "b": B}),
        pa.record_batch({"date": DAYS, "a": A, "b": B}),
        np.rec.fromarrays([ISO_DAYS, A, B], names="date,a,b"),
    ],
    ids=lambda data: type(data).__name__,
)
def test_tables(data):
    series = read(data)
    assert (series.name, series.values.tolist(), list(series.times)) == ("a,b", [A, B], ISO_DAYS)


def test_every_column_of_a_bare_array_is_data():
    series = read(np.column_stack([np.arange(1901, 1901 + N), np.arange(N), A]))
    assert (series.columns, series.times) == (("y1", "y2", "y3"), None)
    assert read(VALUES.T, columns=("2",)).values.tolist() == [B]


def test_the_values_are_a_copy():
    data = np.array(A)
    assert not np.shares_memory(read(data).values, data)


@pytest.mark.parametrize(
    "data",
    [
        replaced(A, 5, None),
        replaced(A, 5, np.nan),
        np.ma.array(A, mask=np.arange(N) == 5),
        pd.Series(replaced(list(range(N)), 5, None), dtype="Int64"),
        pa.array(replaced(A, 5, None)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_gaps(data):
    with pytest.raises(DataError, match="row 6, column 'y1': the value is missing"):
        read(data)
    assert read(data, missing="drop").values.shape == (1, N - 1)


def test_keys_in_an_index():
    index = pd.MultiIndex.from_product([["x", "y"], DAYS], names=["store", "date"])
    found = series_from_data(pd.Series(A + B, index), ReadOptions(by=("store",)))
    assert [(s.name, s.values.tolist()) for s in found] == [("x", [A]), ("y", [B])]


@pytest.mark.parametrize(
    ("data", "error", "expected"),
    [
        ([], DataError, "no rows"),
        ({}, DataError, "no rows"),
        (np.zeros((3, 3, 3)), DataError, "shape"),
        ([[1, 2], [3]], DataError, "differ in length"),
        ({"a": A, "b": B[1:]}, DataError, "one length"),
        (replaced(A, 5, "x"), DataError, "row 6, column 'y1': 'x' is not a number"),
        (np.array([1j, 2j]), DataError, "neither numbers"),
        ([[1.5, "a"], [2.5, "b"]], DataError, "'a' is not a number"),
        (3.5, UsageError, "from a float"),
    ],
)
def test_refusals(data, error, expected):
    with pytest.raises(error, match=expected):
        read(data)
