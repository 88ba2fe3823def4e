import numpy as np
import pytest
from arch import arch_model
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from portes_cli import fit, portest
from portes_cli.errors import DataError
from portes_cli.models.garch import parameters
from portes_cli.models.loading import load_spec
from tests.models import garch_twin as twin
from tests.models.support import DAX, FTSE, drawn, errors, fitted, noise, values
from tests.models.test_every_family import replicates

VARIANTS = [
    f"{kind}(1,1{distribution})"
    for kind in ("garch", "gjr", "egarch")
    for distribution in ("", ",t")
]

# From R's fGarch, in our order: estimates, log-likelihood, first residuals.
FROM_R = {
    "garch(1,1)": (
        [0.048981544, 0.0084643374, 0.044959343, 0.94259612],
        -2134.8089,
        [0.78901816, -0.6813909, 1.0939198, 0.67338021],
    ),
    "ar(1)+garch(1,1)": (
        [0.08561694, 0.044875295, 0.0089211445, 0.045898877, 0.94077515],
        -2128.1582,
        [0, -0.7642612, 1.1721277, 0.58728261],
    ),
    "garch(2,0)": (
        [0.041691583, 0.49425747, 0.11972547, 0.10474978],
        -2185.7335,
        [0.79642132, -0.66527387, 1.1401786, 0.68423903],
    ),
}


@pytest.mark.parametrize("model", FROM_R)
def test_agrees_with_fgarch(model):
    estimates, likelihood, residuals = FROM_R[model]
    ours = fit(FTSE, model)
    assert values(ours) == pytest.approx(estimates, rel=1e-3)
    assert ours.log_likelihood == pytest.approx(likelihood, abs=1e-3)
    assert ours.residuals[:4] == pytest.approx(residuals, abs=1e-4)


def test_a_moving_average_and_two_betas_agree_with_fgarch():
    ours = fit(FTSE, {"model": "garch", "q": 1, "garch": 2})
    assert ours.log_likelihood == pytest.approx(-2128.0865, abs=1e-3)
    assert ours.residuals[:4] == pytest.approx([0, -0.67891139, 1.1503577, 0.57099156], abs=1e-3)


def from_arch(y, model, **mean):
    variance = load_spec(model).variance
    process = "EGARCH" if variance.kind == "egarch" else "GARCH"
    orders = {"p": variance.arch, "o": variance.gammas, "q": variance.garch}
    theirs = arch_model(y, vol=process, dist=variance.errors, **orders, **mean)
    return theirs.fit(disp="off", backcast=y.var())


@pytest.mark.parametrize("model", [*VARIANTS, "egarch(2,1,t)", "gjr(1,0)"])
def test_agrees_with_the_package_arch(model):
    ours, theirs = fit(FTSE, model), from_arch(FTSE, model)
    # The two start their variances a little differently.
    assert ours.log_likelihood == pytest.approx(theirs.loglikelihood, abs=0.05)
    assert (np.abs(values(ours) - theirs.params) < 0.05 * theirs.std_err).all()


def test_regressors_stand_inside_the_equation_as_in_the_package_arch():
    ours = fit({"y": DAX, "x": FTSE + 3}, "ar(1)+gjr(1,1,t)", exog="x")
    theirs = from_arch(DAX, "gjr(1,1,t)", mean="ARX", lags=1, x=FTSE[:, None] + 3)
    assert [one.parameter for one in ours.estimates] == [
        *("ar1", "constant", "x", "omega", "alpha1", "gamma1", "beta1", "df")
    ]
    # arch drops the first row, where we take its error as 0.
    gaps = values(ours)[[1, 0, *range(2, 8)]] - theirs.params
    assert (np.abs(gaps) < 0.25 * theirs.std_err).all()


def test_no_constant_is_the_zero_mean_of_the_package_arch():
    ours = fit(FTSE, {"model": "garch", "deterministic": "none"})
    assert values(ours) == pytest.approx(from_arch(FTSE, "garch(1,1)", mean="Zero").params, 0.01)
    assert "constant" not in ours.model


@pytest.mark.parametrize("model", ["garch(1,1)", "gjr(1,1)", "garch(1,1,t)", "gjr(1,1,t)"])
def test_standard_errors_match_those_of_a_plain_loop(model):
    """The sandwich under normal errors, and the inverse Hessian under Student's."""
    y, variance = DAX[1000:], load_spec(model).variance

    def by_row(x):
        return twin.log_densities(parameters.filled_in(variance, x[1:]), y - x[0])

    ours = fit(y, model)
    covariance = np.linalg.inv(-approx_hess3(values(ours), lambda x: by_row(x).sum(), 1e-5))
    if not variance.student:
        scores = approx_fprime(values(ours), by_row, centered=True)
        covariance = covariance @ scores.T @ scores @ covariance
    assert errors(ours) == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_the_kinks_of_egarch_leave_the_standard_error_of_its_mean_alone(seed):
    """The information on the mean is Σ1/σ², and a little more through the variance."""
    spec = {
        "model": "garch",
        "variance": "egarch",
        "omega": 0,
        "alpha": 0.3,
        "gamma": 0,
        "beta": 0.9,
    }
    y = drawn(spec, 1000, seed)
    ours = fit(y, spec)
    precisions = (ours.residuals / (y - values(ours)[0])) ** 2
    assert errors(ours)[0] == pytest.approx(precisions.sum() ** -0.5, rel=0.2)


@pytest.mark.parametrize("model", ["ar(1)+gjr(1,1,t)", "ar(1)+egarch(1,2)"])
def test_the_exported_spec_has_the_reported_likelihood(model):
    """With every kind of regressor, in units far from those of the search."""
    t, x = np.arange(1.0, 801), 50 + noise(800)
    wave = 2 * np.pi * t / 7.5
    y = 1000 * (DAX[-800:] + 3 * x + 0.5 * t + 20 * np.sin(wave))
    spec = load_spec(model).document() | {"exog": ["x"], "deterministic": "both"}
    ours = fit({"y": y, "x": x}, spec | {"fourier": [{"period": 7.5, "harmonics": 1}]})
    stored = load_spec(ours.model)
    part = stored.regression
    fixed = part.constant + part.trend * t + part.slopes[:, 0] @ [x, np.sin(wave), np.cos(wave)]
    e = twin.mean_errors(y, ours.model["ar"], [], fixed)
    assert twin.log_densities(stored.variance, e).sum() == pytest.approx(ours.log_likelihood)
    assert part.slopes[0, 0] == pytest.approx(3000, rel=0.05)


def test_a_huge_trend_changes_nothing_else():
    spec = {"model": "garch", "p": 1, "deterministic": "both"}
    plain, steep = fit(FTSE, spec), fit(FTSE + 1000 * np.arange(len(FTSE)), spec)
    np.testing.assert_allclose(steep.residuals, plain.residuals, atol=2e-3)


def test_a_regressor_that_explains_all_is_refused():
    with pytest.raises(DataError, match="perfectly"):
        fit({"y": 2 * FTSE + 1, "x": FTSE}, "garch(1,1)", exog="x")


def test_replicates_carry_the_regressors():
    model = fitted({"y": FTSE + 5 * DAX, "x": DAX}, {"model": "garch", "p": 1, "exog": ["x"]})
    assert np.corrcoef(replicates(model, 1)[0, 0], DAX)[0, 1] > 0.98


def test_t_errors_draw_t_replicates_unless_told_otherwise():
    def run(**options):
        return portest(DAX[:500], "garch(1,1,t)", nrep=39, squared=True, **options)

    df = run().model["df"]
    assert run().innov == "t"
    assert run().rows == run(innov="t", dft=df).rows != run(innov="gaussian").rows
    assert run(innov="bootstrap").innov == "bootstrap"
    assert portest(DAX[:500], "garch(1,1,t)", nrep=39, innov="wild").innov == "wild"


def test_weights_on_a_bound_are_named():
    spec = {"model": "garch", "variance": "gjr", "omega": 1, "alpha": 0.6, "gamma": -0.6}
    ours = fit(drawn(spec, 400, seed=0), "gjr(1,0)")
    assert "alpha1 + gamma1 is on its bound" in ours.warnings[0]
    assert values(ours)[2] == -values(ours)[3]


@pytest.mark.parametrize(
    ("y", "df", "words"),
    [
        (np.random.default_rng(0).uniform(size=300), 500, "df is on its bound"),
        (np.random.default_rng(0).standard_cauchy(300), 2.05, "too heavy"),
    ],
)
def test_df_on_either_bound_is_warned_of(y, df, words):
    ours = fit(y, "garch(1,1,t)")
    assert ours.model["df"] == pytest.approx(df)
    assert ours.estimates[-1].std_error is None
    assert words in " ".join(ours.warnings)


@pytest.mark.parametrize("model", VARIANTS)
@pytest.mark.parametrize("n", [30, 200])
def test_refits_of_plain_noise_seldom_fail(model, n):
    assert portest(noise(n, seed=3), model, nrep=50, lags=5).failed_reps <= 1


def test_replicates_keep_the_level_of_a_variance_that_only_decays():
    model = fitted(noise(300, seed=0) * np.exp(-np.arange(300) / 300), "garch(1,1)")
    assert "start from its first value" in model.replicate_notes[0]
    assert replicates(model, 20).std() == pytest.approx(1, abs=0.3)


def test_the_edge_of_stationarity_still_gives_a_test():
    y = noise(300) * np.exp(np.arange(300) / 60)
    result = portest(y, "garch(1,1)", nrep=50, squared=True)
    assert result.model["alpha"][0] + result.model["beta"][0] >= 1
    assert "boundary of stationarity" in result.warnings[0]
    assert result.failed_reps <= 1


@pytest.mark.parametrize("seed", range(4))
def test_plain_noise_fits_at_least_as_well_as_a_constant_variance(seed):
    y = noise(200, seed=seed)
    assert fit(y, "garch(1,1)").log_likelihood > fit(y, "arma(0,0)").log_likelihood - 1e-6
    assert portest(y, "garch(1,1)", nrep=30).failed_reps <= 1
