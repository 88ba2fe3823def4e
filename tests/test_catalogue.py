"""The catalogue agrees with the source, the commands and the manual."""

import ast
import re
import subprocess
import sys

import pytest
import typer

from docs.generate import warning_reference
from portes_cli import catalogue
from portes_cli.catalogue import ERRORS, KINDS
from portes_cli.cli.app import build_app
from portes_cli.errors import OUT_OF_MEMORY
from tests.helpers import ROOT, SAMPLES


def kinds_in(source):
    """Each kind that is spelled in the source, with the code of the remedy beside it."""
    for node in ast.walk(ast.parse(source)):
        kind = remedy = None
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "_kind":
            kind = node.value
        elif isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            given = {word.arg: word.value for word in node.keywords}
            if re.search(r"^Message$|\.(warn|message)$", name):
                given |= dict(zip(("kind", "cause", "remedy"), node.args, strict=False))
            elif name.endswith("Error"):
                given |= dict(zip(("cause", "remedy", "kind"), node.args, strict=False))
            if "cause" in given:
                kind, remedy = given.get("kind"), given.get("remedy")
        if isinstance(kind, ast.Constant):
            yield kind.value, ast.unparse(remedy) if remedy else ""


@pytest.fixture(scope="module")
def raised():
    paths = (ROOT / "portes_cli").rglob("*.py")
    return [found for path in paths for found in kinds_in(path.read_text(encoding="utf-8"))]


def test_the_source_and_the_catalogue_have_the_same_kinds(raised):
    assert {kind for kind, _ in raised} == KINDS.keys()


def test_no_kind_is_in_two_groups():
    groups = catalogue.READING, catalogue.MODELS, catalogue.TESTS, catalogue.OPTIONS, ERRORS
    assert sum(map(len, groups)) == len(KINDS)


def test_a_kind_lists_the_flags_that_its_remedies_spell(raised):
    spelled = {(kind, flag) for kind, text in raised for flag in re.findall(r"--[a-z-]+", text)}
    assert ("key", "--by") in spelled
    assert {(kind, flag) for kind, flag in spelled if flag not in KINDS[kind].flags} == set()
    assert OUT_OF_MEMORY.flags == ("--lags",)


def test_every_flag_exists():
    commands = typer.main.get_command(build_app()).commands.values()
    options = [option for command in commands for option in command.params]
    known = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
    assert {flag for kind in KINDS.values() for flag in kind.flags} - known == set()


def test_the_page_is_fresh():
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    assert page == warning_reference(), "run `make docs`"
    assert re.findall(r"^\| `([a-z-]+)` \|", page, re.M) == list(KINDS)


def test_a_run_that_warns_loads_neither_the_catalogue_nor_yaml():
    code = (
        "import atexit, sys; from portes_cli.cli import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    arguments = ["test", SAMPLES / "air_passengers.csv", "--method", "asymptotic"]
    run = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert "portes: warning:" in run.stderr
    watched = {"portes_cli.messages", "portes_cli.catalogue", "yaml"}
    assert watched & set(run.stdout.split()) == {"portes_cli.messages"}
