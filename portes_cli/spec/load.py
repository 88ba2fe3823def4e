"""Finding the spec that a user names."""

import os
import sys
from collections.abc import Mapping

from portes_cli import limits
from portes_cli.errors import UsageError
from portes_cli.spec.document import load_document
from portes_cli.spec.fields import canonical
from portes_cli.spec.parse import parse_spec
from portes_cli.spec.shorthand import EXAMPLES, parse_shorthand
from portes_cli.spec.types import Spec


def load_spec(source: object, **overrides: object) -> Spec:
    """From a mapping, a shorthand, the path of a YAML or JSON file, or `-` for standard input.

    Overrides that are not None replace the keys of the same name.
    """
    if source is None or isinstance(source, Mapping):
        return parse_spec(_overridden(source or {}, overrides))
    if not isinstance(source, str | os.PathLike):
        raise UsageError(
            f"a model is a shorthand, a path or a mapping, not {type(source).__name__}"
        )
    name = os.fspath(source)
    if not name.strip():
        raise UsageError(f"the model is empty; name a spec file, or write one like {EXAMPLES[0]}")
    try:
        document = parse_shorthand(name) or load_document(_read(name))
        if document is None:
            raise UsageError("the spec is empty; write a model in it, such as `ar: [0.5]`")
        return parse_spec(_overridden(document, overrides))
    except UsageError as error:
        raise UsageError(f"{'standard input' if name == '-' else name}: {error}") from None


def _overridden(document: object, overrides: Mapping[str, object]) -> object:
    given = {key: value for key, value in overrides.items() if value is not None}
    if not given or not isinstance(document, Mapping):
        return document
    # New coefficients imply a new order.
    replaced = {*given, *(order for key, order in (("ar", "p"), ("ma", "q")) if key in given)}
    return {k: v for k, v in document.items() if canonical(k) not in replaced} | given


def _read(path: str) -> bytes:
    if path == "-" and sys.stdin is None:
        raise UsageError("it is closed; name a spec file")
    try:
        if path == "-":
            return sys.stdin.buffer.read(limits.MAX_SPEC_BYTES + 1)
        with open(path, "rb") as file:
            return file.read(limits.MAX_SPEC_BYTES + 1)
    except FileNotFoundError:
        if path.lower().endswith((".yaml", ".yml", ".json")):
            raise UsageError("no such spec file; check the path") from None
        raise UsageError(
            f"neither a spec file nor a shorthand; write one like {', '.join(EXAMPLES)}"
        ) from None
    except OSError as error:
        raise UsageError(f"cannot read the spec: {error.strerror}; check the path") from None
