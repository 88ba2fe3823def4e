"""A call of `check`, written down so that it can be pasted: as a command, or else as Python."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

_FLAGS = {"columns": "--column"}
_OPPOSITES = {
    "header": "--no-header",
    "day_first": "--month-first",
    "early_stop": "--no-early-stop",
}
_COMMA_SEPARATED = ("outliers", "calendar", "holidays")
_LAST = ("transform", "model", "exog", "calendar", "holidays", "outliers")


class Invocation(NamedTuple):
    files: list[str] | None  # None for data that is in memory
    keywords: Mapping[str, Any]  # those that differ from their defaults

    def changed(self, **keywords: object) -> "Invocation":
        """A value of None takes the keyword out. What is changed has to be estimated again."""
        merged = {**self.keywords, "fixed": None, **keywords}
        return self._replace(keywords={k: v for k, v in merged.items() if v is not None})

    def __str__(self) -> str:
        pairs = sorted(
            self.keywords.items(), key=lambda pair: pair[0] in _LAST and 1 + _LAST.index(pair[0])
        )
        if self.files is None:
            arguments = ["data", *(f"{name}={value!r}" for name, value in pairs)]
            return f"portes_cli.check({', '.join(arguments)})"
        files = [f"./{f}" if f.startswith("-") and f != "-" else f for f in self.files]
        words = [word for name, value in pairs for word in _words(name, value)]
        return shlex.join(["portes", "check", *files, *words])


def _words(name: str, value: object) -> Iterator[str]:
    flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
    if isinstance(value, bool):
        yield flag if value else _OPPOSITES[name]
    elif isinstance(value, Mapping):
        yield from (flag, inline_yaml(value))
    elif name in _COMMA_SEPARATED and isinstance(value, list):
        yield from (flag, ",".join(map(str, value)))
    elif isinstance(value, Iterable) and not isinstance(value, str):
        for item in value:
            yield from (flag, str(item))
    else:
        yield from (flag, os.fspath(value) if isinstance(value, os.PathLike) else str(value))


def inline_yaml(value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        pairs = (f"{inline_yaml(key)}: {inline_yaml(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline_yaml, value))}]"
    is_word = isinstance(value, str) and re.fullmatch(r"[a-z][a-z_-]*", value)
    if is_word and value not in ("true", "false", "null", "yes", "no", "on", "off"):
        return value
    return json.dumps(value, ensure_ascii=False)
