"""The grammar of shorthands such as arima(0,1,1)(0,1,1)[12]. Each family gives them a meaning."""

import re
from typing import NamedTuple

_ARGUMENTS = r"\(([a-z0-9,]*)\)"
_CALL = rf"([a-z]+)(?:{_ARGUMENTS}(?:x?{_ARGUMENTS})?)?(?:\[(\d{{1,9}})\])?"


class Call(NamedTuple):
    name: str
    arguments: list[int | str]
    seasonal: list[int | str]
    period: int | None

    @property
    def is_plain(self) -> bool:
        return not self.seasonal and self.period is None


def _arguments(text: str | None) -> list[int | str]:
    items = [] if text is None else text.split(",")
    return [int(item) if item.isdigit() and len(item) < 10 else item for item in items]


def read_call(text: str) -> Call:
    """Text that is no call gets an empty name."""
    match = re.fullmatch(_CALL, text)
    if match is None:
        return Call("", [], [], None)
    period = None if match[4] is None else int(match[4])
    return Call(match[1], _arguments(match[2]), _arguments(match[3]), period)
