"""`portest` from Python."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

import portes_cli
from portes_cli import DataError, UsageError, portest


@pytest.mark.parametrize(
    "wrap",
    [
        np.array,
        list,
        pd.Series,
        lambda x: pd.DataFrame({"x": x}, pd.date_range("2020-01-01", periods=len(x))),
        lambda x: {"x": x},
        lambda x: pa.table({"x": x}),
        lambda x: np.repeat(x, 2)[::2],
    ],
    ids=["array", "list", "Series", "DataFrame", "mapping", "Arrow", "strided"],
)
def test_every_container_gives_the_values_of_statsmodels(noise, wrap):
    result = portest(wrap(noise), test="ljung-box", lags=np.array([3, 9]), method="asymptotic")
    expected = acorr_ljungbox(noise, [3, 9]).to_numpy()
    assert np.array([(row.statistic, row.p_value) for row in result.rows]) == pytest.approx(
        expected
    )


def test_columns_are_one_series_unless_each_is_set(noise):
    frame = pd.DataFrame(noise.reshape(60, 2), columns=["a", "b"])
    assert portest(frame).k == 2 and portest(frame).rows == portest(frame.to_numpy()).rows
    assert portest(frame, each=True)["b"].rows == portest(frame["b"]).rows


@pytest.mark.parametrize("options", [{}, {"squared": True}, {"model": "ar(1)"}, {"acf": True}])
def test_the_data_is_left_as_it_was(noise, options):
    given = noise.copy()
    portest(given, nrep=19, **options)
    assert np.array_equal(given, noise) and given.flags.writeable


def test_a_lone_failure_raises_and_one_among_many_does_not():
    with pytest.raises(DataError, match="constant"):
        portest(np.ones(50))
    (result,) = portest(np.ones(50), each=True)
    assert "constant" in result.error and result.reject is None


@pytest.mark.parametrize(
    "options",
    [
        {"nrep": 9.5},
        {"lags": [1.5]},
        {"lags": []},
        {"alpha": "0.05"},
        {"ncores": 1.5},
        {"test": 3},
        {"dft": "5", "innov": "t"},
        {"method": None},
    ],
    ids=str,
)
def test_a_bad_argument_is_a_usage_error_that_names_it(noise, options):
    with pytest.raises(UsageError, match=f"--{next(iter(options))}"):
        portest(noise, **options)


def test_an_unknown_keyword_is_refused(noise):
    with pytest.raises(TypeError, match="'column'"):
        portest(noise, column="x")
    with pytest.raises(TypeError, match="'nreps'"):
        portest(noise, nreps=5)


def test_progress_is_reported_and_nothing_is_printed(noise, capfd):
    calls = []
    portest(noise.cumsum(), nrep=2000, progress=lambda *call: calls.append(call))
    assert calls == [("replicates", done, 2000) for done in (500, 1000, 1500, 2000)]
    assert capfd.readouterr() == ("", "")


def test_every_public_name_loads():
    assert all(callable(getattr(portes_cli, name)) for name in portes_cli.__all__)
    assert not hasattr(portes_cli, "nothing")
