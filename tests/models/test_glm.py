import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from portes_cli import DataError, fit, portest
from portes_cli.models.glm.spec import FAMILY_LINKS
from tests.models.support import errors, noise, values

THEIR_LINKS = {"inverse": "InversePower", "cloglog": "CLogLog"}
SCALED_OR_FIXED = ("gaussian", "poisson", "binomial", "gamma")
GROUP = (np.arange(60) < 10).astype(float)


def glm(family, link):
    return {"model": "glm", "family": family, "link": link, "exog": ["x"]}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("family", "link"), [(f, link) for f in SCALED_OR_FIXED for link in FAMILY_LINKS[f]]
)
def test_agrees_with_statsmodels(family, link):
    rng = np.random.default_rng(0)
    x = rng.uniform(size=200)
    y = {
        "gaussian": 5 + 2 * x + rng.normal(size=200),
        "poisson": rng.poisson(3 + 3 * x),
        "binomial": rng.random(200) < 0.2 + 0.3 * x,
        "gamma": rng.gamma(4, 1 + x),
    }[family].astype(float)
    ours = fit({"y": y, "x": x}, glm(family, link))
    their_link = getattr(sm.families.links, THEIR_LINKS.get(link, link.title()))()
    their_family = getattr(sm.families, family.title())(their_link)
    theirs = sm.GLM(y, sm.add_constant(x), their_family).fit(tol=1e-13)
    dispersion = [theirs.scale] if family in ("gaussian", "gamma") else []
    assert values(ours) == pytest.approx([*theirs.params, *dispersion], rel=1e-5)
    assert errors(ours) == pytest.approx(theirs.bse, rel=1e-5)
    assert ours.residuals == pytest.approx(theirs.resid_pearson, abs=1e-5)
    # R's convention: the likelihood takes the mean deviance for the dispersion.
    scale = theirs.deviance / 200 if dispersion else 1.0
    assert ours.log_likelihood == pytest.approx(their_family.loglike(y, theirs.mu, scale=scale))


def test_coefficients_of_zero_converge():
    y = stats.zscore(noise(200))
    assert fit(y, {"model": "glm"}).residuals == pytest.approx(y)


@pytest.mark.parametrize("family", ["gaussian", "gamma"])
@pytest.mark.parametrize("link", ["identity", "log", "inverse"])
def test_units_change_no_statistic(family, link):
    x, e = noise(2, 100)
    rows = [
        portest({"y": scale * (9 + x + e), "x": x}, glm(family, link), nrep=19, lags=5).rows[0]
        for scale in (1, 1e9, 1e-9)
    ]
    assert [row.statistic for row in rows] == pytest.approx([rows[0].statistic] * 3)
    assert len({row.p_value for row in rows}) == 1


@pytest.mark.parametrize("seed", range(3))
def test_means_that_underflow_get_no_p_value(seed):
    y = (-1.0) ** np.arange(60) + 1e-4 * noise(60, seed=seed)
    with pytest.raises(DataError, match=r"did not converge|could not be refitted"):
        portest(y, {"model": "glm", "link": "log", "deterministic": "both"}, nrep=20)


def with_constant_group(family, value, seed):
    rng = np.random.default_rng(seed)
    y = rng.poisson(3, 60) if family == "poisson" else rng.integers(2, size=60)
    return {"y": np.where(GROUP, value, y).astype(float), "x": GROUP}


@pytest.mark.parametrize("link", ["logit", "probit", "cloglog"])
def test_complete_separation_is_refused(link):
    x = noise(50)
    with pytest.raises(DataError, match=r"perfectly|predict some responses exactly"):
        fit({"y": (x > 0).astype(float), "x": x}, glm("binomial", link))


@pytest.mark.parametrize(
    ("family", "link", "value"),
    [("binomial", "logit", 1), ("binomial", "probit", 0), ("poisson", "log", 0)],
)
def test_an_infinite_coefficient_is_refused(family, link, value):
    for seed in range(3):
        with pytest.raises(DataError, match="did not converge"):
            fit(with_constant_group(family, value, seed), glm(family, link))


@pytest.mark.parametrize(
    ("family", "link", "value"),
    [("poisson", "identity", 0), ("poisson", "sqrt", 0), ("binomial", "log", 1)],
)
def test_a_mean_on_the_edge_is_fitted_with_a_warning(family, link, value):
    for seed in range(5):
        data = with_constant_group(family, value, seed)
        result = portest(data, glm(family, link), nrep=20)
        assert "on the boundary" in result.warnings[0]
        constant = result.model["constant"]
        mean = {"identity": constant, "sqrt": constant**2, "log": np.exp(constant)}[link]
        assert mean == pytest.approx(data["y"][10:].mean())


@pytest.mark.parametrize(
    ("family", "bad", "rule"),
    [
        ("poisson", -1, "not negative"),
        ("poisson", 1.5, "whole number"),
        ("binomial", 2, "0 or 1"),
        ("gamma", 0, "above 0"),
    ],
)
def test_a_response_outside_the_family_is_named(family, bad, rule):
    y = np.ones(30)
    y[6] = bad
    with pytest.raises(DataError, match=f"row 7: 'y' is {bad}.*{rule}"):
        portest({"y": y}, {"model": "glm", "family": family})
