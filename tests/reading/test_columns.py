"""Which columns are tested."""

import numpy as np
import pytest

from tests.reading.twins import CLEAN, A, B, N, dated, table

COUNTS = np.random.default_rng(2).integers(100, 900, N).tolist()


@pytest.mark.parametrize(
    "typed", [("b,a",), ("b", "a"), ("3,2",), (" B , A",), ("3", "a")], ids=str
)
def test_names_and_positions_in_the_order_given(read, typed):
    series = read(CLEAN, columns=typed)
    assert (series.name, series.values.tolist()) == ("b,a", [B, A])


def test_a_name_with_a_comma(read):
    text = dated(header='date,"price, net",b')
    assert read(text, columns=("price, net",)).columns == ("price, net",)
    assert read(text, columns=("b,price, net",)).columns == ("b", "price, net")


def test_a_name_wins_over_a_position_and_an_exact_case_over_another(read):
    assert read(dated(header="date,3,2"), columns=("2",)).values.tolist() == [B]
    assert read(dated(header="date,y,Y"), columns=("Y",)).values.tolist() == [B]


def test_unknown_and_repeated_names(read, refusal):
    assert "did you mean 'price'?" in refusal(dated(header="date,price,b"), columns=("prise",))
    assert "it has 3 columns" in refusal(CLEAN, columns=("4",))
    assert "a position, 2 or 3" in refusal(dated(header="date,x,x"), columns=("x",))
    assert read(dated(header="date,x,x")).columns == ("x", "x_3")


def test_names_stay_exact(read):
    assert read(dated(header="date,[bold]x,=SUM(A1)")).columns == ("[bold]x", "=SUM(A1)")


def test_regressors_are_not_tested_and_keep_their_order(read):
    series = read(table("year,y,u,v", range(1901, 1901 + N), COUNTS, A, B), exog=("v", "year"))
    assert (series.columns, series.exog_names) == (("y", "u"), ("v", "year"))
    assert series.exog.tolist() == [B, list(range(1901, 1901 + N))]


def test_a_named_column_is_data_even_if_it_looks_like_time(read):
    series = read(table("year,a", range(2000, 2000 - N, -1), A), columns=("year",))
    assert (series.values[0, 0], series.times) == (2000, None)


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("invest", np.cumsum(COUNTS).tolist()),
        ("count", COUNTS),
        ("gdp", (1500 + np.cumsum(COUNTS) // 50).tolist()),
        ("shifted", [10**9 + count for count in COUNTS]),
        ("T", B),
        ("time", COUNTS),
        ("sales_year", B),
        ("distribution", [0] * 30 + [1] * 10),
    ],
)
def test_measurements_are_not_taken_for_time(read, header, first):
    series = read(table(f"{header},a", first, A))
    assert (series.values.tolist(), series.times, series.warnings) == ([first, A], None, ())


def test_a_lone_column_of_integers_is_data(read):
    assert read(table("year", range(1900, 1900 + N))).name == "year"


def test_a_trend_after_the_data_is_data(read):
    text = table("year,level,since_1920", range(1900, 1900 + N), A, range(-20, N - 20))
    assert read(text).columns == ("level", "since_1920")


@pytest.mark.parametrize("header", ["X,a", "obs,a", "id,a"])
def test_row_numbers_are_left_out(read, header):
    assert read(table(header, range(1, N + 1), A)).name == "a"


def test_time_none_makes_a_year_data(read):
    series = read(table("year,a", range(1900, 1900 + N), A), time="none")
    assert (series.name, series.time_name) == ("year,a", None)


def test_an_empty_named_column_is_told(read):
    series = read(table("a,b", A, [""] * N))
    assert series.name == "a"
    assert series.warnings == ("data.csv, column 'b': left out, as it holds no values",)


def test_a_column_that_starts_late_is_found(read_all):
    early, late = read_all(table("a,b", A * 20, [""] * (19 * N) + B), each=True)
    assert (early.values.shape, late.values.tolist()) == ((1, 20 * N), [B])


@pytest.mark.parametrize("transform", [lambda v: v * 1e-12, lambda v: v * 1e12, lambda v: v + 1e9])
def test_every_scale_is_read_exactly(read, transform):
    columns = [list(map(transform, column)) for column in (A, B)]
    assert read(table("a,b", *columns)).values.tolist() == columns


def test_a_name_that_ends_in_no_is_an_identifier_only_if_it_stands_still(read):
    assert read(table("site_no,votes_no,a", [1234] * N, COUNTS, A)).columns == ("votes_no", "a")
