"""The public functions document themselves, and agree with their types and their commands."""

import dataclasses
import doctest
import inspect
import re
import typing

import pytest
import typer

import portes_cli
from portes_cli.cli.app import build_app

FUNCTIONS = {name: getattr(portes_cli, name) for name in portes_cli.__all__ if name.islower()}
RESULTS = [name for name in portes_cli.__all__ if name.endswith("Result")]
every_function = pytest.mark.parametrize("name", FUNCTIONS)


def types_of(function):
    """By argument, with any `**keywords: Unpack[...]` spelled out."""
    hints = typing.get_type_hints(function)
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            (typed_dict,) = typing.get_args(hints.pop(name))
            hints |= typing.get_type_hints(typed_dict)
    return hints


def sections(owner):
    """Of a numpydoc docstring, by heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(owner), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def documented_names(section):
    heads = [line.partition(" :")[0] for line in section.splitlines() if line[:1].strip()]
    return [name.strip(" *") for head in heads for name in head.split(",")]


@every_function
def test_the_docstring_has_every_section_and_parameter(name):
    found = sections(FUNCTIONS[name])
    assert found.keys() >= {"Parameters", "Returns", "Raises", "Examples"}
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    assert sorted(documented_names(found["Parameters"])) == sorted(parameters)


@every_function
def test_the_examples_hold(name):
    (examples,) = doctest.DocTestFinder().find(FUNCTIONS[name], globs={})
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 1
    assert failed == 0


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_documents_its_fields(name):
    result = getattr(portes_cli, name)
    fields = {field.name for field in dataclasses.fields(result) if field.name[0] != "_"}
    assert fields - set(documented_names(sections(result)["Attributes"])) == set()


@pytest.mark.parametrize("name", [x for x in FUNCTIONS if typing.get_overloads(FUNCTIONS[x])])
def test_each_overload_has_the_keywords_of_the_function(name):
    narrowed = dict.fromkeys(("data", "each", "by", "return"))
    for overload in typing.get_overloads(FUNCTIONS[name]):
        assert types_of(overload) | narrowed == types_of(FUNCTIONS[name]) | narrowed


@every_function
def test_the_command_has_the_defaults_of_the_function(name):
    command = typer.main.get_command(build_app()).commands["test" if name == "portest" else name]
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    options = {x.name: x.default for x in command.params if x.name in parameters}
    assert len(options) >= 4
    assert options == {key: parameters[key].default for key in options}
