"""The typed, frozen form of a model spec."""

from typing import Any, NamedTuple

from portes_cli.arrays import Floats

SCHEMA = 1

# A model's coefficients are None where the spec gives none. Polynomials are (order, k, k), and
# moving averages always carry the plus sign. A vector has one entry, or one for each series.
# An order of None is to be chosen from the data.


class Seasonal(NamedTuple):
    period: int = 1
    p: int | None = 0
    d: tuple[int, ...] | None = (0,)
    q: int | None = 0
    ar: Floats | None = None
    ma: Floats | None = None


class InnovationSpec(NamedTuple):
    dist: str = "gaussian"
    df: float | None = None
    alpha: Floats | None = None
    beta: Floats | None = None
    scale: Floats | None = None
    location: Floats | None = None


class Regime(NamedTuple):
    constant: float
    ar: Floats  # (order,)
    cov: float


class Spec(NamedTuple):
    model: str = "arima"
    # Structure
    p: int | None = 0
    d: tuple[int, ...] | None = (0,)
    q: int | None = 0
    seasonal: Seasonal = Seasonal()
    criterion: str | None = None
    max_p: int | None = None
    subset: tuple[int, ...] | None = None  # for a regression, its response lags
    method: str = "ols"
    residuals: str | None = None
    deterministic: str | None = None  # None follows from the differences
    exog: tuple[str, ...] = ()
    arch: int = 1
    garch: int = 1
    regime_p: tuple[int, int] = (1, 1)
    delay: int = 1
    trim: tuple[float, float] = (0.1, 0.9)
    select: str = "aic"
    family: str = "gaussian"
    link: str = "identity"
    # Coefficients
    k: int | None = None
    ar: Floats | None = None
    ma: Floats | None = None
    ma_sign: str = "plus"  # as written; it only decides how the equation is shown
    fraction: float | None = None
    mean: Floats | None = None
    constant: Floats | None = None
    trend: Floats | None = None
    slopes: Floats | None = None  # (regressors, k)
    cov: Floats | None = None
    dispersion: float | None = None
    omega: float | None = None
    alpha: Floats | None = None
    beta: Floats | None = None
    threshold: float | None = None
    lower: Regime | None = None
    upper: Regime | None = None
    innovations: InnovationSpec | None = None

    @property
    def differenced(self) -> bool:
        return any(self.d or ()) or any(self.seasonal.d or ())

    @property
    def terms(self) -> tuple[str, ...]:
        """The deterministic terms to estimate."""
        choice = self.deterministic or ("none" if self.differenced else "constant")
        return {"none": (), "both": ("constant", "trend")}.get(choice, (choice,))


Document = dict[str, Any]

# The first choice of each is its default.
LINKS = {
    "gaussian": ("identity", "log", "inverse"),
    "poisson": ("log", "identity", "sqrt"),
    "binomial": ("logit", "probit", "cloglog", "log"),
    "gamma": ("inverse", "log", "identity"),
}
INNOVATION_LAWS = ("gaussian", "t", "stable", "bootstrap", "wild")
MULTIVARIATE = ("arima", "var", "varma")
