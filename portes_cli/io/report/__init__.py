"""The HTML report of `portes check`: one page that needs no other file and no network."""

from pathlib import Path
from typing import BinaryIO

from portes_cli.io.report.batch import batch_html
from portes_cli.io.report.series import series_html
from portes_cli.results.base import Result, Results
from portes_cli.results.check import CheckResult
from portes_cli.results.markup import text
from portes_cli.version import VERSION

# Even a mistake in escaping could then load nothing, and send nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def page(result: CheckResult | Results[CheckResult]) -> str:
    results = result if isinstance(result, Results) else [result]
    first = results[0]
    run_warnings = result.warnings if isinstance(result, Results) else ()
    if len(results) > 1:
        title = f"Checks of {len(results)} series"
        body = f"{batch_html(results, run_warnings)}<script>{_asset('table.js')}</script>"
    else:
        title, body = f"Check of {first.series}", series_html(first.with_warnings(run_warnings), 2)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{text(title)}</title>
<style>{_asset("page.css")}</style>
</head>
<body>
<main>
<h1>{text(title)}</h1>
{body}
</main>
<footer>Made by portes {VERSION}, by this command:
<pre><code>{text(first.run.command)}</code></pre></footer>
</body>
</html>
"""


def write_page(file: BinaryIO, result: Result) -> None:
    assert isinstance(result, CheckResult | Results)
    file.write(page(result).encode())
