"""Pipes, and what reading imports."""

import gzip
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from portes_cli.errors import UsageError
from portes_cli.io.reading import ReadOptions, read_series
from tests.reading.twins import CLEAN, DAYS, A, B, parquet

CONTENTS = {
    "text": CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "parquet": parquet({"date": DAYS, "a": A, "b": B}),
}
HEAVY = ("pandas", "scipy", "numpy.ma", "pyarrow.compute", "pyarrow")


@pytest.mark.parametrize("kind", CONTENTS)
def test_standard_input(monkeypatch, kind):
    reading, writing = os.pipe()
    os.write(writing, CONTENTS[kind])
    os.close(writing)
    with open(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        (series,) = read_series(["-"], ReadOptions())
    assert series.values.tolist() == [A, B]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("kind", CONTENTS)
def test_named_pipe(tmp_path, kind):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with ThreadPoolExecutor() as pool:
        pool.submit(path.write_bytes, CONTENTS[kind])
        (series,) = read_series([str(path)], ReadOptions())
    assert series.values.tolist() == [A, B]


def test_standard_input_twice():
    with pytest.raises(UsageError, match="only once"):
        read_series(["-", "-"], ReadOptions())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("k,date,y\n" + "".join(f"a,{day:%d/%m/%Y},1.5\n" for day in DAYS[::-1]), []),
        ("k,y\n" + "a,1.5\nb,NA\n" * 300_000, ["pyarrow"]),
        (parquet({"k": ["a", "b"] * 20, "date": DAYS, "y": A}), ["pyarrow"]),
    ],
    ids=["small text", "large text", "parquet"],
)
def test_slow_imports_are_avoided(content, expected):
    script = (
        "import sys; from portes_cli.io.reading import *;"
        "read_series(['-'], ReadOptions(by=('k',)));"
        f"print(*(name for name in {HEAVY} if name in sys.modules))"
    )
    data = content.encode() if isinstance(content, str) else content
    done = subprocess.run(
        [sys.executable, "-c", script], input=data, capture_output=True, check=True
    )
    assert done.stdout.decode().split() == expected
