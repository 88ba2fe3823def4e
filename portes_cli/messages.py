"""A warning or an error as data. `catalogue.py` lists the kinds."""

import re
from collections.abc import Callable
from functools import cache
from typing import Self


class Message(str):
    """Its text is "cause; remedy". The `kind` is the same whatever the series and the numbers."""

    kind: str
    cause: str
    remedy: str

    def __new__(cls, kind: str, cause: str, remedy: str = "") -> Self:
        message = super().__new__(cls, f"{cause}; {remedy}" if remedy else cause)
        message.kind, message.cause, message.remedy = kind, cause, remedy
        return message

    def __reduce__(self) -> tuple[Callable[[str, str, str], "Message"], tuple[str, str, str]]:
        return _unpickled, (self.kind, self.cause, self.remedy)

    @property
    def flags(self) -> tuple[str, ...]:
        """Those that the remedy calls for."""
        return tuple(dict.fromkeys(re.findall(r"(?<![\w-])--[a-z][a-z-]*", self.remedy)))


def _unpickled(kind: str, cause: str, remedy: str) -> Message:
    register_with_yaml()
    return Message(kind, cause, remedy)


@cache
def register_with_yaml() -> None:
    """PyYAML goes by exact type: it would refuse a Message, or dump it as a Python object."""
    import yaml

    for name in ("Dumper", "SafeDumper", "CDumper", "CSafeDumper"):
        if dumper := getattr(yaml, name, None):
            dumper.add_representer(Message, lambda own, text: own.represent_str(str(text)))
