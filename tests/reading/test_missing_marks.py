"""--na, and the codes that call for it."""

import numpy as np
import pytest

from portes_cli import portest
from portes_cli.errors import DataError
from portes_cli.io.reading.text import blocks
from portes_cli.io.reading.text import table as text_table
from tests.reading.twins import lines, parquet, table

RNG = np.random.default_rng(6)
LEVELS = (350 + 20 * RNG.normal(size=200)).round(2).tolist()
HOLES = (7, 50, 51)


def coded(values, code):
    return [code if at in HOLES else value for at, value in enumerate(values)]


def present(values):
    return [value for at, value in enumerate(values) if at not in HOLES]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (LEVELS, "-99.99"),
        (LEVELS, "-999.000"),
        (LEVELS, "9999"),
        (LEVELS, "0"),
        (LEVELS, "1e+20"),
        (LEVELS, "***"),
        (LEVELS, ":"),
        (LEVELS, "M"),
        (RNG.uniform(2, 1500, 200).round().tolist(), "-200"),
        (RNG.gamma(1, 80, 200).round(1).tolist(), "-1"),
        (RNG.normal(size=200).round(2).tolist(), "-9.9"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_advice_on_a_code(follow, values, code):
    text = table("t,y", range(200), coded(values, code))
    (series,) = follow(text, "--na", missing="drop")
    assert series.values.tolist() == [present(values)]
    assert [warning.kind for warning in series.warnings] == ["dropped"]


def test_a_code_in_single_precision_and_with_a_decimal_comma(follow):
    single = parquet({"y": np.array(coded(LEVELS, -99.99), dtype=np.float32)})
    comma = table("t;y", range(200), coded(LEVELS, -99.99), delimiter=";").replace(".", ",")
    for content in (single, comma):
        assert follow(content, "--na", missing="drop")[0].values.shape == (1, 197)


def test_a_run_of_nines_need_not_repeat(read):
    assert "--na=-999" in read(lines("y", *LEVELS, -999)).warnings[0]


def test_a_code_is_told_on_its_own_series_and_column(read_all):
    text = table("k,a,b", ["p"] * 200 + ["q"] * 200, LEVELS * 2, LEVELS + coded(LEVELS, -99))
    assert [len(s.warnings) for s in read_all(text, by=("k",), each=True)] == [0, 0, 0, 1]


@pytest.mark.parametrize(
    "values",
    [
        RNG.poisson(0.4, 500),
        RNG.poisson(5, 500),
        RNG.negative_binomial(1, 0.2, 500),
        RNG.integers(0, 2, 500),
        RNG.standard_t(3, 500).round(1),
        RNG.normal(size=500).clip(-2, 2),
        np.where(RNG.random(500) < 0.6, 0, RNG.gamma(1, 5, 500)).round(1),
        RNG.integers(60, 100, 500),
    ],
)
def test_ordinary_repeats_are_no_code(read, values):
    assert read(lines("y", *values)).warnings == ()


def test_a_column_that_is_mostly_marks(follow):
    text = table("t,a,b", range(200), LEVELS, ["***"] * 80 + LEVELS[80:])
    assert follow(text, "--na")[0].values.tolist() == [LEVELS[80:]] * 2
    text = table("t,a,b", range(200), LEVELS, ["***"] * 150 + LEVELS[150:])
    assert follow(text, "--na")[0].values.tolist() == [LEVELS[150:]] * 2


def test_a_mark_leaves_keys_and_names_alone(read_all):
    text = table("sex,M", ["M"] * 100 + ["F"] * 100, coded(LEVELS, "M"))
    found = read_all(text, by=("sex",), na=("M",), missing="drop")
    assert [(s.name, s.columns, len(s.rows)) for s in found] == [
        ("M", ("M",), 97),
        ("F", ("M",), 100),
    ]


def test_marks_in_a_large_file(read, monkeypatch):
    monkeypatch.setattr(text_table, "ARROW_FROM_BYTES", 0)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 4096)
    monkeypatch.setattr(blocks, "TAIL_BYTES", 512)
    text = lines("y", *(coded(LEVELS, "***") + coded(LEVELS, "-99.990")) * 5)
    series = read(text, na=("***", "-99.99"), missing="drop")
    assert series.values.tolist() == [present(LEVELS) * 10]


def test_a_code_under_log_points_to_the_mark_and_not_away_from_log():
    with pytest.raises(DataError, match=r"use --na=-99\.99"):
        portest(coded(LEVELS, -99.99), transform="log")
    result = portest(coded(LEVELS, -99.99), na=-99.99, missing="drop", method="asymptotic")
    assert result.n == 197
