"""The page of many series: counts, a table to sort and filter, and the worst series in full."""

from collections.abc import Sequence

from portes_cli.io.report.series import badge, banner, facts_html, series_html, warnings_html
from portes_cli.results import check_report
from portes_cli.results.check import model_text
from portes_cli.results.check_fields import OVERALL, CheckFields
from portes_cli.results.markup import text
from portes_cli.results.report import sentence

_PICTURED = 10


def batch_html(results: Sequence[CheckFields], warnings: Sequence[str]) -> str:
    ordered = check_report.worst_first(results)
    pictured = [place for place, r in enumerate(ordered) if r.error is None][:_PICTURED]
    step = check_report.commonest_step(results)
    kind = "fails" if any(result.reject or result.error for result in results) else "ok"
    parts = [
        facts_html(check_report.batch_facts(results)),
        banner(kind, check_report.batch_verdict(results), [step] if step else []),
        warnings_html(warnings),
        *(f'<p class="aside">{text(note)}</p>' for note in check_report.common_notes(results)),
        _counts(results),
        _table(ordered, pictured),
    ]
    if pictured:
        parts.append(f'<h2 id="worst">The worst {len(pictured)} in full</h2>')
    for place in pictured:
        heading, body = f"<h3>{text(ordered[place].series)}</h3>", series_html(ordered[place], 4)
        parts.append(f'<section id="series-{place}">{heading}{body}</section>')
    return "\n".join(parts)


def _counts(results: Sequence[CheckFields]) -> str:
    rows = [
        f'<tr class="{check}"><th scope="row">{check.capitalize()}'
        f"<small>{text(meaning)}</small></th>"
        f'<td class="number">{found} of {asked}</td><td class="share"><span>'
        f'<span style="width:{100 * int(found) / int(asked):.1f}%"></span></span></td></tr>'
        for check, found, asked, meaning in check_report.counts_table(results).rows
    ]
    return f'<h2>Findings</h2><table class="counts">{"".join(rows)}</table>' if rows else ""


def _table(ordered: Sequence[CheckFields], pictured: Sequence[int]) -> str:
    asked = {row.check for result in ordered for row in result.checks}
    names = dict.fromkeys([OVERALL, *(topic.name for topic in ordered[0].run.ordered())])
    checks = [check for check in names if check in asked]
    has_models = len({model_text(result) for result in ordered if result.error is None}) > 1
    headers = [
        ("Series", "text"),
        ("Verdict", "text"),
        *((c.capitalize(), "number") for c in checks),
    ]
    headers += [("n", "number"), *([("Model", "text")] if has_models else [])]
    head = "".join(
        f'<th scope="col" class="{kind}"><button type="button">{name}</button></th>'
        for name, kind in headers
    )
    rows = "\n".join(
        _row(result, f"series-{place}" if place in pictured else None, checks, has_models)
        for place, result in enumerate(ordered)
    )
    options = "".join(f'<option value="{c}">with {c} found</option>' for c in checks[1:])
    return f"""<h2>Every series, worst first</h2>
<p class="aside">The numbers are p-values. Those in bold are findings: they stay small once the
number of series is allowed for. Open a series to read them.</p>
<div id="controls" hidden>
<input id="filter" type="search" placeholder="Filter by name or model" aria-label="Filter">
<select id="show" aria-label="Show"><option value="">all series</option>
<option value="overall">that fail</option>{options}
<option value="error">that could not be checked</option></select>
<output id="shown"></output></div>
<div class="scroll" tabindex="0"><table id="series"><thead><tr>{head}</tr></thead>
<tbody>{rows}</tbody></table></div>"""


def _row(result: CheckFields, anchor: str | None, checks: Sequence[str], has_models: bool) -> str:
    found = [row for row in result.checks if row.reject]
    remarks = [result.error] if result.error else []
    remarks += [result.without_step(row) for row in found if row.check != OVERALL]
    remarks += map(sentence, result.warnings)
    details = "".join(f"<p>{text(remark)}</p>" for remark in remarks)
    for step in result.steps[:1]:
        details += f"<p>Try {text(step.change)}: <code>{text(step.command)}</code></p>"
    if anchor:
        details += f'<p><a href="#{anchor}">See the pictures</a></p>'
    name = f'<span class="name">{text(result.series)}</span>'
    cells = [
        f"<td><details><summary>{name}</summary>{details}</details></td>"
        if details
        else f"<td>{name}</td>",
        f"<td>{badge(check_report.verdict_word(result))}</td>",
    ]
    for row in map(result.get, checks):
        kind = "number found" if row and row.reject else "number"
        cells.append(f'<td class="{kind}">{row.p_text if row else ""}</td>')
    cells.append(f'<td class="number">{result.n or ""}</td>')
    if has_models:
        cells.append(f'<td class="model">{text(model_text(result) or "")}</td>')
    kinds = "error" if result.error else " ".join(row.check for row in found)
    return f'<tr data-found="{kinds}">{"".join(cells)}</tr>'
