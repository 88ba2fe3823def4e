"""The cells of the level and power study."""

from typing import Any

import numpy as np

from benchmarks import noises
from benchmarks.trials import Cell


def _garch(**keys: Any) -> dict[str, Any]:
    return {"model": "garch", "omega": 0.1, "alpha": 0.15, "beta": 0.75, **keys}


def _glm(family: str, link: str, constant: float, **more: float) -> Cell:
    model = {"model": "glm", "family": family, "link": link, "deterministic": "both"}
    return Cell(f"GLM, {family}", model | {"constant": constant, "trend": 0.01, **more}, 100, model)


_PAPER = {"ar": [[[0.3, 0.5], [0, 0.3]]], "cov": [[1, 0.5], [0.5, 1]]}
_AIRLINE = {"d": 1, "ma": [-0.4], "seasonal": {"period": 12, "d": 1, "ma": [-0.55]}}
_VARMA = {"ar": [[[0.5, 0.1], [0.4, 0.5]]], "ma": [[[-0.5, -0.6], [0.7, -0.3]]]}
_TAR = {
    "model": "tar",
    "threshold": 0,
    "lower": {"constant": 1, "ar": [0.6]},
    "upper": {"constant": -1, "ar": [-0.4]},
}
_REGRESSION = {"model": "regression", "response_lags": [1], "deterministic": "both"}
_STABLE = {"innovations": {"dist": "stable", "alpha": 1.5}}

_AR1, _ARMA = {"ar": [0.5]}, {"ar": [0.7], "ma": [0.3]}
_AIRLINE_ORDERS = "arima(0,1,1)(0,1,1)[12]"
_WAVES = {"model": "ar", "p": 1, "fourier": [{"period": 52.18, "harmonics": 2}]}
_STRUCTURAL = {"model": "structural", "variances": {"irregular": 1, "level": 0.2}}
_EGARCH = {"variance": "egarch", "omega": 0, "alpha": 0.2, "gamma": -0.1, "beta": 0.9}
_HOLT = {
    "model": "ets",
    "error": "A",
    "trend": "Ad",
    "season": "N",
    "alpha": 0.5,
    "beta": 0.1,
    "phi": 0.9,
    "initial": {"level": 100, "slope": 1},
}
_WINTERS = {
    "model": "ets",
    "error": "M",
    "trend": "A",
    "season": "M",
    "period": 4,
    "alpha": 0.5,
    "beta": 0.02,
    "gamma": 0.3,
    "cov": 0.0004,
    "initial": {"level": 100, "slope": 1, "seasonal": [1.2, 0.9, 0.8, 1.1]},
}
_HEAVY = {"innovations": {"dist": "t", "df": 4}}
_EARLY = {"early_stop": True}

PAPER = [Cell("VAR(1), k = 2", _PAPER, n, "var(1)") for n in (50, 100, 200)]
FAMILIES = [
    Cell("White noise", {}, 100, None),
    Cell("AR(2)", {"ar": [0.5, 0.3]}, 100, "ar(2)"),
    Cell("ARMA(1,1)", _ARMA, 100, "arma(1,1)"),
    Cell("Airline", _AIRLINE, 144, _AIRLINE_ORDERS),
    Cell("AR(1) with Fourier terms", noises.yearly_wave, 156, _WAVES),
    Cell("ARFIMA(0,d,0)", {"model": "arfima", "d": 0.3}, 200, "arfima(0,0)"),
    Cell("AR(1)+GARCH(1,1)", _garch(ar=[0.4]), 250, "ar(1)+garch(1,1)"),
    Cell("GARCH(1,1), t errors", _garch(errors="t", df=6), 250, "garch(1,1,t)"),
    Cell("GJR(1,1)", _garch(variance="gjr", alpha=0.05, gamma=0.2), 250, "gjr(1,1)"),
    Cell("EGARCH(1,1)", _garch(**_EGARCH), 500, "egarch(1,1)"),
    Cell("ETS(A,Ad,N)", _HOLT, 100, "ets(A,Ad,N)"),
    Cell("ETS(M,A,M)[4]", _WINTERS, 100, "ets(M,A,M)[4]"),
    Cell("Structural, local level", _STRUCTURAL, 100, "structural", series=400),
    Cell("TAR(1,1)", _TAR, 100, "tar(1,1)"),
    Cell("VARMA(1,1), k = 2", _VARMA, 100, "varma(1,1)"),
    Cell("Regression", _REGRESSION | {"ar": [0.5], "trend": 0.1}, 100, _REGRESSION),
    _glm("gaussian", "identity", 1),
    _glm("poisson", "log", 1),
    _glm("negative-binomial", "log", 1, dispersion=0.3),
    _glm("binomial", "logit", -0.5),
    _glm("gamma", "log", 1, dispersion=0.5),
]
_WITH_WAVES = dict.fromkeys("pdq", "auto") | {"fourier": [{"period": 365.25, "harmonics": 5}]}


def _trend(rng, reps, n):
    errors = rng.standard_normal((reps, n + 50, 1))
    for t in range(1, n + 50):
        errors[:, t] += 0.5 * errors[:, t - 1]
    return errors[:, 50:] + 0.05 * np.arange(n)[:, None]


def _weekly(rng, reps, n):
    return (
        rng.standard_normal((reps, n, 1)) + 2 * rng.normal(size=(reps, 7, 1))[:, np.arange(n) % 7]
    )


CHOICES = [
    Cell("AR, order by BIC", {"ar": [0.9, -0.5]}, 100, {"model": "ar", "p": "bic", "max_p": 6}),
    Cell("`auto` on white noise", {}, 100, "auto"),
    Cell("`auto` on AR(1)", _AR1, 100, "auto"),
    Cell("`auto` on ARMA(1,1)", _ARMA, 100, "auto"),
    Cell("`auto[12]` on the airline model", _AIRLINE, 144, "auto[12]", series=1000),
    Cell("`auto` on a fixed trend, with AR(1) errors", _trend, 100, "auto", series=500),
    Cell("`auto` on a fixed trend, with AR(1) errors", _trend, 200, "auto", series=500),
    Cell("`auto[7]` on a fixed weekly pattern", _weekly, 364, "auto[7]", series=200),
    Cell("`auto` on a long AR(1), with 5 harmonics", _AR1, 1000, _WITH_WAVES, series=400),
    Cell("`ets[4]` on ETS(M,A,M)", _WINTERS, 100, "ets[4]", series=1000),
]
STATISTICS = [
    Cell(f"`{test}`, {name}", truth, n, model, {"test": test, **options})
    for test, name, truth, n, model, options in (
        ("durbin-watson", "regression", _REGRESSION | _AR1, 100, _REGRESSION, {}),
        ("breusch-godfrey", "regression", _REGRESSION | _AR1, 100, _REGRESSION, {}),
        ("breusch-godfrey", "VAR(1), k = 2", _PAPER, 100, "var(1)", {}),
        ("arch-lm", "AR(1)", _AR1, 200, "ar(1)", {}),
        ("mcleod-li", "t₄ noise, bootstrap", _HEAVY, 200, None, {"innov": "bootstrap"}),
        ("mcleod-li", "GARCH(1,1)", _garch(), 500, "garch(1,1)", {}),
        ("jarque-bera", "AR(1)", _AR1, 100, "ar(1)", {}),
    )
]
STOPPING = [
    Cell("White noise, `--early-stop`", {}, 100, None, _EARLY, nrep=1000),
    Cell("ARMA(1,1), `--early-stop`", _ARMA, 100, "arma(1,1)", _EARLY, nrep=1000),
]
GAPS = [
    Cell(f"{name} with gaps{shown}", truth, n, model, options, missing=0.1)
    for name, shown, truth, n, model, options in (
        ("White noise", "", {}, 200, None, {}),
        ("White noise", ", `ljung-box`", {}, 200, None, {"test": "ljung-box"}),
        ("ARMA(1,1)", ", `ljung-box`", _ARMA, 200, "arma(1,1)", {"test": "ljung-box"}),
        ("Airline", "", _AIRLINE, 144, _AIRLINE_ORDERS, {}),
        ("ETS(M,A,M)[4]", "", _WINTERS, 80, "ets(M,A,M)[4]", {}),
    )
]
NOISES = [
    Cell("GARCH noise, `--innov wild`", _garch(), 250, None, {"innov": "wild"}),
    Cell("GARCH noise, `--test robust`", _garch(), 250, None, {"test": "robust"}),
    Cell("Stable noise, α = 1.5, `--innov stable`", _STABLE, 250, None, {"innov": "stable"}),
]
# The noise is not what the replicates assume, or the model is not pinned down by the data.
LIMITS = [
    Cell("GARCH noise, default options", _garch(), 250, None, series=1000),
    Cell("ARMA(1,1) fitted to white noise", {}, 100, "arma(1,1)"),
    Cell(
        "ETS(M,A,M)[4] with small weights",
        _WINTERS | {"alpha": 0.3, "gamma": 0.1, "cov": 0.0016},
        80,
        "ets(M,A,M)[4]",
        series=1000,
    ),
]
# Few replicates cost power, where they leave the level as it is.
POWER = [
    Cell(name, truth, n, model, series=1000, nrep=199)
    for name, truth, n, model in (
        ("MA(1), θ = 0.2; none", {"ma": [0.2]}, 100, None),
        ("AR(2), φ = (0.5, 0.25); AR(1)", {"ar": [0.5, 0.25]}, 100, "ar(1)"),
        ("ARMA(1,1), φ = 0.7, θ = 0.4; AR(1)", {"ar": [0.7], "ma": [0.4]}, 100, "ar(1)"),
        ("ARFIMA, d = 0.3; AR(1)", {"model": "arfima", "d": 0.3}, 200, "ar(1)"),
        ("VMA(1), k = 2; VAR(1)", {"ma": [[[0.5, 0.3], [0, 0.4]]]}, 100, "var(1)"),
        ("Seasonal AR, Φ₁₂ = 0.3; none", {"seasonal": {"period": 12, "ar": [0.3]}}, 100, None),
    )
]
