"""A report as HTML, for notebooks. Every text is escaped, so users' names stay text."""

from html import escape

from portes_cli.results.report import Report, Table, printable


def text(words: str) -> str:
    return escape(printable(words))


def table_html(table: Table) -> str:
    def cells(tag: str, row: list[str]) -> str:
        sides = ["left" if side == "<" else "right" for side in table.align]
        return "".join(
            f'<{tag} style="text-align:{side};white-space:pre">{text(cell)}</{tag}>'
            for cell, side in zip(row, sides, strict=True)
        )

    rows = [
        ('<tr style="color:#c8342b">' if index in table.flagged else "<tr>")
        + f"{cells('td', list(row))}</tr>"
        for index, row in enumerate(table.rows)
    ]
    head = f"<thead><tr>{cells('th', list(table.headers))}</tr></thead>"
    return f"<table>{head}<tbody>{''.join(rows)}</tbody></table>"


def report_html(report: Report, warnings: tuple[str, ...]) -> str:
    facts = [f"{text(label)}: {text(fact)}" for label, fact in report.facts]
    parts = [f"<p><strong>{text(report.title)}</strong><br>{'<br>'.join(facts)}</p>"]
    parts += map(table_html, report.tables)
    parts += [f"<p>{text(note)}</p>" for note in report.notes]
    parts += [f"<p>Warning: {text(warning)}</p>" for warning in warnings]
    if report.verdict:
        parts.append(f"<p><strong>{text(report.verdict)}</strong></p>")
    if report.command:
        parts.append(f"<pre>{text(report.command)}</pre>")
    return f"<div>{''.join(parts)}</div>"
