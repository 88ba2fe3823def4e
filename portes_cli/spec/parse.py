"""A plain document into a checked `Spec`."""

from collections.abc import Mapping

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.spec.families import FAMILIES, KEYS, Values
from portes_cli.spec.fields import Fields
from portes_cli.spec.types import (
    MULTIVARIATE,
    SCHEMA,
    InnovationSpec,
    Spec,
)

DETERMINISTIC = ("constant", "none", "trend", "both")


def _innovations(fields: Fields) -> InnovationSpec | None:
    if "innovations" not in fields:
        return None
    if (word := fields.word("innovations")) is not None:
        fields = Fields({"innovations": {"dist": word}})
    parameters = {"t": ("df",), "stable": ("alpha", "beta", "scale", "location")}
    part = fields.nested("innovations", InnovationSpec._fields)
    dist = part.choice("dist", ("gaussian", "t", "stable", "bootstrap"))
    part.allow(("dist", *parameters.get(dist, ())), f"dist {dist}")
    alpha, beta, scale, location = (part.vector(key) for key in parameters["stable"])
    if alpha is None and any(key in part for key in parameters["stable"]):
        raise part.fail("alpha", "is needed beside the other parameters of a stable law")
    if alpha is not None and not ((alpha > 0) & (alpha <= 2)).all():
        raise part.fail("alpha", "must lie in (0, 2]")
    if beta is not None and (np.abs(beta) > 1).any():
        raise part.fail("beta", "must lie in [-1, 1]")
    if scale is not None and (scale <= 0).any():
        raise part.fail("scale", "must be above 0")
    return InnovationSpec(dist, part.number("df", positive=True), alpha, beta, scale, location)


def _slopes(fields: Fields, exog: tuple[str, ...]) -> Floats | None:
    written = fields.raw("slopes")
    if written is None:
        return None
    if not isinstance(written, Mapping) or set(map(str, written)) != set(exog):
        raise fields.fail("slopes", "must map each column of exog to its coefficient")
    by_name = {str(name): value for name, value in written.items()}
    rows = [Fields({"slopes": by_name[name]}, sizes=fields.sizes).vector("slopes") for name in exog]
    if len(sizes := {0 if row is None else len(row) for row in rows}) > 1 or 0 in sizes:
        raise fields.fail("slopes", "must give every regressor one number for each series")
    return np.array(rows) if rows else None


def _deterministic(fields: Fields, levels: Values) -> str | None:
    """As written, or else what the coefficients imply."""
    if "deterministic" in fields:
        return fields.choice("deterministic", DETERMINISTIC)
    present = {key for key, value in levels.items() if value is not None and value.any()}
    return "both" if "trend" in present else "constant" if present else None


def _common_size(fields: Fields, model: str) -> int | None:
    if not fields.sizes:
        return None
    (first, k), *others = fields.sizes.items()
    for key, size in others:
        if size != k:
            raise UsageError(
                f"{key}: is for {size} series, but {first} is for {k}; give every matrix and "
                "vector one size"
            )
    if k > 1 and model not in MULTIVARIATE:
        raise UsageError(
            f"{first}: is for {k} series, but model {model} takes one; use var or arima"
        )
    limits.within(k, limits.MAX_COMPONENTS, f"{first}: the number of series", "use fewer")
    return k


def check_degrees(spec: Spec, k: int) -> None:
    season = spec.seasonal
    for name, regular, seasonal in (("p", spec.p, season.p), ("q", spec.q, season.q)):
        degree = k * ((regular or 0) + season.period * (seasonal or 0))
        what = f"series × ({name} + period × seasonal {name})"
        limits.within(degree, limits.MAX_DEGREE, what, "use lower orders")


def parse_spec(document: object) -> Spec:
    fields = Fields(document)
    if fields.count("schema", SCHEMA, least=1, most=10**9) > SCHEMA:
        raise fields.fail("schema", f"upgrade portes: this release reads schema {SCHEMA}")
    model = fields.choice("model", (*FAMILIES, "varima")).replace("varima", "arima")
    # `fit` holds the likelihood and criteria of a fitted spec, for people to read.
    fields.allow(("model", *KEYS[model], "innovations", "schema", "fit"), f"model {model}")
    exog = fields.names("exog")
    values = FAMILIES[model][0](fields)
    levels: Values = {key: fields.vector(key) for key in ("mean", "constant", "trend")}
    spec = Spec(
        model,
        **values,
        **levels,
        deterministic=_deterministic(fields, levels),
        ma_sign=fields.choice("ma_sign", ("plus", "minus")),
        exog=exog,
        slopes=_slopes(fields, exog),
        cov=fields.covariance("cov"),
        innovations=_innovations(fields),
    )
    if (spec.method != "ols" or spec.residuals == "backcast") and (exog or "trend" in spec.terms):
        raise UsageError(
            "exog and a trend need `method: ols` and `residuals: conditional`; for a "
            "maximum-likelihood fit with them, use `model: arima`"
        )
    spec = spec._replace(k=_common_size(fields, model))
    check_degrees(spec, spec.k or 1)
    return spec
