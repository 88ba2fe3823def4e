"""A test's result in words and tables."""

from collections.abc import Sequence
from dataclasses import replace

from portes_cli.results import hypotheses
from portes_cli.results.correlogram_table import correlogram_table
from portes_cli.results.portest_fields import PortestFields
from portes_cli.results.report import (
    Report,
    Table,
    fixed,
    number,
    probability,
    shared_notes,
    subject_of,
)
from portes_cli.results.verdict import (
    at_level,
    batch_verdict,
    caveat,
    estimates_facts,
    inconclusive_text,
    is_inconclusive,
    monte_carlo_text,
    percent,
)


def method_text(result: PortestFields) -> str:
    if result.nrep is None:
        return "asymptotic"
    t = "t" if result.context.dft is None else f"t({result.context.dft:.4g})"
    spelled = {"t": t, "gaussian": "Gaussian", "poisson": "Poisson"}
    name = spelled.get(result.innov or "", result.innov)
    replicates = f"{result.nrep} {name} replicates"
    if most := result.context.most_replicates:
        replicates = f"up to {most} {name} replicates, stopping early"
    return monte_carlo_text(replicates, result.seed, result.failed_reps)


def _option_facts(result: PortestFields) -> list[tuple[str, str]]:
    facts = [("Method", method_text(result))]
    if result.context.season > 1:
        facts.append(("Season", f"each lag counts {result.context.season} steps"))
    return facts


def _subject(result: PortestFields) -> str:
    squared = "squared " if result.context.squared else ""
    return f"the {squared}residuals" if result.model else f"the {squared}series"


def series_text(result: PortestFields) -> str:
    return subject_of(result.series, result.notes, result.context.transforms)


def _facts(result: PortestFields) -> list[tuple[str, str]]:
    sizes = f"n = {result.n}" + ("" if result.k == 1 else f", k = {result.k}")
    if result.order:
        sizes += f", order {result.order:g}"
    facts = [("Series", series_text(result)), ("Model", result.fit.description or "none")]
    facts += estimates_facts(result.fit.estimates)
    return [*facts, ("Tested", f"{_subject(result)}, {sizes}"), *_option_facts(result)]


def _rows_table(result: PortestFields) -> Table:
    rows, alpha = result.rows, result.context.alpha
    flagged = {i for i, row in enumerate(rows) if row.p_value is not None and row.p_value <= alpha}
    flagged -= set(result.left_out)
    marks = dict.fromkeys(flagged, "*") | dict.fromkeys(result.left_out, "†")
    whole = all(row.df is None or row.df == int(row.df) for row in rows)
    columns = {
        "test": [r.test if not i or r.test != rows[i - 1].test else "" for i, r in enumerate(rows)],
        "lag": [number(row.lag) for row in rows],
        "statistic": [fixed(row.statistic) for row in rows],
        "df": [fixed(row.df, 0 if whole else 2) for row in rows],
        "p-value": [probability(row.p_value) for row in rows],
        "": [marks.get(i, "") for i in range(len(rows))],
    }
    if not any(columns["df"]):
        del columns["df"]
    cells = list(zip(*columns.values(), strict=True))
    return Table(list(columns), cells, "<" + ">" * (len(columns) - 1), frozenset(flagged))


def _is_inconclusive(result: PortestFields) -> bool:
    return is_inconclusive(result.joint_p_value, result.nrep, result.reject, result.context.alpha)


def verdict_text(result: PortestFields) -> str:
    if result.joint_p_value is None:
        return "No verdict: none of the lags has a usable p-value."
    level = at_level(result.context.alpha, "joint p-value", result.joint_p_value, result.q_value)
    if _is_inconclusive(result):
        return inconclusive_text(level)
    ending = f", but {text}." if (text := caveat(result.warnings, result.reject)) else "."
    words = f"Consistent with {hypotheses.null_words(result)}"
    if result.reject:
        words = hypotheses.finding_words(result).capitalize()
    return f"{words} {level}{ending}"


def one_series(result: PortestFields) -> Report:
    if result.error is not None:
        return Report(
            hypotheses.title(result), [("Series", result.series)], verdict=result.error, good=False
        )
    table = _rows_table(result)
    notes = list(result.notes)
    if table.flagged and len(table.rows) > 1:
        notes.append(f"* at most {result.context.alpha:g} alone; the verdict weighs all the rows.")
    if result.left_out:
        notes.append("† left out of the verdict.")
    good = (
        None
        if result.reject is None
        or _is_inconclusive(result)
        or caveat(result.warnings, result.reject)
        else not result.reject
    )
    tables = [table]
    if result.diagnostics is not None and result.context.shows_acf:
        tables += map(correlogram_table, result.diagnostics.correlograms)
        if result.context.shows_squares:
            notes.append("The autocorrelations are those of the squares.")
        band = percent(1 - result.context.alpha)
        notes.append(
            f"The dots are the {band} pointwise band under white noise; a bar past it is solid."
        )
    return Report(
        hypotheses.title(result), _facts(result), tables, notes, verdict_text(result), good
    )


def _strongest(result: PortestFields) -> str:
    rows = result.rows
    counted = [row for place, row in enumerate(rows) if place not in result.left_out]
    best = min(counted or rows, key=lambda row: 2 if row.p_value is None else row.p_value)
    if best.lag is None:
        return best.test
    return f"lag {best.lag}" if rows[0].test == rows[-1].test else f"{best.test} lag {best.lag}"


def _verdict_word(result: PortestFields) -> str:
    if result.error:
        return "failed"
    word = {True: "rejected", False: "ok", None: "none"}[result.reject]
    return f"{word}?" if caveat(result.warnings, result.reject) else word


def _series_table(results: Sequence[PortestFields], with_models: bool) -> Table:
    """An 80-column terminal has room for the model or for the strongest lag, not for both."""
    rows = [
        (
            r.series,
            number(r.n, 9),
            probability(r.joint_p_value),
            probability(r.q_value),
            _verdict_word(r),
            "" if r.error else (r.fit.description or "") if with_models else _strongest(r),
        )
        for r in results
    ]
    headers = (
        "series",
        "n",
        "joint p",
        "q-value",
        "verdict",
        "model" if with_models else "strongest",
    )
    flagged = frozenset(i for i, r in enumerate(results) if r.reject or r.error)
    return Table(headers, rows, "<>>><<", flagged)


def many_series(results: Sequence[PortestFields]) -> Report:
    """One row a series: failures, and then the strongest evidence first."""
    if len(results) == 1:
        return one_series(results[0])
    ordered = sorted(results, key=lambda r: (r.error is None, r.joint_p_value or 2))
    models = {r.fit.description for r in results if r.error is None}
    table = _series_table(ordered, with_models=len(models) > 1)
    tested = [r for r in results if r.error is None]
    facts = []
    if tested:
        first = tested[0]
        if len({r.context.dft for r in tested}) > 1:
            first = replace(first, context=first.context._replace(dft=None))
        model_fact = (first.fit.description or "none") if len(models) == 1 else "by series"
        tests = ", ".join(dict.fromkeys(row.test for row in first.rows))
        facts = [
            ("Model", model_fact),
            ("Tests", f"{tests}, on {_subject(first)}"),
            *_option_facts(first),
        ]
    rejects, fate = [r.reject for r in results], hypotheses.possible_findings(results[0])
    verdict = batch_verdict(results, rejects, results[0].context.alpha, f"rejected as {fate}")
    title = f"{hypotheses.title(results[0])}s of {len(results)} series"
    notes = shared_notes([result.notes for result in tested])
    return Report(
        title, facts, [table], notes, verdict, not any(rejects) and len(tested) == len(results)
    )
