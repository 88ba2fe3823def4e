"""pyarrow's blocks give exactly what the Python parser gives."""

import numpy as np
import pytest

from portes_cli.errors import DataError
from portes_cli.io.reading.text import arrow_blocks, blocks
from portes_cli.io.reading.text import table as text_table
from tests.reading.twins import facts, lines, replaced, table

SIZE, ODD = 1500, 1000
X, Y = np.random.default_rng(4).normal(size=(2, SIZE)).tolist()
STAMPS = (np.datetime64("2020-01-01T00:00:00") + np.arange(SIZE) * 3600).astype(str).tolist()
KEYS = ["007", "b b", "NA"] * (SIZE // 3)
PLAIN = table("time,x,y", STAMPS, X, Y)
ROWS = PLAIN.splitlines()


def with_cell(cell):
    return table("time,x,y", STAMPS, replaced(X, ODD, cell), Y)


def with_line(line):
    return lines(*ROWS[:ODD], line, *ROWS[ODD:])


def with_key(cell):
    return table("k,x", replaced(KEYS, ODD, cell), X)


CELLS = ["", "NA", "nan", "#N/A", ".", " 1.5 ", '"1.5"', "+1.5", "1e400", "1.5x", "5%", "−1.5"]
CELLS += ["0x10", "1_0", "nan(1)", "1d2", ".5", "5.", "1,5", '"1.5', "0.1000000000000000055511"]
TIMES = ["", "NA", "soon", "2020-02-11 16:00", "2020-02-11T16", "2020-02-11T16:00:00Z", "2020-02"]
FILES = {
    "plain": PLAIN,
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "utf-16": PLAIN.encode("utf-16"),
    "title and notes": "A title\n\n" + PLAIN + "\nSource: us\n",
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "aligned": table("x,y", map("{:>25}".format, X), map("{:<25}".format, Y), delimiter=" "),
    "zoned": table("time,x", (stamp + "+01:00" for stamp in STAMPS), X),
    "slashed dates": table("time,x", (s.replace("-", "/").replace("T", " ") for s in STAMPS), X),
    "newest first": table("time,x", STAMPS[::-1], X),
    "one column with a gap": lines("x", *replaced(X, ODD, "")),
    "cells of two lines": table("x,note", X, replaced([""] * SIZE, ODD, '"a\nb"')),
    **{f"line {line!r}": with_line(line) for line in ["", ",,", "# aside", "1.5", ROWS[0]]},
    **{f"cell {cell!r}": with_cell(cell) for cell in CELLS},
    **{f"time {cell!r}": table("time,x", replaced(STAMPS, ODD, cell), X) for cell in TIMES},
    **{f"key {cell!r}": with_key(cell) for cell in ["", " NA ", ' "NA"', '"a,""b"', "#1", "# x"]},
    "key in windows-1252": with_key("é").encode("cp1252"),
}


@pytest.fixture
def arrow_results(monkeypatch):
    """Whether pyarrow accepted each block that it was offered."""
    results, parse = [], arrow_blocks.ArrowParser._parse

    def recording(self, block, is_last):
        parsed = parse(self, block, is_last)
        results.append(parsed is not None)
        return parsed

    monkeypatch.setattr(arrow_blocks.ArrowParser, "_parse", recording)
    return results


@pytest.mark.parametrize("name", FILES)
def test_both_paths_agree(read_all, monkeypatch, arrow_results, name):
    def outcome():
        by = ("k",) if name.startswith("key") else ()
        try:
            return list(map(facts, read_all(FILES[name], by=by, missing="drop")))
        except DataError as error:
            return str(error)

    small = outcome()
    assert not arrow_results
    monkeypatch.setattr(text_table, "ARROW_FROM_BYTES", 0)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 4096)
    monkeypatch.setattr(blocks, "TAIL_BYTES", 512)
    assert outcome() == small
    assert any(arrow_results)


def test_a_large_file_at_the_real_thresholds(read, arrow_results):
    values = np.random.default_rng(5).normal(size=250_000)
    series = read("x\n" + "\n".join(map(repr, values.tolist())))
    assert np.array_equal(series.values[0], values)
    assert series.rows == range(2, len(values) + 2)
    assert arrow_results.count(False) == 1 < len(arrow_results)  # only the closing block


def test_a_quoted_line_end_is_not_cut(read, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(blocks, "TAIL_BYTES", 100)
    assert read(table("x,note", X, ['"a\nb\nc"'] * SIZE)).values.tolist() == [X]
