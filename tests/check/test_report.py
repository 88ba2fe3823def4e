"""The HTML report, as text and in a browser."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import portes_cli
from docs.browser import CHROMIUM, browse
from portes_cli import Results, UsageError, check, simulate
from portes_cli.io.report import page
from tests.helpers import SAMPLES

AIR = SAMPLES / "air_passengers.csv"
MARKUP = '</title></script><img src=x onerror="document.title=1"> & <b>'
needs_browser = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def batch():
    columns = {f"s{i}": y for i, y in enumerate(np.random.default_rng(1).normal(size=(12, 60)))}
    columns |= {MARKUP: simulate(ar=[0.9], n=60, seed=1).values, "flat": np.ones(60)}
    return check(columns, each=True)


def seen_on_a_phone(tmp_path, document, script):
    """The value of a function body, run on the page in a frame 360 pixels wide."""
    probe = f"<script>parent.found.textContent = JSON.stringify((() => {{{script}}})())</script>"
    inner = html.escape(document.replace("</body>", f"{probe}</body>"))
    frame = f'<meta charset="utf-8"><pre id="found"></pre><iframe width="360" srcdoc="{inner}">'
    (tmp_path / "frame.html").write_text(f"{frame}</iframe>", encoding="utf-8")
    dom = browse(tmp_path / "frame.html", "--dump-dom")
    return json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom)[1]))


def test_the_page_has_every_part_and_loads_nothing(portes, tmp_path):
    assert portes("check", AIR, "-m", "arima(1,1,0)", "-o", "report.html") == (0, "", "")
    document = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    result = check(AIR, "arima(1,1,0)")
    parts = [result.next_command, result.run.command, f"portes {portes_cli.__version__}", "ar1"]
    assert all(part in document for part in (*parts, *map(result.without_step, result.checks)))
    assert document.count('role="img"') == 4 and "Standard error" in document
    assert not re.search(r"https?:|src=|url\(|@import", document)


def test_python_writes_the_report_but_never_over_the_data(tmp_path):
    (data := tmp_path / "air.csv").write_text(AIR.read_text())
    result = check(data, report=tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page(result)
    with pytest.raises(UsageError, match="holds the data"):
        check(data, report=data)


def test_gaps_and_long_series_draw_small_and_finite():
    values = np.random.default_rng(0).normal(size=30_000)
    values[1000:1200] = np.nan
    document = page(check(values, period=2000, missing="keep", nrep=19))
    assert len(document) < 150_000 and not re.search(r"\bnan\b|\binf\b", document)


def test_1428_series_that_all_fail_stay_under_5_mb():
    bad = check(AIR, "ar(1)", nrep=99)
    assert len(page(Results(replace(bad, series=f"N{i}") for i in range(1428))).encode()) < 5e6


def test_a_batch_in_which_nothing_could_be_checked():
    document = page(check(np.ones((20, 2)), each=True))
    assert "None of the 2 series could be tested" in document and "is constant" in document


@needs_browser
def test_one_series_fits_a_phone_and_names_stay_text(tmp_path):
    result = check({MARKUP * 3: simulate(ar=[0.5], n=99, seed=1).values}, "ar(0)", nrep=99)
    script = """
        const labels = [...document.querySelectorAll("svg text")]
            .map(label => label.getBoundingClientRect());
        return [document.title, document.querySelectorAll("img, b").length,
            document.documentElement.scrollWidth <= innerWidth,
            labels.every(box => box.height > 10 && box.left >= 0 && box.right <= innerWidth)];
    """
    assert seen_on_a_phone(tmp_path, page(result), script) == [
        f"Check of {MARKUP * 3}",
        0,
        True,
        True,
    ]


@needs_browser
def test_the_table_sorts_and_filters(tmp_path, batch):
    script = """
        const names = () => [...document.querySelectorAll("#series tbody tr:not([hidden]) .name")]
            .map(name => name.textContent);
        const click = column => document.querySelectorAll("#series th button")[column].click();
        const choose = (id, value, event) => {
            Object.assign(document.getElementById(id), {value}).dispatchEvent(new Event(event));
        };
        const seen = {first: names(), tags: document.querySelectorAll("img, b").length,
            fits: document.documentElement.scrollWidth <= innerWidth};
        click(2); click(2); seen.falling = names();
        click(0); choose("filter", "S1", "input"); seen.filtered = names();
        choose("filter", "", "input"); choose("show", "overall", "change"); seen.failing = names();
        return seen;
    """
    seen = seen_on_a_phone(tmp_path, page(batch), script)
    assert seen["first"][:2] == ["flat", MARKUP] and (seen["tags"], seen["fits"]) == (0, True)
    p_values = [batch[name].p_value for name in seen["falling"]]
    assert p_values == [*sorted(p_values[:-1], reverse=True), None]
    assert (seen["filtered"], seen["failing"]) == (["s1", "s10", "s11"], [MARKUP])
