"""`ets` under --missing keep."""

import numpy as np
import pytest
from scipy.optimize import minimize

from portes_cli import DataError, check, fit, portest, simulate

WINTERS = {
    "model": "ets",
    "error": "M",
    "trend": "A",
    "season": "M",
    "cov": 0.0009,
    "alpha": 0.4,
    "beta": 0.02,
    "gamma": 0.1,
    "initial": {"level": 100, "slope": 1, "seasonal": [0.8, 1.1, 1.3, 0.8]},
}
GAPS = [1, 17, 18, 19, 50, 78]


def with_gaps(spec, gaps=GAPS):
    y = np.array(simulate(spec, n=80, seed=4).values).ravel()
    y[gaps] = np.nan
    return y


def test_the_fit_is_the_least_squares_of_the_values_present():
    y = with_gaps({"model": "ets", "alpha": 0.5})

    def squares(point):
        (alpha, level), total = point, 0.0
        for value in y[~np.isnan(y)]:  # a level that has no trend waits through a gap
            total, level = total + (value - level) ** 2, level + alpha * (value - level)
        return total

    best, fitted = minimize(squares, [0.5, 0]), fit(y, "ets(A,N,N)", missing="keep")
    assert [one.estimate for one in fitted.estimates] == pytest.approx(
        [*best.x, best.fun / 74], abs=1e-4
    )
    assert fitted.log_likelihood == pytest.approx(-37 * np.log(2 * np.pi * np.e * best.fun / 74))


def test_the_season_keeps_its_place_and_the_replicates_their_gaps():
    y = with_gaps(WINTERS)
    fitted = fit(y, "ets[4]", missing="keep")
    assert fitted.model["initial"]["seasonal"] == pytest.approx([0.8, 1.1, 1.3, 0.8], abs=0.06)
    assert np.flatnonzero(np.isnan(fitted.residuals)).tolist() == GAPS
    for run in (portest, check):
        result = run(y, "ets[4]", missing="keep", nrep=39)
        assert (result.n, result.failed_reps, result.reject) == (74, 0, False)
    again = fit(y, fitted, fixed=True, missing="keep")
    np.testing.assert_allclose(again.residuals, fitted.residuals, atol=1e-9)


def test_a_season_that_is_never_seen_is_refused():
    with pytest.raises(DataError, match=r"row 3 is a gap.*cannot estimate that season"):
        fit(with_gaps(WINTERS, list(range(2, 80, 4))), "ets[4]", missing="keep")
