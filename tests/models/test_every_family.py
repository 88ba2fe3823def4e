"""What the Monte Carlo engine relies on, whatever the family."""

import numpy as np
import pytest

from portes_cli import fit, portest, simulate
from portes_cli.engine.innovations import Draws, sampler_of_fit
from tests.models.support import errors, fitted, noise, values

X = {"x": noise(2000, seed=9)}
SLOPE = {"exog": ["x"], "slopes": {"x": 0.5}}
MATRIX = [[[0.5, 0.1], [-0.3, 0.4]]]
PAIR = {"cov": [[1, 0.5], [0.5, 2]], "constant": [1, -1]}
FAMILIES = {
    "ar": {"model": "ar", "ar": [0.6, -0.3], "constant": 2, "trend": 0.01, "cov": 4},
    "burg": {"model": "ar", "ar": [0.6], "constant": 2, "method": "burg", "residuals": "backcast"},
    "mle": {"model": "ar", "ar": [0.5, 0, 0.2], "subset": [1, 3], "method": "mle"},
    "var": {"model": "var", "ar": MATRIX, **PAIR},
    "vecm": {"model": "vecm", "alpha": [[-0.3], [0.2]], "beta": [[1], [-1]], **PAIR},
    "regression": {"model": "regression", "ar": [0.5], "constant": 1, **SLOPE},
    "arima": {"ar": [0.6], "ma": [0.3], "constant": 1, "trend": 0.02, "cov": 9, **SLOPE},
    "seasonal": {"d": 1, "ma": [-0.4], "mean": 1, "seasonal": {"period": 4, "d": 1, "ar": [0.5]}},
    "varma": {"model": "varma", "ar": MATRIX, "ma": [[[0.4, 0], [0.2, 0.3]]], **PAIR},
    "arfima": {"model": "arfima", "d": 0.25, "ma": [0.4], "mean": 3, "cov": 2},
    "garch": {
        "model": "garch",
        "ar": [0.4],
        "constant": 1,
        "omega": 0.3,
        "alpha": [0.3],
        "beta": [0.5],
    },
    "tar": {
        "model": "tar",
        "select": "none",
        "threshold": 0.5,
        "lower": {"constant": 1.5, "ar": [0.5], "cov": 1},
        "upper": {"constant": -1, "ar": [0.3], "cov": 2},
    },
    "gjr": {
        "model": "garch",
        "variance": "gjr",
        "errors": "t",
        "df": 6,
        "omega": 0.3,
        "alpha": [0.15],
        "gamma": [0.2],
        "beta": [0.5],
        **SLOPE,
    },
    "egarch": {
        "model": "garch",
        "variance": "egarch",
        "omega": 0.1,
        "alpha": [0.4],
        "gamma": [-0.2],
        "beta": [0.8],
    },
    "ets": {
        "model": "ets",
        "error": "A",
        "trend": "A",
        "season": "A",
        "period": 4,
        "alpha": 0.5,
        "beta": 0.1,
        "gamma": 0.2,
        "cov": 2,
        "initial": {"level": 10, "slope": 0.2, "seasonal": [3, -1, -4, 2]},
    },
    "structural": {"model": "structural", "variances": {"irregular": 1, "level": 0.5}, **SLOPE},
    "gaussian": {"model": "glm", "link": "log", "constant": 2, "dispersion": 2, **SLOPE},
    "poisson": {"model": "glm", "family": "poisson", "constant": 1, **SLOPE},
    "binomial": {"model": "glm", "family": "binomial", "constant": -0.3, **SLOPE},
    "gamma": {"model": "glm", "family": "gamma", "link": "log", "dispersion": 0.3, **SLOPE},
    "counts": {
        "model": "glm",
        "family": "negative-binomial",
        "constant": 2,
        "dispersion": 0.3,
        **SLOPE,
    },
}
GLMS = ("gaussian", "poisson", "binomial", "gamma", "counts")
# A structural refit is slow, so its laws are tried with few replicates in its own file.
WITH_INNOVATIONS = [name for name in FAMILIES if name not in (*GLMS[1:], "structural")]


def sample(spec, n, seed=0):
    return simulate(spec, n, seed=seed, exog_file=X if "exog" in spec else None).to_columns()


def replicates(model, size, distribution="gaussian"):
    columns = ["y"] * len(model.residuals)
    with np.errstate(all="ignore"):
        return model.simulate(
            Draws.for_block(sampler_of_fit(distribution, None, model, columns)[0], 0, 0), size
        )


@pytest.mark.parametrize("name", FAMILIES)
def test_fit_simulate_fit_recovers_the_estimates(name):
    first = fit(sample(FAMILIES[name], 600), FAMILIES[name])
    again = fit(sample(first.model, 600, seed=1), first)
    count = len(errors(first))
    assert count >= 2
    assert (np.abs(values(again) - values(first))[:count] < 4 * errors(first)).all()
    assert values(again)[count:] == pytest.approx(values(first)[count:], rel=0.3)
    for key in FAMILIES[name].keys() & {"ar", "ma", "d", "alpha", "beta", "threshold"}:
        np.testing.assert_allclose(first.model[key], FAMILIES[name][key], atol=0.15)


@pytest.mark.parametrize("name", [*FAMILIES, "chosen order"])
def test_a_batched_refit_equals_the_fit_of_each_replicate_alone(name):
    spec = FAMILIES.get(name, {"model": "ar", "p": "aic", "max_p": 5})
    if name == "seasonal":
        # A replicate stands for the differences, so it must not be differenced again.
        spec = spec | {"d": 0, "seasonal": spec["seasonal"] | {"d": 0}}
    data = sample(spec if name in FAMILIES else FAMILIES["ar"], 300)
    model = fitted(data, spec)
    batch = replicates(model, 40)
    with np.errstate(all="ignore"):
        together = [one for group in model.refit(batch) for one in group.residuals]
    assert len(together) == 40
    for series in batch[[0, 21, 39]]:
        columns = {f"y{i + 1}": column for i, column in enumerate(series)}
        alone = fitted(data | columns, spec).residuals
        # A replicate may be in standardised units, and the groups come in any order.
        gaps = [
            np.std(one / one.std(axis=1)[:, None] - alone / alone.std(axis=1)[:, None])
            for one in together
            if one.shape == alone.shape
        ]
        assert min(gaps) < 0.015


@pytest.mark.parametrize("name", FAMILIES)
def test_refitted_residuals_have_the_spread_of_the_observed(name):
    model = fitted(sample(FAMILIES[name], 300), FAMILIES[name])
    with np.errstate(all="ignore"):
        ((residuals, _),) = model.refit(replicates(model, 20))
    assert residuals.std(axis=(0, 2)) == pytest.approx(model.residuals.std(axis=1), rel=0.1)


@pytest.mark.parametrize("name", WITH_INNOVATIONS)
def test_every_innovation_law_gives_a_like_p_value_on_gaussian_data(name):
    data, p_values = sample(FAMILIES[name], 120), []
    for innov in ("gaussian", "t", "stable", "bootstrap", "wild"):
        dft = 8 if innov == "t" else None
        result = portest(data, FAMILIES[name], innov=innov, dft=dft, nrep=50, lags=8)
        assert result.failed_reps <= 1
        p_values.append(result.joint_p_value)
    assert np.ptp(p_values) < 0.3


@pytest.mark.parametrize(("scale", "shift"), [(1e9, 0), (1e-9, 0), (1, 1e9)])
@pytest.mark.parametrize("name", [name for name in FAMILIES if name not in GLMS])
def test_units_and_level_change_no_result(name, scale, shift):
    data = sample(FAMILIES[name], 120)
    moved = data | {key: data[key] * scale + shift for key in data if key != "x"}
    plain, other = (portest(d, FAMILIES[name], nrep=19, lags=8).rows[0] for d in (data, moved))
    assert other.statistic == pytest.approx(plain.statistic, rel=1e-3)
    assert other.p_value == plain.p_value


@pytest.mark.parametrize("model", ["ar(1)", "ar(1)+garch(1,1)", "arfima(1,0)"])
def test_replicates_of_a_fit_at_a_unit_root_start_from_the_data(model):
    y = 10 * np.exp(np.arange(200) / 150) + 0.05 * noise(200).cumsum()
    batch = replicates(fitted(y, model), 5)
    assert batch.shape == (5, 1, 200)
    assert np.ptp(batch[:, 0, 0]) == 0
    assert portest(y, model, nrep=30).failed_reps <= 1
