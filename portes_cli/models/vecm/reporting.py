"""What a fitted VECM shows beside its estimates."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.models.vecm import trace
from portes_cli.models.vecm.johansen import Johansen
from portes_cli.models.vecm.spec import VecmSpec
from portes_cli.numerics.polynomials import largest_modulus
from portes_cli.results.estimates import Detail


def cointegrating_vectors(model: VecmSpec, columns: Sequence[str]) -> tuple[list[str], Floats]:
    """The terms of the relations, and β with a row for each of them."""
    beta = model.coefficients.beta
    if model.beta_term is None:
        return list(columns), beta
    return [*columns, str(model.restricted)], np.vstack([beta, model.beta_term])


def details(model: VecmSpec, columns: Sequence[str], johansen: Johansen) -> tuple[Detail, ...]:
    statistics, k = johansen.trace_statistics[0], len(columns)
    tests = zip(
        range(k),
        johansen.eigenvalues[0].tolist(),
        statistics.tolist(),
        trace.critical_values(k, model.deterministic).tolist(),
        trace.p_values(statistics, model.deterministic).tolist(),
        strict=True,
    )
    headers = {
        "rank": "trace test of rank",
        "eigenvalue": "eigenvalue",
        "statistic": "statistic",
        "critical_value": f"{trace.LEVEL:.0%} value",
        "p_value": "p-value",
    }
    terms, beta = cointegrating_vectors(model, columns)
    alpha = model.coefficients.alpha
    return (
        Detail("trace_tests", headers, list(tests)),
        _by_relation("cointegrating_vectors", "cointegrating vectors", "beta", terms, beta),
        _by_relation("loadings", "loadings", "alpha", columns, alpha),
    )


def _by_relation(key: str, title: str, symbol: str, terms: Sequence[str], matrix: Floats) -> Detail:
    names = [f"{symbol}{j + 1}" for j in range(matrix.shape[1])]
    rows = [(term, *row) for term, row in zip(terms, matrix.tolist(), strict=True) if row]
    return Detail(key, {"term": title, **{name: name for name in names}}, rows)


def notes(asked: VecmSpec, johansen: Johansen) -> tuple[str, ...]:
    rank = int(trace.choose_ranks(johansen.trace_statistics, asked.deterministic)[0])
    tests = f"trace tests at {trace.LEVEL:.0%}"
    found = (
        [f"The order was chosen by {asked.criterion.upper()}."]
        if asked.p is None and asked.criterion
        else []
    )
    if asked.rank is None:
        meaning = {0: ", so there is no clear sign of cointegration"}
        meaning[johansen.singular_values.shape[1]] = ", so every series looks stationary"
        found.append(f"The {tests} chose rank {rank}{meaning.get(rank, '')}.")
    elif asked.rank != rank:
        found.append(f"The {tests} would choose rank {rank}, and not {asked.rank}.")
    if asked.exog or any(outlier.kind == "ls" for outlier in asked.events.outliers):
        found.append("The trace tests assume that no regressor has a trend or a level shift.")
    return tuple(found)


def explosive(model: VecmSpec, n: int) -> tuple[Message, ...]:
    """A root that is past 1 by chance does not double a shock within the series."""
    modulus = largest_modulus(model.polynomials()["ar"])
    if modulus < 2 ** (1 / n):
        return ()
    cause = f"{model.name} is explosive: a root has modulus {modulus:.4g}"
    remedy = "try --transform log, another `deterministic`, or a lower rank"
    return (Message("explosive", cause, remedy),)
