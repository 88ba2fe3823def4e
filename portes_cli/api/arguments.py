"""Checks on plain arguments. Messages name the flag, which the keyword mirrors."""

import math
import operator
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from portes_cli import limits
from portes_cli.errors import UsageError, suggest
from portes_cli.models.base import Spec


def listed(value: Any) -> list[Any]:
    """None, one item or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def comma_separated(value: Any) -> list[Any]:
    """The same, with text split at its commas."""
    items: list[Any] = []
    for item in listed(value):
        items += [part.strip() for part in item.split(",")] if isinstance(item, str) else [item]
    return items


def whole(flag: str, value: Any, least: int, most: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise UsageError(f"{flag} must be a whole number, not {value!r}") from None
    if number < least:
        raise UsageError(f"{flag} must be at least {least}, not {number}")
    if most is not None:
        limits.within(number, most, flag, "use a smaller value")
    return number


def choice(flag: str, value: str, choices: Sequence[str]) -> str:
    word = str(value).lower().replace("_", "-")
    if word not in choices:
        raise UsageError(f"{flag} cannot be {value!r}", suggest(word, choices))
    return word


def level(alpha: Any) -> float:
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise UsageError(f"--alpha must lie between 0 and 1, such as 0.05, not {alpha!r}")
    return float(alpha)


def degrees_of_freedom(innov: str | None, dft: float | None) -> float | None:
    """--dft, which goes with the t distribution and with no other."""
    if innov == "t" and dft is None:
        raise UsageError(
            "t innovations need their degrees of freedom", "add --dft, such as --dft 5"
        )
    if dft is not None and innov != "t":
        raise UsageError("--dft sets the degrees of freedom of the t distribution", "add --innov t")
    if dft is not None and not (isinstance(dft, Real) and 0 < float(dft) < math.inf):
        raise UsageError(f"--dft must be a number above 0, not {dft!r}")
    return dft


def lag_list(value: Any) -> tuple[int, ...] | None:
    """From numbers, or from text such as 5,10 or 5:30:5 or 1:5, ends included."""
    lags: set[int] = set()
    for item in comma_separated(value):
        try:
            parts = [int(part) for part in item.split(":")] if isinstance(item, str) else [item]
            first, last, step = {1: [*parts, *parts, 1], 2: [*parts, 1], 3: parts}[len(parts)]
        except (ValueError, KeyError):
            raise UsageError(
                f"--lags cannot be {item!r}", "write whole numbers such as 5,10 or 1:5 or 5:30:5"
            ) from None
        first, last = (whole("--lags", end, 1, limits.MAX_LAG_SPAN) for end in (first, last))
        if step < 1 or last < first:
            raise UsageError(f"--lags {item} holds no lag", "write it as first:last:step, rising")
        lags.update(range(first, last + 1, step))
    if value is not None and not lags:
        raise UsageError("--lags is empty", "give at least one lag")
    return tuple(sorted(lags)) or None


def spec_from(source: Any, **overrides: object) -> Spec:
    from portes_cli.models.loading import load_spec

    return load_spec(source.to_spec() if hasattr(source, "to_spec") else source, **overrides)
