"""--transform and --exog-transform, against their formulas."""

import numpy as np
import pytest
from scipy.special import boxcox

from portes_cli import fit
from portes_cli.api.inputs import load_model, load_series
from portes_cli.errors import UsageError

RNG = np.random.default_rng(8)
Y, X = np.exp(np.cumsum(RNG.normal(0, 0.05, (2, 200)), axis=1))
DATA = {"y": Y, "x": X}


def loaded(data, exog=None, **options):
    return load_series(data, load_model("regression", exog) if exog else None, **options).series[0]


@pytest.mark.parametrize("power", [-1, 0, 1e-12, 0.3, 2])
def test_boxcox_agrees_with_scipy(power):
    series = loaded(Y, transform=f"boxcox:{power}")
    np.testing.assert_allclose(series.values[0], boxcox(Y, power), rtol=1e-12)
    assert series.transforms == (f"boxcox:{power}",)


def test_zero_is_in_the_domain_of_a_positive_power_alone():
    counts = [4, 0, 9, 1]
    assert loaded(counts, transform="sqrt").values.tolist() == [[2, 0, 3, 1]]
    assert loaded(counts, transform="boxcox:0.5").values[0, 1] == -2
    assert "row 2" in loaded(counts, transform="boxcox:0").error
    assert "values of 0 or more" in loaded([4, -1, 9], transform="sqrt").error


@pytest.mark.parametrize("step", ["boxcox", "boxcox:x", "boxcox:nan", "sqrt:2", "diff:0"])
def test_bad_steps(step):
    with pytest.raises(UsageError, match="--transform"):
        loaded(Y, transform=step)


def test_a_gap_spreads_to_its_differences_and_none_is_left_at_an_end():
    values = Y.copy()
    values[[1, 50]] = np.nan
    series = loaded(values, transform="log,diff", missing="keep")
    np.testing.assert_array_equal(series.values[0], np.diff(np.log(values))[2:])
    assert series.rows[0] == 4


def test_regressors_take_their_own_steps_and_stay_in_line():
    series = loaded(DATA, "x", transform="log,diff", exog_transform="diff:3")
    np.testing.assert_array_equal(series.values[0], np.diff(np.log(Y))[2:])
    np.testing.assert_array_equal(series.exog[0], X[3:] - X[:-3])
    assert (series.exog_transforms, series.warnings) == (("diff:3",), ())


def test_advice_on_a_regressor_that_is_a_level():
    (warning,) = loaded(DATA, "x", transform="log,diff").warnings
    assert "add --exog-transform log,diff, or --exog-transform none" in warning
    followed = loaded(DATA, "x", transform="log,diff", exog_transform="log,diff")
    np.testing.assert_array_equal(followed.exog[0], np.diff(np.log(X)))
    meant = loaded(DATA, "x", transform="log,diff", exog_transform="none")
    assert (meant.exog.tolist(), meant.warnings, followed.warnings) == ([X[1:].tolist()], (), ())


@pytest.mark.parametrize("x", [np.arange(200) / 7, np.arange(200) >= 90, RNG.normal(size=200)])
def test_lines_dummies_and_noise_are_no_levels(x):
    assert loaded({"y": Y, "x": 1.0 * x}, "x", transform="diff").warnings == ()


def test_steps_for_no_regressor():
    with pytest.raises(UsageError, match="add --exog"):
        loaded(DATA, exog_transform="log")


@pytest.mark.parametrize("exog", ["price, net,z", ["price, net", "z"]])
def test_a_regressor_with_a_comma_in_its_name(exog):
    z = RNG.normal(size=200)
    result = fit({"y": Y, "price, net": X, "z": z}, "regression", exog=exog)
    plain = fit({"y": Y, "x": X, "z": z}, "regression", exog="x,z")
    assert result.model["exog"] == ["price, net", "z"]
    assert [one.estimate for one in result.estimates] == [one.estimate for one in plain.estimates]
