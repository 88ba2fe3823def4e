"""The cells of the level and power study."""

from typing import Any

from benchmarks.trials import Cell


def _garch(**mean: Any) -> dict[str, Any]:
    return {"model": "garch", "omega": 0.1, "alpha": 0.15, "beta": 0.75, **mean}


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

PAPER = [Cell("VAR(1), k = 2", _PAPER, n, "var(1)") for n in (50, 100, 200)]
FAMILIES = [
    Cell("White noise", {}, 100, None),
    Cell("AR(2)", {"ar": [0.5, 0.3]}, 100, "ar(2)"),
    Cell("AR, order by BIC", {"ar": [0.9, -0.5]}, 100, {"model": "ar", "p": "bic", "max_p": 6}),
    Cell("ARMA(1,1)", {"ar": [0.7], "ma": [0.3]}, 100, "arma(1,1)"),
    Cell("Airline", _AIRLINE, 144, "arima(0,1,1)(0,1,1)[12]", series=2000),
    Cell("ARFIMA(0,d,0)", {"model": "arfima", "d": 0.3}, 200, "arfima(0,0)"),
    Cell("AR(1)+GARCH(1,1)", _garch(ar=[0.4]), 250, "ar(1)+garch(1,1)", series=2000),
    Cell("TAR(1,1)", _TAR, 100, "tar(1,1)"),
    Cell("VARMA(1,1), k = 2", _VARMA, 100, "varma(1,1)", series=1000),
    Cell("Regression", _REGRESSION | {"ar": [0.5], "trend": 0.1}, 100, _REGRESSION),
    Cell(
        "Regression, Durbin–Watson",
        _REGRESSION | {"ar": [0.5]},
        100,
        _REGRESSION,
        ("-t", "durbin-watson"),
    ),
    _glm("gaussian", "identity", 1),
    _glm("poisson", "log", 1),
    _glm("binomial", "logit", -0.5),
    _glm("gamma", "log", 1, dispersion=0.5),
]
NOISES = [
    Cell("GARCH noise, `--innov wild`", _garch(), 250, None, ("--innov", "wild")),
    Cell("GARCH noise, `--test robust`", _garch(), 250, None, ("--test", "robust")),
    Cell("Stable noise, α = 1.5, `--innov stable`", _STABLE, 250, None, ("--innov", "stable")),
]
# The noise is not what the replicates assume, or the model is not pinned down by the data.
LIMITS = [
    Cell("GARCH noise, default options", _garch(), 250, None),
    Cell("ARMA(1,1) fitted to white noise", {}, 100, "arma(1,1)", series=2000),
    Cell("`auto` on AR(1)", {"ar": [0.5]}, 100, "auto", series=1000),
]
POWER = [
    Cell("MA(1), θ = 0.2; none", {"ma": [0.2]}, 100, None),
    Cell("AR(2), φ = (0.5, 0.25); AR(1)", {"ar": [0.5, 0.25]}, 100, "ar(1)"),
    Cell("ARMA(1,1), φ = 0.7, θ = 0.4; AR(1)", {"ar": [0.7], "ma": [0.4]}, 100, "ar(1)"),
    Cell("ARFIMA, d = 0.3; AR(1)", {"model": "arfima", "d": 0.3}, 200, "ar(1)"),
    Cell("VMA(1), k = 2; VAR(1)", {"ma": [[[0.5, 0.3], [0, 0.4]]]}, 100, "var(1)"),
    Cell("Seasonal AR, Φ₁₂ = 0.3; none", {"seasonal": {"period": 12, "ar": [0.3]}}, 100, None),
]
