"""Which innovations `simulate` draws, from its flags, its spec and its file."""

import numpy as np

from portes_cli.api.arguments import choice, degrees_of_freedom
from portes_cli.engine import innovations
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Process, Spec
from portes_cli.series import Series
from portes_cli.spec.innovations import InnovationSpec

DISTRIBUTIONS = ("gaussian", "t", "stable", "bootstrap")
AS_GIVEN = "as given"


def choose_distribution(
    spec: Spec, innov: str | None, dft: float | None, has_file: bool
) -> InnovationSpec:
    """The flags win over the spec, which lends its parameters if the distribution is the same."""
    chosen = spec.innovations or spec.default_distribution
    if spec.own_distribution and (innov or has_file or spec.innovations):
        raise UsageError(f"a {spec.name} draws from its own family", "drop the innovations")
    if innov is not None and (dist := choice("--innov", innov, DISTRIBUTIONS)) != chosen.dist:
        chosen = InnovationSpec(dist)
    if has_file and innov is None and not _needs_file(chosen):
        chosen = InnovationSpec(AS_GIVEN)
    elif has_file and chosen.dist == "stable":
        chosen = InnovationSpec("stable")
    elif has_file and chosen.dist != "bootstrap":
        raise UsageError(f"--innov {chosen.dist} makes no use of --innov-file", "drop one of them")
    elif _needs_file(chosen) and not has_file:
        other = " or set innovations.alpha in the spec" if chosen.dist == "stable" else ""
        raise UsageError(f"{chosen.dist} innovations come from data", f"add --innov-file{other}")
    return chosen._replace(df=degrees_of_freedom(chosen.dist, chosen.df if dft is None else dft))


def _needs_file(chosen: InnovationSpec) -> bool:
    return chosen.dist == "bootstrap" or (chosen.dist == "stable" and chosen.alpha is None)


def make_sampler(
    chosen: InnovationSpec, process: Process, rows: Series | None
) -> tuple[innovations.Sampler, list[Message]]:
    if rows is not None:
        if chosen.dist == "stable":
            return innovations.estimated_stable(rows.values, rows.columns)
        return (innovations.bootstrap if chosen.dist == "bootstrap" else innovations.as_given)(
            rows.values
        ), []
    if chosen.dist != "stable":
        return innovations.elliptical(process.covariance, chosen.df), []
    given = zip(
        (chosen.alpha, chosen.beta, chosen.scale, chosen.location),
        (2.0, 0.0, 1.0, 0.0),
        strict=True,
    )
    columns = [
        np.broadcast_to(default if v is None else v, process.k).tolist() for v, default in given
    ]
    return innovations.stable(list(zip(*columns, strict=True))), []
