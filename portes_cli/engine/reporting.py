"""The numbers of a group's test, put together as a result for each series."""

from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.asymptotic import reference_laws
from portes_cli.engine.gaps import gap_remarks
from portes_cli.engine.innovations import t_degrees
from portes_cli.engine.observing import Observed
from portes_cli.engine.p_values import PValues
from portes_cli.engine.plan import Plan
from portes_cli.engine.scoring import Scorer
from portes_cli.engine.verdict_doubts import verdict_warnings
from portes_cli.models.base import Fitted, Refits
from portes_cli.results.portest import PortestResult
from portes_cli.results.portest_fields import Diagnostics, FitNotes, Row
from portes_cli.results.report import sentence
from portes_cli.series import Series


def _of_the_run(plan: Plan) -> dict[str, Any]:
    context = plan.context._replace(
        most_replicates=plan.nrep if plan.early_stop else None,
        questions=tuple((statistic.name, statistic.question) for statistic in plan.statistics),
    )
    if not plan.monte_carlo:
        return {"method": "asymptotic", "context": context}
    innov = (plan.model and plan.model.own_distribution) or plan.innov
    return {"method": "monte-carlo", "innov": innov, "seed": plan.seed, "context": context}


def failure(plan: Plan, series: Series, error: str) -> PortestResult:
    nrep = plan.nrep if plan.monte_carlo else None
    return PortestResult(
        series=series.name,
        nrep=nrep,
        warnings=series.warnings,
        error=error,
        notes=series.notes,
        **_of_the_run(plan),
    )


def _or_none(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).ravel().tolist()  # type: ignore[call-overload]


def _rows(scorer: Scorer, observed: Observed, p_values: PValues) -> list[tuple[Row, ...]]:
    count, width = observed.shown.shape
    cells = zip(
        [statistic.name for statistic, _ in scorer.columns] * count,
        observed.lags.ravel().tolist(),
        observed.shown.ravel().tolist(),
        _or_none(reference_laws(scorer).df) * count,
        _or_none(p_values.each),
        strict=True,
    )
    rows = list(map(Row._make, cells))
    return [tuple(rows[start : start + width]) for start in range(0, len(rows), width)]


def results_of(
    scorer: Scorer, fitted: Fitted, observed: Observed, p_values: PValues
) -> list[PortestResult]:
    """In the order of the group. Each `q_value` is that of a series tested alone."""
    plan, model = scorer.plan, fitted.model
    shared: dict[str, Any] = _of_the_run(plan) | {
        "n": scorer.n,
        "k": scorer.k,
        "model": model.document() if model else None,
        "order": scorer.setting.order,
        "left_out": p_values.left_out,
        "fit": FitNotes(model.description if model else None, tuple(fitted.estimates())),
    }
    shared["context"] = shared["context"]._replace(dft=t_degrees(plan.innov, plan.dft, fitted))
    notes = (*fitted.notes, *map(sentence, fitted.estimate_warnings), *p_values.notes)
    gap_notes, gap_warnings = gap_remarks(scorer, fitted.residuals)
    doubts = verdict_warnings(scorer, observed, p_values)
    results = {at: failure(plan, observed.group[at], text) for at, text in observed.errors.items()}
    found = zip(
        observed.tested, _rows(scorer, observed, p_values), _or_none(p_values.joint), strict=True
    )
    for row, (place, rows, joint) in enumerate(found):
        series = observed.group[place]
        nrep, failed = p_values.replicates[row] if p_values.replicates else (None, None)
        warnings = (
            *series.warnings,
            *(plan.model.warnings_for(series) if plan.model else ()),
            *fitted.warnings,
            *gap_warnings,
            *p_values.warnings,
            *observed.warnings.get(place, ()),
            *doubts.get(row, ()),
            *plan.warnings,
        )
        results[place] = PortestResult(
            series=series.name,
            nrep=nrep,
            failed_reps=failed,
            rows=rows,
            joint_p_value=joint,
            q_value=joint,
            reject=None if joint is None else joint <= plan.alpha,
            warnings=warnings,
            notes=(*series.notes, *gap_notes, *notes, *_stop_notes(nrep, plan)),
            diagnostics=_diagnostics(scorer, observed, p_values) if plan.diagnostics else None,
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


def _diagnostics(scorer: Scorer, observed: Observed, p_values: PValues) -> Diagnostics:
    from portes_cli.engine.correlograms import correlograms

    (series,) = observed.group
    tested = scorer.prepared(Refits(observed.residuals[0][None]))
    found = correlograms(
        observed.correlations[0], p_values.correlations, scorer, series.columns, tested.gap_scales
    )
    shown = tested.of_squares if scorer.shows_squares else tested
    return Diagnostics(series.columns, shown.values[0], series.last_times(scorer.length), found)
