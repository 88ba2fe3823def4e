"""Every kind of warning and error. `make docs` writes docs/warnings.md from this."""

from typing import NamedTuple


class Kind(NamedTuple):
    cause: str
    remedy: str
    flags: tuple[str, ...] = ()


KINDS: dict[str, Kind] = {}
