import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from portes_cli import UsageError, fit, portest, simulate
from tests.models.support import errors, noise, values

pytestmark = pytest.mark.filterwarnings("ignore")
MODEL = {"model": "glm", "family": "negative-binomial", "exog": ["x"]}
X = noise(300)


def counts(level, alpha, seed=0):
    means = level * np.exp(0.4 * X)
    distribution = stats.nbinom(1 / alpha, 1 / (1 + alpha * means))
    return {"y": distribution.rvs(random_state=seed).astype(float), "x": X}


@pytest.mark.parametrize(("level", "alpha"), [(0.5, 1), (5, 0.3), (20, 6), (1e6, 1e-3)])
def test_agrees_with_statsmodels(level, alpha):
    data = counts(level, alpha)
    ours = fit(data, MODEL)
    model = sm.NegativeBinomial(data["y"], sm.add_constant(X))
    theirs = model.fit([np.log(level), 0.4, alpha], method="newton", disp=0)
    assert values(ours) == pytest.approx(theirs.params, rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-5)
    # They invert the observed information, and we the expected.
    assert errors(ours) == pytest.approx(theirs.bse, rel=0.15)
    assert errors(ours)[-1] == pytest.approx(theirs.bse[-1], rel=0.01)
    assert ours.residuals == pytest.approx(theirs.resid_pearson, abs=1e-3)


@pytest.mark.parametrize("link", ["identity", "sqrt"])
def test_other_links_reach_the_maximum_that_scipy_finds(link):
    data = counts(8, 0.2) | {"x": np.exp(0.4 * X)}
    ours = fit(data, MODEL | {"link": link})

    def loss(point):
        means = (point[0] + point[1] * data["x"]) ** (2 if link == "sqrt" else 1)
        return -stats.nbinom.logpmf(data["y"], 1 / point[2], 1 / (1 + point[2] * means)).sum()

    best = optimize.minimize(loss, 1.1 * values(ours), method="Nelder-Mead", tol=1e-8)
    assert ours.log_likelihood == pytest.approx(-best.fun, abs=1e-6)


def test_counts_that_are_not_overdispersed_get_the_poisson_fit():
    data = {"y": np.random.default_rng(0).binomial(10, 0.5, 300).astype(float), "x": X}
    ours, poisson = fit(data, MODEL), fit(data, MODEL | {"family": "poisson"})
    assert values(ours) == pytest.approx([*values(poisson), 0])
    assert ours.log_likelihood == pytest.approx(poisson.log_likelihood)
    assert [warning.kind for warning in ours.warnings] == ["on-bound"]
    drawn = simulate(ours, exog_file={"x": X}, seed=1, reps=20).values
    assert drawn.var() == pytest.approx(drawn.mean(), rel=0.1)
    assert portest(data, MODEL, nrep=200).failed_reps == 0


def test_one_large_count_with_its_own_dummy_does_not_hide_the_dispersion():
    y = counts(5, 0.5)["y"]
    without = fit({"y": y[1:]}, MODEL | {"exog": []}).model["dispersion"]
    y[0] = 1e6
    dummy = np.eye(300)[0]
    assert fit({"y": y, "x": dummy}, MODEL).model["dispersion"] == pytest.approx(without, rel=0.05)


def test_the_warning_of_overdispersion_names_a_remedy_that_works():
    data = counts(5, 1)
    (warning,) = portest(data, MODEL | {"family": "poisson"}, nrep=99).warnings
    assert warning.endswith("use `family: negative-binomial`")
    result = portest(data, MODEL, nrep=99)
    assert (result.warnings, result.failed_reps) == ((), 0)


def test_simulated_counts_have_the_stated_variance():
    spec = MODEL | {"exog": [], "constant": np.log(10)}
    drawn = simulate(spec | {"dispersion": 0.5}, 100_000, seed=1).values
    assert (drawn.mean(), drawn.var()) == pytest.approx((10, 10 + 0.5 * 10**2), rel=0.03)
    with pytest.raises(UsageError, match="no values for dispersion"):
        simulate(spec)
