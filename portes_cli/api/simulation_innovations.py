"""Which innovations `simulate` draws, from its flags, its spec and its file."""

import numpy as np

from portes_cli.api.arguments import choice, degrees_of_freedom
from portes_cli.engine import innovations
from portes_cli.errors import UsageError
from portes_cli.models.base import Process, Spec
from portes_cli.series import Series
from portes_cli.spec.innovations import InnovationSpec

DISTRIBUTIONS = ("gaussian", "t", "stable", "bootstrap")
AS_GIVEN = "as given"


def choose_law(spec: Spec, innov: str | None, dft: float | None, has_file: bool) -> InnovationSpec:
    """The flags win over the spec, which still lends them its parameters for the same law."""
    law = spec.innovations or spec.default_distribution
    if spec.own_distribution and (innov or has_file or spec.innovations):
        raise UsageError(f"a {spec.name} draws from its own family; drop the innovations")
    if innov is not None and (dist := choice("--innov", innov, DISTRIBUTIONS)) != law.dist:
        law = InnovationSpec(dist)
    if has_file and innov is None and not _needs_file(law):
        law = InnovationSpec(AS_GIVEN)
    elif has_file and law.dist == "stable":
        law = InnovationSpec("stable")
    elif has_file and law.dist != "bootstrap":
        raise UsageError(f"--innov {law.dist} makes no use of --innov-file; drop one of them")
    elif _needs_file(law) and not has_file:
        other = " or set innovations.alpha in the spec" if law.dist == "stable" else ""
        raise UsageError(f"{law.dist} innovations come from data; add --innov-file{other}")
    return law._replace(df=degrees_of_freedom(law.dist, law.df if dft is None else dft))


def _needs_file(law: InnovationSpec) -> bool:
    return law.dist == "bootstrap" or (law.dist == "stable" and law.alpha is None)


def make_law(
    law: InnovationSpec, process: Process, rows: Series | None
) -> tuple[innovations.Sampler, list[str]]:
    if rows is not None:
        if law.dist == "stable":
            return innovations.estimated_stable(rows.values, rows.columns)
        return (innovations.bootstrap if law.dist == "bootstrap" else innovations.as_given)(
            rows.values
        ), []
    if law.dist != "stable":
        return innovations.elliptical(process.covariance, law.df), []
    given = zip((law.alpha, law.beta, law.scale, law.location), (2.0, 0.0, 1.0, 0.0), strict=True)
    columns = [
        np.broadcast_to(default if v is None else v, process.k).tolist() for v, default in given
    ]
    return innovations.stable(list(zip(*columns, strict=True))), []
