"""Every example in the manual runs, and its generated parts are fresh."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest

import portes_cli
from docs.generate import command_reference
from portes_cli import limits
from portes_cli.models import families_by_name
from portes_cli.statistics import STATISTICS
from tests.helpers import ROOT, SAMPLES

PAGES = [ROOT / "README.md", SAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(language):
    return [
        pytest.param(code, id=f"{page.parent.name}/{page.stem}-{index}")
        for page in PAGES
        for index, code in enumerate(re.findall(rf"```{language}\n(.*?)```", text_of(page), re.S))
    ]


@pytest.fixture
def shell(tmp_path):
    """Runs a script beside a copy of the sample data; gives its status, output and errors."""
    shutil.copytree(SAMPLES, tmp_path / "sample_data")

    def run(script, *arguments, strict=True):
        with socket.create_server(("127.0.0.1", 0)) as reserved:
            port = reserved.getsockname()[1]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        flags = ["-e", "-o", "pipefail"] if strict else []
        with subprocess.Popen(
            ["bash", *flags, "-c", script, "example", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "PORT": str(port)},
            stdin=subprocess.DEVNULL,
            stdout=(tmp_path / "stdout").open("w"),
            stderr=(tmp_path / "stderr").open("w"),
            start_new_session=True,
        ) as process:
            try:
                status = process.wait(300)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        return status, (tmp_path / "stdout").read_text(), (tmp_path / "stderr").read_text()

    return run


@pytest.mark.parametrize("script", blocks("sh"))
def test_shell_examples_run_cleanly(script, shell):
    status, _, errors = shell(script)
    assert (status, errors) == (0, "")


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert "white noise" in capsys.readouterr().out


@pytest.mark.parametrize("spec", blocks("yaml"))
def test_example_specs_simulate(spec, tmp_path):
    (tmp_path / "spec.yaml").write_text(spec, encoding="utf-8")
    regressors = {"price": range(30)} if "exog" in spec else None
    assert len(portes_cli.simulate(tmp_path / "spec.yaml", 30, exog_file=regressors).values) == 30


def test_the_package_docstring_holds():
    import doctest

    assert doctest.testmod(portes_cli) == (0, 4)


@pytest.mark.parametrize(
    "command", dict.fromkeys(re.findall(r"\| `(portes .*)` \|", text_of("docs/migrating.md")))
)
def test_migration_commands_run(command, shell):
    data = "eu_returns.csv" if "var(" in command or "DAX" in command else "nile.csv"
    status, output, errors = shell(re.sub(r"\bF\b", f"sample_data/{data}", command))
    assert status == 0, errors
    assert output


def test_the_readme_shows_what_the_demo_prints(shell):
    (demo,) = re.findall(r"\t\$\(BIN\)/(portes .*)", text_of("Makefile"))
    assert shell(demo)[1] in text_of("README.md")


def test_the_cron_recipe_speaks_only_when_something_is_wrong(shell, tmp_path):
    (recipe,) = re.findall(r"```sh\n(#!/bin/sh.*?)```", text_of("docs/batch.md"), re.S)
    assert shell(recipe, strict=False) == (0, "", "")
    growth = portes_cli.simulate({"ar": [0.9], "d": 1, "cov": 1e-4}, 100, seed=1).values
    extra = "".join(f"Trendy,{1900 + year},{2**value}\n" for year, value in enumerate(growth))
    (tmp_path / "bad.csv").write_text((SAMPLES / "grunfeld.csv").read_text() + extra)
    assert shell(recipe, "bad.csv", strict=False)[:2] == (3, "Not white noise:\nTrendy\n")
    kept = (tmp_path / "tonight.csv").read_text()
    assert shell(recipe, "absent.csv", strict=False)[:2] == (1, "The check failed with status 1\n")
    assert (tmp_path / "tonight.csv").read_text() == kept


def test_the_command_reference_is_fresh():
    assert text_of("docs/commands.md") == command_reference(), "run `make docs`"


def test_every_statistic_is_documented():
    assert [name for name in STATISTICS if f"`{name}`" not in text_of("docs/methods.md")] == []


def test_every_family_and_key_is_documented():
    page = " ".join(re.findall(r"`+([^`]*)`+", text_of("docs/specs.md")))
    words = set(re.findall(r"\w+", page))
    for name, family in families_by_name().items():
        assert {name, *family.spec_class().keys(name)} - words == set()


def test_each_limit_has_a_row_of_its_own():
    """Several limits are equal, so the rows are counted. The sizes of values are no MAX_."""
    table = text_of("docs/limits.md").partition("\n## ")[0]
    cells = re.findall(r"^\|.*\| (\d.*?) \|$", table, re.M)
    stated = [f"{value:,}" for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert Counter(cells) == Counter([*stated, "1e-70 to 1e70"])


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: f"{page.parent.name}/{page.stem}"
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
