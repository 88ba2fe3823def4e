"""Any bytes give well-formed series or a clear error, never another exception or a warning."""

import gzip
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portes_cli.errors import PortesError
from portes_cli.io.reading import ReadOptions, read_series
from tests.reading.twins import CLEAN, DAYS, A, parquet

pytestmark = pytest.mark.filterwarnings("error")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

CELLS = [
    *("", " ", "NA", "0", "1", "2", "12", "-1.5", "1,5", "1.234", "1,234", "5%", "(3)", "$", "²"),
    *("1e308", "-1e308", "inf", "1949", "19260130", "1600000000", "2020-01-31", "2020-02", "Q1"),
    *("01/02/2020", "13/02/20", "1980Q1", "Jan 1949", "10:30", "2020-01-01T10:30Z", "0000-00-00"),
    *("date", "year", "month", "day", "hour", "time", "rep", "y1", "id", "x", "Total", "sep=;"),
    *('"', '"a', '""', "#", "# x", "\ufeff", "\x0c", "\x85", "\r", "Source: x"),
    *(
        "cutoff",
        "ds",
        "Nov 21",
        "18.00.00",
        "[1]",
        "@attribute a b",
        "@data",
        "Q1,Q2,Q3,Q4",
        "-999",
    ),
]
tables = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)).encode(),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=8),
    st.sampled_from([",", ";", "\t", " ", "|"]),
)
SOUND_FILES = [
    CLEAN.encode(),
    CLEAN.encode("utf-16"),
    gzip.compress(CLEAN.encode(), mtime=0),
    parquet({"k": ["a", "b"] * 20, "date": DAYS, "y": A}, compression="none"),
]
options = st.builds(
    ReadOptions,
    columns=st.sampled_from([(), (), ("2",)]),
    each=st.booleans(),
    by=st.sampled_from([(), (), ("1",)]),
    time=st.sampled_from([None, None, "none", "1", "1,2"]),
    missing=st.sampled_from(["error", "keep", "drop", "interpolate"]),
    header=st.sampled_from([None, None, True, False]),
    layout=st.sampled_from([None, None, None, "rows", "grid"]),
    table=st.sampled_from([None, None, None, None, "2"]),
    forecast=st.sampled_from([(), (), (), (), ("3",)]),
    na=st.sampled_from([(), ("x", "0")]),
    time_format=st.sampled_from([None, None, None, None, "%d/%m/%y"]),
    skip_rows=st.sampled_from([None, None, 1]),
)


@st.composite
def damaged_files(draw):
    content = bytearray(draw(st.sampled_from(SOUND_FILES)))
    for _ in range(draw(st.integers(1, 4))):
        content[draw(st.integers(0, len(content) - 1))] = draw(st.integers(0, 255))
    return bytes(content)


def check(content, options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        path.write_bytes(content)
        try:
            found = read_series([str(path)], options)
        except PortesError as error:
            assert str(error).isprintable()
            return
    assert found
    for series in found:
        k, n = series.values.shape
        assert (k, n) == (len(series.columns), len(series.rows))
        assert not np.isinf(series.values).any()
        assert options.missing == "keep" or np.isfinite(series.values).all()
        assert (n == 0) == (series.error is not None)
        assert series.times is None or len(list(series.times)) == n


@pytest.mark.parametrize(
    "contents", [st.binary(max_size=200), tables, damaged_files()], ids=["bytes", "cells", "damage"]
)
@seeded
@given(data=st.data())
def test_any_content(contents, data):
    check(data.draw(contents), data.draw(options))
