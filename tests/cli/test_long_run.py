import itertools
import queue

import pytest

from portes_cli.io.writing import long_run
from portes_cli.io.writing.long_run import LongRun


@pytest.mark.parametrize(
    ("unit", "seconds_each", "expected"),
    [
        ("replicates", 0.05, []),
        ("replicates", 0.5, ["1,000 replicates at 0.5 s each will take up to 8.3 minutes"]),
        ("series", 30, ["1,000 series at 30 s each will take about 8.3 hours"]),
    ],
)
def test_a_run_of_over_a_minute_says_so_once_and_early(unit, seconds_each, expected):
    warnings, done = [], 0
    run = LongRun(lambda warning: warnings.append((done, warning)), lambda: done * seconds_each)
    for done in range(1, 1001):
        run.report(unit, done, 1000)
    assert [warning.cause for _, warning in warnings] == expected
    assert all(done <= 5 for done, _ in warnings)


def test_a_few_slow_series_say_so_after_the_first():
    warnings, now = [], 0
    run = LongRun(warnings.append, lambda: now)
    for now in range(51):
        run.report("replicates", 1 + now, 51)
    run.report("series", 1, 4)
    assert [one.cause for one in warnings] == ["4 series at 50 s each will take about 3.3 minutes"]


def test_a_fit_that_reports_nothing_says_so_while_it_runs(monkeypatch):
    monkeypatch.setattr(long_run, "_POLL_SECONDS", 0.001)
    warnings, cpu_seconds = queue.SimpleQueue(), itertools.count(0, 4)
    with LongRun(warnings.put, cpu_clock=cpu_seconds.__next__).watching_fits():
        warning = warnings.get(timeout=120)
    assert warning.kind == "long-run" and warning.cause.startswith("fitting has taken 16 s so far")
