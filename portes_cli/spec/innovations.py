"""A spec's `innovations`: the distribution from which `simulate` draws."""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.spec.fields import Fields


class InnovationSpec(NamedTuple):
    dist: str = "gaussian"
    df: float | None = None
    alpha: Floats | None = None
    beta: Floats | None = None
    scale: Floats | None = None
    location: Floats | None = None


def read_innovations(fields: Fields) -> InnovationSpec | None:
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
        raise part.fail("alpha", "is needed beside the other parameters of a stable distribution")
    if alpha is not None and not ((alpha > 0) & (alpha <= 2)).all():
        raise part.fail("alpha", "must lie in (0, 2]")
    if beta is not None and (np.abs(beta) > 1).any():
        raise part.fail("beta", "must lie in [-1, 1]")
    if scale is not None and (scale <= 0).any():
        raise part.fail("scale", "must be above 0")
    return InnovationSpec(dist, part.number("df", positive=True), alpha, beta, scale, location)
