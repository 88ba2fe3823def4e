"""--by, --each and several files."""

import numpy as np
import pytest

from portes_cli.io.reading import ReadOptions, read_series
from tests.reading.twins import CLEAN, ISO_DAYS, A, B, N, parquet, replaced, table

KEYS = ["007"] * N + ["NA"] * N
ORDERS = {
    "contiguous": np.arange(2 * N),
    "in turn": np.arange(2 * N).reshape(2, N).T.ravel(),
    "uneven": np.argsort(np.r_[np.arange(N), np.arange(N) * 1.7], kind="stable"),
}


def arranged(order, *columns):
    return [[column[at] for at in ORDERS[order]] for column in columns]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("times", [ISO_DAYS, list(range(N))], ids=["dates", "steps"])
def test_long_format(read_all, order, times):
    columns = arranged(order, KEYS, times * 2, A + B)
    as_parquet = parquet(dict(zip(("k", "t", "y"), columns, strict=True)), row_group_size=7)
    for content in (table("k,t,y", *columns), as_parquet):
        found = read_all(content, by=("k",))
        assert [(s.name, s.values.tolist(), s.warnings) for s in found] == [
            ("007", [A], ()),
            ("NA", [B], ()),
        ]


def test_series_come_in_order_of_first_appearance_each_in_time_order(read_all):
    found = read_all("k,t,y\nb,2,1.5\na,3,2.5\nb,1,3.5\na,1,4.5\na,2,5.5\n", by=("k",))
    assert [(s.name, s.values.tolist(), list(s.rows)) for s in found] == [
        ("b", [[3.5, 1.5]], [4, 2]),
        ("a", [[4.5, 5.5, 2.5]], [5, 6, 3]),
    ]
    assert found[0].warnings == found[1].warnings != ()


def test_several_keys_and_each(read_all):
    text = table("k,j,a,b", KEYS, ["x", "y"] * N, A + B, B + A)
    assert [s.name for s in read_all(text, by=("k,j",))] == ["007,x", "007,y", "NA,x", "NA,y"]
    found = read_all(text, by=("k",), each=True)
    assert [s.name for s in found] == ["007:a", "007:b", "NA:a", "NA:b"]
    assert [s.values[0].tolist() for s in found] == [A, B, B, A]


def test_a_counter_within_each_series_is_not_data(read_all):
    found = read_all(table("k,y,seq", KEYS, A + B, [*range(N)] * 2), by=("k",))
    assert [s.columns for s in found] == [("y",), ("y",)]


@pytest.mark.parametrize(
    ("time", "value", "expected"),
    [
        (ISO_DAYS[5], "", "missing"),
        (ISO_DAYS[5], "1x", "not a number"),
        (ISO_DAYS[5], "inf", "infinite"),
        (ISO_DAYS[4], "1.5", "repeats"),
        ("soon", "1.5", "not a time"),
    ],
)
def test_a_fault_fails_only_its_own_series(read_all, time, value, expected):
    text = table(
        "k,date,y", KEYS, replaced(ISO_DAYS, 5, time) + ISO_DAYS, replaced(A, 5, value) + B
    )
    bad, good = read_all(text, by=("k",))
    assert "row 7" in bad.error
    assert expected in bad.error
    assert (bad.name, bad.values.size) == ("007", 0)
    assert (good.error, good.values.tolist(), good.warnings) == (None, [B], ())


def test_a_missing_period_is_told_on_its_own_series(read_all):
    text = table("k,date,y", KEYS[1:], ISO_DAYS[:9] + ISO_DAYS[10:] + ISO_DAYS, A[1:] + B)
    assert [len(s.warnings) for s in read_all(text, by=("k",))] == [1, 0]


def test_rows_without_a_key_fail(read_all):
    found = read_all(table("k,y", replaced(KEYS, 5, ""), A + B), by=("k",))
    assert [s.error is None for s in found] == [True, False, True]
    assert "row 7, column 'k': the key is empty" in found[1].error


def test_each_column_is_trimmed_and_fails_alone(read_all):
    text = table("a,b,c,d", A, ["", *B[1:]], replaced(A, 5, "x"), [""] * N)
    a, b, c, d = read_all(text, each=True)
    assert (a.values.tolist(), a.warnings, b.values.tolist()) == ([A], (), [B[1:]])
    assert "not a number" in c.error
    assert "every value is missing" in d.error


def test_simulated_replicates_need_no_flag(read_all):
    found = read_all(table("rep,y1", [1] * N + [2] * N, A + B))
    assert [(s.name, s.values.tolist()) for s in found] == [("1", [A]), ("2", [B])]


@pytest.mark.parametrize("order", ["contiguous", "in turn"])
@pytest.mark.parametrize(
    ("name", "keys"), [("who", "ab"), ("store", (17, 4)), ("sensor_id", (1, 2)), ("g", (1, 2))]
)
def test_an_evident_key_is_not_read_as_one_series(read, refusal, order, name, keys):
    text = table(f"{name},y", *arranged(order, [keys[0]] * N + [keys[1]] * N, A + B))
    assert f"--by '{name}'" in refusal(text)
    if name in ("who", "g"):
        assert f"--by '{name}'" in read(text, columns=("y",)).warnings[0]
    else:
        assert f"--by '{name}'" in refusal(text, columns=("y",))
    assert read(text, columns=("y",), time="none").values.shape == (1, 2 * N)


def test_long_format_with_times_points_to_by(refusal):
    assert "--by" in refusal(table("k,date,y", KEYS, ISO_DAYS * 2, A + B))


def test_a_key_beside_times_that_never_repeat(read, refusal):
    text = table("date,sensor,y", ISO_DAYS, ["a", "b"] * (N // 2), A)
    assert "--by 'sensor'" in refusal(text)
    assert "--by 'sensor'" in read(text, time="date").warnings[0]


def test_an_identifier_is_not_data(read):
    assert read(table("store_id,date,y", [7] * N, ISO_DAYS, A)).name == "y"


def test_labels_that_are_no_key(read):
    weekdays = ["Mon", "Tue", "Wed", "Thu", "Fri"] * 8
    assert read(table("day,unit,y", weekdays, ["kg"] * N, A)).values.tolist() == [A]


def test_several_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.csv").write_text(CLEAN)
    (tmp_path / "gap.csv").write_text(table("a", replaced(A, 5, "NA")))
    good, gap, absent = read_series(["good.csv", "gap.csv", "absent.csv"], ReadOptions())
    assert (good.name, good.values.tolist()) == ("good.csv:a,b", [A, B])
    assert (gap.name, absent.name) == ("gap.csv", "absent.csv")
    assert "row 7" in gap.error
    assert "no such file" in absent.error


def test_a_dummy_is_no_key(read):
    text = table("y,distribution", A, [0] * 25 + [1] * 15)
    assert read(text, columns=("y",)).values.tolist() == [A]
