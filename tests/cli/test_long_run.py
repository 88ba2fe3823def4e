import pytest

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
