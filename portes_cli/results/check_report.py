"""The checks in words and tables, for the terminal and for the HTML page."""

from collections import Counter
from collections.abc import Sequence

from portes_cli.results import verdict
from portes_cli.results.check_fields import OVERALL, Check, CheckFields, Step, Topic
from portes_cli.results.report import (
    Report,
    Table,
    after,
    listing,
    probability,
    shared_notes,
    subject_of,
)

_WORST_SHOWN = 10


def status(topic: Topic, row: Check, result: CheckFields) -> str:
    """Only the verdict, and what brought it down, can fail; the rest is worth a look."""
    if not row.reject:
        return "ok" if result.run.is_tested or not topic.in_verdict else "–"
    return "fails" if result.reject and topic.in_verdict else "note"


def caveat(result: CheckFields) -> str | None:
    return verdict.caveat(result.warnings, result.reject)


def is_inconclusive(result: CheckFields) -> bool:
    row = result.get(OVERALL)
    alpha = result.run.alpha
    return row is not None and verdict.is_inconclusive(row.p_value, row.nrep, row.reject, alpha)


def verdict_word(result: CheckFields) -> str:
    if result.error is not None:
        return "error"
    if is_inconclusive(result):
        return "inconclusive"
    word = "fails" if result.reject else "passes" if result.run.is_tested else "inconclusive"
    return word + ("?" if caveat(result) else "")


def verdict_text(result: CheckFields) -> str:
    level = verdict.at_level(
        result.run.alpha, "p-value", result.p_value, result.q_value, result.upper_bound
    )
    ending, subject = f", but {caveat(result)}." if caveat(result) else ".", result.run.subject
    if not result.run.is_tested:
        return f"Inconclusive: there are too few {subject} for a horizon of {result.run.horizon}."
    if is_inconclusive(result):
        return verdict.inconclusive_text(level)
    is_ahead = result.run.horizon > 1
    if not result.reject:
        aim = "those of optimal forecasts" if is_ahead else "white noise"
        return f"Passes {level}: the {subject} look like {aim}{ending}"
    found = [t for t in result.run.topics if t.in_verdict and t.name in result.problems]
    if found and not any(topic.about_white_noise for topic in found):
        return f"Fails {level}: there is {listing([topic.fault for topic in found])}{ending}"
    fault = "predictable" if is_ahead else "not white noise"
    return f"Fails {level}: the {subject} are {fault}{ending}"


def _method(result: CheckFields) -> str:
    counts = sorted({row.nrep for row in result.checks})
    span = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    return verdict.monte_carlo_text(
        f"{span} replicates a question", result.seed, result.failed_reps
    )


def facts(result: CheckFields) -> list[tuple[str, str]]:
    checked = f"{result.n} {result.run.subject}"
    if result.k != 1:
        checked += f" of {result.k} series"
    if result.run.horizon > 1:
        checked += f", horizon {result.run.horizon}"
    if result.periods:
        checked += f", period {' and '.join(map(str, result.periods))}"
    return [
        ("Series", subject_of(result.series, result.notes, result.run.transforms)),
        ("Model", result.description or "none"),
        ("Checked", checked),
        ("Method", _method(result)),
    ]


def invitation(step: Step) -> str:
    return f"{'Next' if OVERALL in step.checks else 'To improve on it'}, try {step.change}:"


def closing(result: CheckFields) -> list[tuple[str, str]]:
    """The commands under the verdict, each with its words. A terminal shows the first."""
    plain = [("To check this model again, with no search:", result.run.command)]
    return plain * bool(result.trail) + [(invitation(x), x.command) for x in result.steps]


def trail_tables(result: CheckFields) -> list[Table]:
    rows = [
        (
            str(number),
            ", ".join(step.causes),
            after(step.description or "none", step.transforms),
            "" if step.aicc_gain is None else f"{-step.aicc_gain:.1f}",
            probability(step.p_value),
            "fails" if step.reject else "passes",
        )
        for number, step in enumerate(result.trail, 1)
    ]
    headers = ("step", "to mend", "model", "AICc", "p-value", "result")
    return [Table(headers, rows, "><<>><")] if rows else []


def one_series(result: CheckFields) -> Report:
    if result.error is not None:
        return Report("Check", [("Series", result.series)], verdict=result.error, good=False)
    shown = facts(result)
    shown[2:2] = verdict.estimates_facts(result.estimates)
    rows = [
        (row.check, row.p_text, status(topic, row, result), result.without_step(row))
        for topic, row in result.answered()
    ]
    flagged = frozenset(place for place, row in enumerate(rows) if row[2] == "fails")
    table = Table(("check", "p-value", "result", "finding"), rows, "<><<", flagged)
    words, command = closing(result)[0] if closing(result) else ("", "")
    text = f"{verdict_text(result)} {words}".rstrip()
    good = None if caveat(result) or is_inconclusive(result) else not result.reject
    tables = [*trail_tables(result), table]
    return Report("Check", shown, tables, result.notes, text, good, command)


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
    topics = [topic for topic in results[0].run.ordered() if asked[topic.name]]
    rows = [(t.name, str(found[t.name]), str(asked[t.name]), t.question) for t in topics]
    flagged = frozenset(at for at, row in enumerate(rows) if row[0] == OVERALL and found[OVERALL])
    return Table(("check", "found in", "of", "question"), rows, "<>><", flagged)


def batch_verdict(results: Sequence[CheckFields]) -> str:
    rejects = [result.reject for result in results]
    text = verdict.batch_verdict(results, rejects, results[0].run.alpha, "fail")
    if count := sum(bool(result.trail) and not result.reject for result in results):
        text += f" A search found the model of {count} that pass, which is weaker evidence."
    if count := sum(map(is_inconclusive, results)):
        return f"{text} With so few replicates, the verdict on {count} is inconclusive."
    return text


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
    if any(transforms := {result.run.transforms for result in results if result.error is None}):
        own = ", ".join(min(transforms))
        shown.append(("Transform", own if len(transforms) < 2 else "chosen for each series"))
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
                *(
                    r.series,
                    "≤ " * bool(r.upper_bound) + probability(r.p_value),
                    probability(r.q_value),
                ),
                verdict_word(r),
                ", ".join(r.problems),
            )
            for r in worst
        ]
        headers = ("worst series", "p-value", "q-value", "verdict", "found")
        flagged = frozenset(place for place, result in enumerate(worst) if result.reject)
        tables = [counts_table(checked), Table(headers, rows, "<>><<", flagged)]
    notes.append("For every series and its findings, add -o report.html or -o checks.csv.")
    text, command = batch_verdict(results), ""
    if step := commonest_step(results):
        text, command = f"{text} {step[0]}", step[1]
    good = len(checked) == len(results) and not any(result.reject for result in results)
    title = f"Checks of {len(results)} series"
    return Report(title, batch_facts(results), tables, notes, text, good, command)
