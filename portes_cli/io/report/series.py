"""The part of the page that shows one series."""

from collections.abc import Iterable, Sequence

from portes_cli.io.report import charts
from portes_cli.results import check_report
from portes_cli.results.check_fields import CheckFields
from portes_cli.results.markup import text
from portes_cli.results.report import number, probability, sentence
from portes_cli.results.verdict import Diagnostics, percent

_HOW_TO_READ = (
    "A small p-value is evidence of a problem. The questions below the verdict are no part of it."
)
_MOST_ESTIMATES = 60


def badge(word: str) -> str:
    return f'<span class="badge {word.rstrip("?")}">{word}</span>'


def banner(kind: str, verdict: str, steps: Iterable[tuple[str, str]] = ()) -> str:
    """The verdict, and under it each invitation with its command."""
    advice = "".join(f"<p>{text(a)}</p><pre><code>{text(b)}</code></pre>" for a, b in steps)
    return f'<div class="verdict {kind}"><p><strong>{text(verdict)}</strong></p>{advice}</div>'


def facts_html(facts: Sequence[tuple[str, str]]) -> str:
    items = "".join(f"<div><dt>{label}</dt><dd>{text(fact)}</dd></div>" for label, fact in facts)
    return f"<dl>{items}</dl>"


def warnings_html(warnings: Iterable[str]) -> str:
    items = (f"<strong>Warning.</strong> {text(sentence(warning))}" for warning in warnings)
    return "".join(f'<p class="warning">{item}</p>' for item in items)


def series_html(result: CheckFields, level: int) -> str:
    """With headings of this level."""
    if result.error is not None or result.pictures is None:
        return banner("fails", f"Could not be checked: {result.error}")
    kind = "fails" if result.reject else "note" if check_report.caveat(result) else "ok"
    steps = [(check_report.invitation(step), step.command) for step in result.steps]
    sections = {
        "Findings": _findings(result),
        "Pictures": _pictures(result, result.pictures),
        "Estimates": _estimates(result),
        "Notes": "".join(f'<p class="aside">{text(note)}</p>' for note in result.notes),
    }
    return "\n".join(
        [
            facts_html(check_report.facts(result)),
            banner(kind, check_report.verdict_text(result), steps),
            warnings_html(result.warnings),
            *(f"<h{level}>{name}</h{level}>{part}" for name, part in sections.items() if part),
        ]
    )


def _findings(result: CheckFields) -> str:
    rows = []
    for topic, row in result.answered():
        figure = f"p {row.relation} {probability(row.p_value)}"
        if row.q_value != row.p_value:
            figure += f"<br>q = {probability(row.q_value)}"
        rows.append(
            f'<tr class="{row.check}"><th scope="row">{row.check.capitalize()}'
            f"<small>{text(topic.question)}</small></th>"
            f"<td>{badge(check_report.status(topic, row, result))}</td>"
            f'<td class="number" title="{row.nrep} {text(row.innov)} replicates">{figure}</td>'
            f"<td>{text(result.without_step(row))}</td></tr>"
        )
    return f'<table class="findings">{"".join(rows)}</table><p class="aside">{_HOW_TO_READ}</p>'


def _figure(title: str, hint: str, chart: str, kind: str = "half") -> str:
    caption = f"<figcaption><strong>{text(title)}</strong> {hint}</figcaption>"
    return f'<figure class="{kind}">{caption}<div>{chart}</div></figure>'


def _pictures(result: CheckFields, pictures: Diagnostics) -> str:
    figures, k = [], len(pictures.columns)
    band = percent(1 - result.run.alpha)
    for values, curve in zip(pictures.residuals, pictures.correlograms, strict=False):
        of = f" of {curve.name}" if k > 1 else ""
        time, lags = f"{result.run.subject.capitalize()}{of} over time", f"Autocorrelations{of}"
        tails = f"Quantile plot{of}"
        figures += [
            _figure(
                time,
                "should show no pattern and a constant variance.",
                charts.time_chart(values, pictures.times, time),
                "whole",
            ),
            _figure(
                lags,
                f"by lag. For white noise, about {band} of the bars stay in the band.",
                charts.correlogram_chart(curve, lags),
            ),
            _figure(
                tails,
                "in standard deviations. Normal values lie along the line.",
                charts.quantile_chart(values, tails),
            ),
        ]
    shown = len(pictures.correlograms)
    rest = f'<p class="aside">The first {shown} of {k} series are drawn.</p>' if k > shown else ""
    return f'<div class="pictures">{"".join(figures)}</div>{rest}'


def _estimates(result: CheckFields) -> str:
    shown = result.estimates[:_MOST_ESTIMATES]
    if not shown:
        return ""
    headers = ["Estimate", *(["Standard error"] if any(e.std_error for e in shown) else [])]
    rows = ["<th>Parameter</th>" + "".join(f'<th class="number">{name}</th>' for name in headers)]
    for name, *figures in shown:
        cells = (f'<td class="number">{number(x, 4)}</td>' for x in figures[: len(headers)])
        rows.append(f"<td>{text(name)}</td>{''.join(cells)}")
    more = len(result.estimates) - len(shown)
    rest = f'<p class="aside">And {more} more, which portes fit lists.</p>' if more else ""
    return f'<table class="estimates"><tr>{"</tr><tr>".join(rows)}</tr></table>{rest}'
