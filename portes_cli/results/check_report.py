"""The checks in words and tables, for the terminal and for the HTML page."""

from collections import Counter
from collections.abc import Sequence

from portes_cli.results.check_fields import CHECKS, Check, CheckFields, Step
from portes_cli.results.report import Report, Table, after, number, probability, shared_notes

_MOST_ESTIMATES = 8
_WORST_SHOWN = 10
_DOUBTS = {"overlooked-season": "a season", "overlooked-lag": "a correlation"}
_MEANINGS = {
    "autocorrelation": "structure left at short lags",
    "season": "structure left at a seasonal lag",
    "bias": "a mean other than zero",
    "overall": "any of the above: the verdict",
    "variance": "a spread that changes or clusters",
    "normality": "heavy tails or skew",
}


def level_text(result: CheckFields) -> str:
    return f"{100 * result.run.alpha:g}%"


def status(row: Check, result: CheckFields) -> str:
    """Only the verdict, and what brought it down, can fail; the rest is worth a look."""
    if not row.reject:
        return "ok"
    return "fails" if result.reject and row.check not in ("variance", "normality") else "note"


def doubt(result: CheckFields) -> str | None:
    """What a warning says is plainly there, although the verdict passes."""
    kinds = (getattr(text, "kind", "") for text in result.warnings)
    return next((_DOUBTS[kind] for kind in kinds if kind in _DOUBTS), None)


def verdict_word(result: CheckFields) -> str:
    if result.error is not None:
        return "error"
    return "fails" if result.reject else "passes?" if doubt(result) else "passes"


def verdict_text(result: CheckFields) -> str:
    figure = f"p-value {probability(result.p_value)}"
    if result.q_value != result.p_value:
        figure += f", q-value {probability(result.q_value)}"
    level, subject = f"at the {level_text(result)} level ({figure})", result.run.subject
    if result.reject:
        if set(result.problems) & {"autocorrelation", "season", "bias"} == {"bias"}:
            return f"Fails {level}: there is a bias."
        return f"Fails {level}: the {subject} are not white noise."
    ending = f", but {doubt(result)} is plainly there." if doubt(result) else "."
    return f"Passes {level}: the {subject} look like white noise{ending}"


def _method(result: CheckFields) -> str:
    counts = sorted({row.nrep for row in result.checks})
    span = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    text = f"Monte Carlo, {span} replicates a question, seed {result.seed}"
    if result.failed_reps:
        return f"{text}; {result.failed_reps} failed and were drawn again"
    return text


def facts(result: CheckFields) -> list[tuple[str, str]]:
    checked = f"{result.n} {result.run.subject}"
    if result.k != 1:
        checked += f" of {result.k} series"
    if result.periods:
        checked += f", period {' and '.join(map(str, result.periods))}"
    return [
        ("Series", after(result.series, result.run.transforms)),
        ("Model", result.description or "none"),
        ("Checked", checked),
        ("Method", _method(result)),
    ]


def invitation(step: Step) -> str:
    return f"{'Next' if 'overall' in step.checks else 'To improve on it'}, try {step.change}:"


def one_series(result: CheckFields) -> Report:
    if result.error is not None:
        return Report("Check", [("Series", result.series)], verdict=result.error, good=False)
    shown = facts(result)
    if estimates := result.estimates:
        pairs = [f"{e.parameter}={number(e.estimate, 4)}" for e in estimates[:_MOST_ESTIMATES]]
        if more := len(estimates) - len(pairs):
            pairs.append(f"and {more} more")
        shown.insert(2, ("Estimates", ", ".join(pairs)))
    rows = [
        (row.check, probability(row.p_value), status(row, result), result.without_step(row))
        for row in result.checks
    ]
    flagged = frozenset(place for place, row in enumerate(rows) if row[2] == "fails")
    table = Table(("check", "p-value", "result", "finding"), rows, "<><<", flagged)
    verdict = verdict_text(result)
    if result.steps:
        verdict += f" {invitation(result.steps[0])}"
    good = None if doubt(result) else not result.reject
    return Report("Check", shown, [table], result.notes, verdict, good, result.next_command or "")


def worst_first(results: Sequence[CheckFields]) -> list[CheckFields]:
    """Errors, and then by the verdict's p-value. Many tie at the smallest, so size decides next."""

    def badness(result: CheckFields) -> tuple[bool, float, float]:
        curves = result.pictures.correlograms if result.pictures and result.reject else ()
        largest = max((max(map(abs, curve.values)) for curve in curves), default=0.0)
        return result.error is None, result.p_value or 0.0, -largest

    return sorted(results, key=badness)


def counts_table(results: Sequence[CheckFields]) -> Table:
    asked = Counter(row.check for result in results for row in result.checks)
    found = Counter(row.check for result in results for row in result.checks if row.reject)
    rows = [(c, str(found[c]), str(asked[c]), _MEANINGS[c]) for c in CHECKS if asked[c]]
    flagged = frozenset(at for at, row in enumerate(rows) if row[0] == "overall" and found[row[0]])
    return Table(("check", "found in", "of", "meaning"), rows, "<>><", flagged)


def batch_verdict(results: Sequence[CheckFields]) -> str:
    checked = sum(result.error is None for result in results)
    if not checked:
        return f"None of the {len(results)} series could be checked."
    verdict = (
        f"{sum(bool(result.reject) for result in results)} of {checked} series fail, at a false "
        f"discovery rate of {level_text(results[0])}."
    )
    if doubted := sum(doubt(result) is not None for result in results):
        verdict += f" {doubted} pass although a season or a correlation is plainly there."
    if unchecked := len(results) - checked:
        verdict += f" {unchecked} more could not be checked."
    return verdict


def commonest_step(results: Sequence[CheckFields]) -> tuple[str, str] | None:
    """An invitation and a command, for the step that most of the failing series call for."""
    steps = [r.steps[0] for r in results if r.reject and r.steps]
    if not steps:
        return None
    ((change, command), count), *_ = Counter(step[:2] for step in steps).most_common(1)
    return f"For {count} of those that fail, try {change}:", command


def batch_facts(results: Sequence[CheckFields]) -> list[tuple[str, str]]:
    models = {result.description or "none" for result in results if result.error is None}
    shown = [("Model", ", ".join(models) if len(models) < 2 else "chosen for each series")]
    if transforms := results[0].run.transforms:
        shown.append(("Transform", ", ".join(transforms)))
    periods = sorted({period for result in results for period in result.periods})
    shown.append(("Periods", ", ".join(map(str, periods)) or "none"))
    return shown if models else []


def common_notes(results: Sequence[CheckFields]) -> list[str]:
    """Those of every series that was checked, such as how the file was read."""
    return shared_notes([result.notes for result in results if result.error is None])


def many_series(results: Sequence[CheckFields]) -> Report:
    """Counts by finding, and the worst few series."""
    if len(results) == 1:
        return one_series(results[0])
    checked = [result for result in results if result.error is None]
    tables, notes = [], common_notes(results)
    if checked:
        worst = worst_first(checked)[:_WORST_SHOWN]
        rows = [
            (
                *(r.series, probability(r.p_value), probability(r.q_value)),
                verdict_word(r),
                ", ".join(r.problems),
            )
            for r in worst
        ]
        headers = ("worst series", "p-value", "q-value", "verdict", "found")
        flagged = frozenset(place for place, result in enumerate(worst) if result.reject)
        tables = [counts_table(checked), Table(headers, rows, "<>><<", flagged)]
    notes.append("For every series and its findings, add -o report.html or -o checks.csv.")
    verdict, command = batch_verdict(results), ""
    if step := commonest_step(results):
        verdict, command = f"{verdict} {step[0]}", step[1]
    good = len(checked) == len(results) and not any(result.reject for result in results)
    title = f"Checks of {len(results)} series"
    return Report(title, batch_facts(results), tables, notes, verdict, good, command)
