"""The results of `test`: the engine's numbers for each series, and what is said of them."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.warnings.portest import warnings_by_row
from portes_cli.diagnostics.warnings.resolution import few_replicates, replicates_needed
from portes_cli.engine.asymptotic import asymptotic_distributions
from portes_cli.engine.batch import for_each, q_values
from portes_cli.engine.innovations import t_degrees
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.testing import Outcome, test_group
from portes_cli.messages import Message
from portes_cli.results.portest import PortestResult
from portes_cli.results.portest_fields import Context, FitNotes, Row
from portes_cli.results.report import sentence
from portes_cli.series import Series


def test_all(plan: Plan, series: Sequence[Series], pool: Pool) -> list[PortestResult]:
    results = [
        _failure(plan, one, found) if isinstance(found, Message) else found
        for one, found in for_each(partial(_results, plan), plan, series, pool)
    ]
    adjusted = q_values([one.joint_p_value for one in results], [one.nrep for one in results])
    return [
        result if math.isnan(q_value) else result.with_q_value(q_value)
        for result, q_value in zip(results, adjusted, strict=True)
    ]


def resolution_warning(plan: Plan, results: Sequence[PortestResult]) -> tuple[Message, ...]:
    tested = sum(result.error is None for result in results)
    if not plan.monte_carlo or plan.nrep >= replicates_needed(plan, tested):
        return ()
    who = f"a lone bad series among {tested}" if tested > 1 else "the series"
    return (few_replicates(plan, tested, f"{who} cannot be rejected"),)


def _of_the_run(plan: Plan, series: Series, dft: float | None) -> dict[str, Any]:
    context = Context(
        *(plan.alpha, plan.season, plan.squared, dft, series.transforms, plan.shows_acf),
        most_replicates=plan.nrep if plan.early_stop else None,
        questions=tuple((statistic.name, statistic.question) for statistic in plan.statistics),
        fits_variance=bool(plan.model and plan.model.fits_variance),
    )
    if not plan.monte_carlo:
        return {"method": "asymptotic", "context": context}
    innov = plan.distribution
    return {"method": "monte-carlo", "innov": innov, "seed": plan.seed, "context": context}


def _failure(plan: Plan, series: Series, error: Message) -> PortestResult:
    return PortestResult(
        series=series.name,
        nrep=plan.nrep if plan.monte_carlo else None,
        warnings=series.warnings,
        error=error,
        notes=series.notes,
        **_of_the_run(plan, series, plan.dft),
    )


def _or_none(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).ravel().tolist()  # type: ignore[call-overload]


def _rows(outcome: Outcome) -> list[tuple[Row, ...]]:
    scorer, _, observed, p_values = outcome
    count, width = observed.shown.shape
    cells = zip(
        [statistic.name for statistic, _ in scorer.columns] * count,
        observed.lags.ravel().tolist(),
        observed.shown.ravel().tolist(),
        _or_none(asymptotic_distributions(scorer).df) * count,
        _or_none(p_values.each),
        strict=True,
    )
    rows = list(map(Row._make, cells))
    return [tuple(rows[start : start + width]) for start in range(0, len(rows), width)]


def _results(plan: Plan, group: Sequence[Series], pool: Pool) -> list[PortestResult | Message]:
    """In the order of the group. Each `q_value` is that of a series tested alone."""
    scorer, fitted, observed, p_values = outcome = test_group(plan, group, pool)
    model, warnings = fitted.model, warnings_by_row(outcome)
    notes = (*fitted.notes, *map(sentence, fitted.estimate_warnings), *p_values.notes)
    shared: dict[str, Any] = _of_the_run(
        plan, group[0], t_degrees(plan.innov, plan.dft, fitted)
    ) | {
        "n": scorer.n,
        "k": scorer.k,
        "model": model.document() if model else None,
        "order": scorer.setting.order,
        "left_out": p_values.left_out,
        "fit": FitNotes(model.description if model else None, tuple(fitted.estimates()), notes),
    }
    if scorer.has_gaps:
        same = ", and every replicate has the same gaps" if plan.monte_carlo else ""
        notes = (f"The test uses the {scorer.n:,} values present, each in its place{same}.", *notes)
    if plan.diagnostics:
        from portes_cli.diagnostics.correlograms import diagnostics_of_test

        shared["diagnostics"] = diagnostics_of_test(outcome)
    results: dict[int, PortestResult | Message] = dict(observed.errors)
    found = zip(observed.tested, _rows(outcome), _or_none(p_values.joint), strict=True)
    for row, (place, rows, joint) in enumerate(found):
        series = group[place]
        nrep, failed = p_values.replicates[row] if p_values.replicates else (None, None)
        of_model = plan.model.warnings_for(series) if plan.model else ()
        results[place] = PortestResult(
            series=series.name,
            nrep=nrep,
            failed_reps=failed,
            rows=rows,
            joint_p_value=joint,
            q_value=joint,
            reject=None if joint is None else joint <= plan.alpha,
            warnings=(*series.warnings, *of_model, *warnings.get(row, ())),
            notes=(*series.notes, *notes, *_stop_notes(nrep, plan)),
            **shared,
        )
    return [results[place] for place in range(len(results))]


def _stop_notes(used: int | None, plan: Plan) -> tuple[str, ...]:
    if used is None or used == plan.nrep:
        return ()
    return (
        f"Stopped early, after {used} of {plan.nrep} replicates: enough of them were as extreme "
        "as the series.",
    )
