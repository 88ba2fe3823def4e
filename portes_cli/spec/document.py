"""The bytes of a spec file into plain mappings, lists and scalars, within the limits."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from portes_cli import limits
from portes_cli.errors import UsageError

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def load_document(raw: bytes) -> object:
    documents = load_documents(raw)
    if len(documents) > 1:
        raise UsageError("the file holds several YAML documents", "keep one model in a file")
    return documents[0] if documents else None


def load_documents(raw: bytes) -> list[object]:
    limits.within(len(raw), limits.MAX_SPEC_BYTES, "the size in bytes", "is this a model spec?")
    text = _decode(raw)
    if text.lstrip().startswith("{"):
        # YAML refuses some JSON: tabs as indentation, and keys with no space after the colon.
        import json

        try:
            return [_within_limits(json.loads(text, object_pairs_hook=_mapping))]
        except UsageError:
            raise
        except (ValueError, RecursionError):
            pass
    return _load_yaml(text)


def _within_limits(document: object) -> object:
    """For JSON, the limits that YAML meets while it is being built."""
    level, depth, values = [document], 0, 0
    while level:
        values += len(level)
        limits.within(depth, limits.MAX_SPEC_DEPTH, "the nesting", "flatten it")
        limits.within(values, limits.MAX_SPEC_VALUES, "the number of values", "use a smaller model")
        nested = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level, depth = list(chain.from_iterable(nested)), depth + 1
    return document


def _decode(raw: bytes) -> str:
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise UsageError("this is not text", "save the spec as YAML in UTF-8")


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise UsageError(f"the key {key[:60]!r} is repeated", "keep one")
        mapping[key] = value
    return mapping


def _load_yaml(text: str) -> list[object]:
    import yaml

    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return _Builder(events).documents()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise UsageError(
            f"broken YAML{place}: {problem}", "check the brackets, and indent with spaces"
        ) from None


class _Builder:
    """Builds values from YAML's events, so no tag can construct an object or run code."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = ((type(event).__name__, event) for event in events)
        self._anchors: dict[str, tuple[object, int]] = {}
        self._aliases = self._values = 0

    def documents(self) -> list[object]:
        documents = [
            self._value(*next(self._events), depth=0)
            for kind, _ in self._events
            if kind == "DocumentStartEvent"
        ]
        return [document for document in documents if document is not None]

    def _value(self, kind: str, event: Any, depth: int) -> object:
        line = event.start_mark.line + 1
        limits.within(depth, limits.MAX_SPEC_DEPTH, f"line {line}: the nesting", "flatten it")
        if kind == "AliasEvent":
            return self._alias(event.anchor, line)
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":seq", ":map")):
            raise UsageError(f"line {line}: a spec is plain data", f"remove the tag {event.tag!r}")
        before = self._values
        self._count(1)
        value: object
        if kind == "ScalarEvent":
            value = event.value if event.style else _scalar(event.value)
        elif kind == "SequenceStartEvent":
            value = [self._value(*item, depth + 1) for item in self._until("SequenceEndEvent")]
        else:
            value = _mapping([self._pair(*key, depth) for key in self._until("MappingEndEvent")])
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _until(self, end: str) -> Iterator[tuple[str, Any]]:
        while (item := next(self._events))[0] != end:
            yield item

    def _pair(self, kind: str, key: Any, depth: int) -> tuple[str, object]:
        if kind != "ScalarEvent":
            raise UsageError(f"line {key.start_mark.line + 1}: a key must be a plain name")
        return key.value, self._value(*next(self._events), depth + 1)

    def _alias(self, anchor: str, line: int) -> object:
        if anchor not in self._anchors:
            raise UsageError(f"line {line}: the alias *{anchor} has no finished anchor before it")
        self._aliases += 1
        limits.within(
            self._aliases, limits.MAX_SPEC_ALIASES, "the number of aliases", "write the values out"
        )
        value, size = self._anchors[anchor]
        self._count(size)
        return value

    def _count(self, values: int) -> None:
        self._values += values
        limits.within(
            self._values, limits.MAX_SPEC_VALUES, "the number of values", "use a smaller model"
        )


def _scalar(text: str) -> object:
    """Numbers as people write them (1e-3 too). Words such as `no` and `on` stay words."""
    if text in ("", "~", "null"):
        return None
    number = text.replace("−", "-")
    if len(number) > 400 or not re.fullmatch(_NUMBER, number, re.ASCII):
        return text
    return int(number) if number.lstrip("+-").isdigit() else float(number)
