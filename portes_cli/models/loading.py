"""From what a user names to a checked `Spec`, through the registry."""

import os
import sys
from collections.abc import Mapping
from dataclasses import replace

from portes_cli import limits
from portes_cli.errors import UsageError
from portes_cli.models import FAMILIES, families_by_name, shorthand_examples
from portes_cli.models.base import Model, Spec
from portes_cli.spec.document import load_document
from portes_cli.spec.fields import SCHEMA, Document, Fields, canonical
from portes_cli.spec.innovations import read_innovations
from portes_cli.spec.record import FitRecord

# `fit` holds the `FitRecord` of a fitted spec, and its likelihood and criteria for people to read.
_COMMON_KEYS = ("innovations", "schema", "fit")


def load_spec(source: object, **overrides: object) -> Spec:
    """From a mapping, a shorthand, the path of a YAML or JSON file, or `-` for standard input.

    Text in braces is the spec itself. Overrides that are not None replace their keys.
    """
    if source is None or isinstance(source, Mapping):
        return parse_spec(_overridden(source or {}, overrides))
    if not isinstance(source, str | os.PathLike):
        raise UsageError(
            f"a model cannot be of type {type(source).__name__}",
            "give a shorthand, a path or a mapping",
        )
    name = os.fspath(source)
    if not name.strip():
        raise UsageError("the model is empty", "name a spec file, or write one like ar(2)")
    inline = name.lstrip().startswith("{") and not os.path.exists(name)
    try:
        if inline:
            document = load_document(os.fsencode(name))
        else:
            document = parse_shorthand(name) or load_document(_read(name))
        if document is None:
            raise UsageError("the spec is empty", "write a model in it, such as `ar: [0.5]`")
        return parse_spec(_overridden(document, overrides))
    except UsageError as error:
        place = "the spec in braces" if inline else "standard input" if name == "-" else name
        told = error.message
        raise UsageError(f"{place}: {told.cause}", told.remedy, told.kind) from None


def parse_shorthand(text: str) -> Document | None:
    """The document that a shorthand stands for; None if the text is no shorthand."""
    text = "".join(text.lower().split())
    for family in FAMILIES:
        if family.claims(text):
            return family.spec_class().expand(text)
    return None


def parse_spec(document: object) -> Spec:
    fields = Fields(document)
    if fields.count("schema", SCHEMA, least=1, most=10**9) > SCHEMA:
        raise fields.fail("schema", f"upgrade portes: this release reads schema {SCHEMA}")
    families = families_by_name()
    model = fields.choice("model", list(families))
    family = families[model].spec_class()
    fields.allow(("model", *family.keys(model), *_COMMON_KEYS), f"model {model}")
    spec = replace(family.read(model, fields), innovations=read_innovations(fields))
    spec = replace(spec, k=_common_size(fields, spec), fit_record=FitRecord.read(fields))
    spec.check_size(spec.k or 1)
    return spec


def white_noise_spec(k: int) -> Spec:
    """No model, as one that can be given regressors and terms."""
    return parse_spec({"model": "arima"} if k == 1 else {"model": "var", "p": 0})


def require_coefficients(spec: Model) -> None:
    """Refuse a spec that gives only a structure to be estimated."""
    if missing := spec.missing_coefficients():
        raise UsageError(
            f"the model gives no values for {', '.join(missing)}",
            "write the coefficients in the spec, or get them from `portes fit DATA --model ... "
            "-o fitted.yaml`",
        )


def _common_size(fields: Fields, spec: Spec) -> int | None:
    if not fields.sizes:
        return None
    (first, k), *others = fields.sizes.items()
    for key, size in others:
        if size != k:
            raise UsageError(
                f"{key}: is for {size} series, but {first} is for {k}",
                "give every matrix and vector one size",
            )
    if k > 1 and not spec.multivariate:
        raise UsageError(
            f"{first}: is for {k} series, but model {spec.model} takes one", "use var or arima"
        )
    limits.within(k, limits.MAX_COMPONENTS, f"{first}: the number of series", "use fewer")
    return k


def _overridden(document: object, overrides: Mapping[str, object]) -> object:
    given = {key: value for key, value in overrides.items() if value is not None}
    if not given or not isinstance(document, Mapping):
        return document
    # New coefficients imply a new order.
    replaced = {*given, *(order for key, order in (("ar", "p"), ("ma", "q")) if key in given)}
    return {k: v for k, v in document.items() if canonical(k) not in replaced} | given


def _read(path: str) -> bytes:
    if path == "-" and sys.stdin is None:
        raise UsageError("it is closed", "name a spec file")
    try:
        if path == "-":
            return sys.stdin.buffer.read(limits.MAX_SPEC_BYTES + 1)
        with open(path, "rb") as file:
            return file.read(limits.MAX_SPEC_BYTES + 1)
    except FileNotFoundError:
        if path.lower().endswith((".yaml", ".yml", ".json")):
            raise UsageError("no such spec file", "check the path") from None
        raise UsageError(
            "neither a spec file nor a shorthand",
            f"write one like {', '.join(shorthand_examples())}",
        ) from None
    except OSError as error:
        raise UsageError(f"cannot read the spec: {error.strerror}", "check the path") from None
