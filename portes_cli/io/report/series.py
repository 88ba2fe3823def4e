"""The part of the page that shows one series."""

from collections.abc import Iterable, Sequence

from portes_cli.io.report import charts
from portes_cli.results import check_report
from portes_cli.results.check_fields import CheckFields
from portes_cli.results.estimates import Estimate
from portes_cli.results.markup import table_html, text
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
    sections = {
        "Steps": "".join(map(table_html, check_report.trail_tables(result))),
        "Findings": _findings(result),
        "Pictures": _pictures(result, result.pictures),
        "Outliers": _outliers(result),
        "Calendar effects": _calendar(result.fit.calendar if result.fit else ()),
        "Estimates": _estimates(result),
        "Notes": "".join(f'<p class="aside">{text(note)}</p>' for note in result.notes),
    }
    return "\n".join(
        [
            facts_html(check_report.facts(result)),
            banner(kind, check_report.verdict_text(result), check_report.closing(result)),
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
    clipping = ", with outliers clipped" * pictures.is_clipped
    fitted = result.fit and result.fit.fitted()
    for at, curve in enumerate(pictures.correlograms):
        values, of = pictures.residuals[at], f" of {curve.name}" if k > 1 else ""
        time, lags = f"{result.run.subject.capitalize()}{of} over time", f"Autocorrelations{of}"
        tails, marked = f"Quantile plot{of}", result.outliers_of(curve.name)
        key = " Red dots are outliers, and red rules level shifts." if marked else ""
        if result.fit and result.model:
            series, title = result.fit.values[at], f"The series{of}"
            own = None if fitted is None else fitted[at]
            hint = "in blue." if own is None else "in blue, and its one-step fit in orange."
            chart = charts.time_chart(series, result.fit.times, title, own, marked)
            figures.append(_figure(title, hint + key + charts.off_scale(series), chart, "whole"))
            marked, key = [], ""
        figures += [
            _figure(
                time,
                f"should show no pattern and a constant variance.{key}{charts.off_scale(values)}",
                charts.time_chart(values, pictures.times, time, outliers=marked),
                "whole",
            ),
            _figure(
                lags,
                f"by lag{clipping}. For white noise, about {band} of the bars stay in the band.",
                charts.correlogram_chart(curve, lags),
            ),
            _figure(
                tails,
                "in standard deviations. Normal values lie along the line.",
                charts.quantile_chart(values, tails),
            ),
        ]
    for title, hint, curve in result.figures:
        hint += f" By chance, about {band} of the bars stay in the band."
        figures.append(_figure(title, hint, charts.correlogram_chart(curve, title)))
    shown = len(pictures.correlograms)
    rest = f'<p class="aside">The first {shown} of {k} series are drawn.</p>' if k > shown else ""
    return f'<div class="pictures">{"".join(figures)}</div>{rest}'


def _table(kind: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Its first column is text, and the others numbers. The cells are HTML."""

    def line(tag: str, cells: Sequence[str]) -> str:
        numbers = "".join(f'<{tag} class="number">{cell}</{tag}>' for cell in cells[1:])
        return f"<tr><{tag}>{cells[0]}</{tag}>{numbers}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f'<table class="{kind}">{line("th", headers)}{body}</table>' if body else ""


def _outliers(result: CheckFields) -> str:
    rows = [
        (
            text(one.outlier + (f" of {one.column}" if result.k != 1 else "")),
            *(number(one.size, 4), f"{one.t_ratio:.1f}", "yes" if one.in_model else "no"),
        )
        for one in result.outlier_estimates
    ]
    key = "ao is an additive outlier, ls a level shift, and tc a temporary change."
    table = _table("estimates", ("Outlier", "Size", "t-ratio", "In the model"), rows)
    return table and f'{table}<p class="aside">{key}</p>'


def _calendar(effects: Sequence[Estimate]) -> str:
    """A bar for each, from a common zero, and a line of two standard errors either way."""
    reach = max((abs(one.estimate) + 2 * (one.std_error or 0) for one in effects), default=0) or 1

    def span(kind: str, first: float, last: float) -> str:
        left, width = 50 + 50 * min(first, last) / reach, 50 * abs(last - first) / reach
        return f'<span class="{kind}" style="left:{left:.1f}%;width:{width:.1f}%"></span>'

    rows = []
    for name, value, error in effects:
        interval = span("interval", value - 2 * error, value + 2 * error) if error else ""
        rows.append((text(name), number(value, 3), f"<div>{span('bar', 0, value)}{interval}</div>"))
    return _table("effects", ("Term", "Effect", "± 2 standard errors"), rows)


def _estimates(result: CheckFields) -> str:
    shown = result.estimates[:_MOST_ESTIMATES]
    if not shown:
        return ""
    headers = ["Estimate", *(["Standard error"] if any(e.std_error for e in shown) else [])]
    rows = [
        [text(name), *(number(x, 4) for x in figures[: len(headers)])] for name, *figures in shown
    ]
    more = len(result.estimates) - len(shown)
    rest = f'<p class="aside">And {more} more, which portes fit lists.</p>' if more else ""
    return _table("estimates", ["Parameter", *headers], rows) + rest
