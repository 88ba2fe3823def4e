"""A test's result in words and tables."""

from collections.abc import Sequence

from portes_cli.results.correlogram_table import correlogram_table
from portes_cli.results.portest import PortestResult, Row
from portes_cli.results.report import Report, Table, fixed, number, probability

_MOST_ESTIMATES = 12


def _level(result: PortestResult) -> str:
    return f"{100 * result.context.alpha:g}%"


def method_text(result: PortestResult) -> str:
    if result.nrep is None:
        return "asymptotic"
    spelled = {"t": f"t({result.context.dft or 0:g})", "gaussian": "Gaussian", "poisson": "Poisson"}
    law = spelled.get(result.innov or "", result.innov)
    text = f"Monte Carlo, {result.nrep} {law} replicates, seed {result.seed}"
    return (
        f"{text}; {result.failed_reps} failed and were drawn again" if result.failed_reps else text
    )


def _option_facts(result: PortestResult) -> list[tuple[str, str]]:
    facts = [("Method", method_text(result))]
    if result.context.season > 1:
        facts.append(("Season", f"each lag counts {result.context.season} steps"))
    return facts


def _subject(result: PortestResult) -> str:
    squared = "squared " * result.context.squared
    return f"the {squared}residuals" if result.model else f"the {squared}series"


def series_text(result: PortestResult) -> str:
    steps = ", ".join(result.context.transforms)
    return f"{result.series} after {steps}" if steps else result.series


def _facts(result: PortestResult) -> list[tuple[str, str]]:
    sizes = f"n = {result.n}" + f", k = {result.k}" * (result.k != 1)
    if result.order:
        sizes += f", order {result.order}"
    facts = [("Series", series_text(result)), ("Model", result.fit.description or "none")]
    if estimates := result.fit.estimates:
        shown = [f"{name}={number(value, 4)}" for name, value in estimates[:_MOST_ESTIMATES]]
        if more := len(estimates) - len(shown):
            shown.append(f"and {more} more (see portes fit)")
        facts.append(("Estimates", ", ".join(shown)))
    return [*facts, ("Tested", f"{_subject(result)}, {sizes}"), *_option_facts(result)]


def _rows_table(result: PortestResult) -> Table:
    rows, alpha = result.rows, result.context.alpha
    flagged = {i for i, row in enumerate(rows) if row.p_value is not None and row.p_value <= alpha}
    whole = all(row.df is None or row.df == int(row.df) for row in rows)
    columns = {
        "test": [r.test if not i or r.test != rows[i - 1].test else "" for i, r in enumerate(rows)],
        "lag": [number(row.lag) for row in rows],
        "statistic": [fixed(row.statistic) for row in rows],
        "df": [fixed(row.df, 0 if whole else 2) for row in rows],
        "p-value": [probability(row.p_value) for row in rows],
        "": ["*" * (i in flagged) for i in range(len(rows))],
    }
    if not any(columns["df"]):
        del columns["df"]
    cells = list(zip(*columns.values(), strict=True))
    return Table(list(columns), cells, "<" + ">" * (len(columns) - 1), frozenset(flagged))


def verdict_text(result: PortestResult) -> str:
    if result.joint_p_value is None:
        return "No verdict: none of the lags has a p-value."
    figure = f"joint p-value {probability(result.joint_p_value)}"
    if result.q_value != result.joint_p_value:
        figure += f", q-value {probability(result.q_value)}"
    if result.reject:
        return f"Not white noise at the {_level(result)} level ({figure})."
    return f"Consistent with white noise at the {_level(result)} level ({figure})."


def one_series(result: PortestResult) -> Report:
    if result.error is not None:
        return Report(
            "Portmanteau test", [("Series", result.series)], verdict=result.error, good=False
        )
    table = _rows_table(result)
    notes = list(result.fit.notes)
    if table.flagged and len(table.rows) > 1:
        notes.append(f"* at most {result.context.alpha:g} alone; the verdict weighs all the rows.")
    good = None if result.reject is None else not result.reject
    tables = [table]
    if result.diagnostics is not None:
        tables += map(correlogram_table, result.diagnostics.correlograms)
        band = f"{100 * (1 - result.context.alpha):g}%"
        notes.append(f"The dots are the {band} band under white noise; a bar past it is solid.")
    return Report("Portmanteau test", _facts(result), tables, notes, verdict_text(result), good)


def _strongest(rows: Sequence[Row]) -> str:
    best = min(rows, key=lambda row: 2 if row.p_value is None else row.p_value)
    where = [best.test] * (rows[0].test != rows[-1].test or best.lag is None)
    return " ".join(where + [f"lag {best.lag}"] * (best.lag is not None))


def _series_table(results: Sequence[PortestResult], with_models: bool) -> Table:
    """An 80-column terminal has room for the model or for the strongest lag, not for both."""
    rows = [
        (
            r.series,
            number(r.n, 9),
            probability(r.joint_p_value),
            probability(r.q_value),
            "failed" if r.error else {True: "rejected", False: "ok", None: "none"}[r.reject],
            "" if r.error else (r.fit.description or "") if with_models else _strongest(r.rows),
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


def many_series(results: Sequence[PortestResult]) -> Report:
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
        model_fact = (first.fit.description or "none") if len(models) == 1 else "by series"
        tests = ", ".join(dict.fromkeys(row.test for row in first.rows))
        facts = [
            ("Model", model_fact),
            ("Tests", f"{tests}, on {_subject(first)}"),
            *_option_facts(first),
        ]
    rejected, failed = sum(bool(r.reject) for r in results), len(results) - len(tested)
    verdict = (
        f"{rejected} of {len(tested)} series rejected as not white noise, at a false discovery "
        f"rate of {_level(results[0])}."
    )
    if failed:
        verdict += f" {failed} more could not be tested."
    title = f"Portmanteau tests of {len(results)} series"
    return Report(title, facts, [table], (), verdict, not rejected and not failed)
