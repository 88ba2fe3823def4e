"""Warnings, each with a kind by which a batch groups them."""

from typing import Self


class Caution(str):
    """The text of a warning. Its `kind` names the cause, whatever the series and the numbers."""

    kind: str

    def __new__(cls, kind: str, text: str) -> Self:
        caution = super().__new__(cls, text)
        caution.kind = kind
        return caution

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.kind, str(self))
