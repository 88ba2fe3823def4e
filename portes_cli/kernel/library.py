"""Loads the compiled library. ctypes releases the GIL for the length of each call."""

import ctypes
import os
from ctypes import c_char_p, c_double, c_int64, c_void_p
from functools import cache
from typing import Any, NamedTuple

from portes_cli.errors import UsageError

_NAME = "libportes.dll" if os.name == "nt" else "libportes.so"


def _fields(names: str, kind: Any) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class ModelStruct(ctypes.Structure):
    """`Model` of src/kernel.h."""

    _fields_ = (
        *_fields("family count k n fixed", c_int64),
        *_fields("series regressors settings constants", c_void_p),
    )


class SearchStruct(ctypes.Structure):
    """`Search` of src/kernel.h."""

    _fields_ = (
        *_fields("jobs rivals iterations member member_step", c_int64),
        ("tolerance", c_double),
        *_fields("lower upper starts points values curvatures converged", c_void_p),
        *_fields("job turn", c_int64),
        ("room", c_void_p),
    )


class Entries(NamedTuple):
    """The functions of src/entries.c at one width."""

    family: Any
    room: Any
    minimise: Any
    values: Any
    outputs: Any
    generate: Any


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "family": (c_int64, c_char_p),
    "room": (c_int64, c_void_p, c_int64),
    "minimise": (c_int64, c_void_p, c_void_p),
    "values": (None, c_void_p, c_void_p, c_int64, c_void_p, c_void_p),
    "outputs": (None, c_void_p, c_void_p, c_void_p, c_int64, c_void_p, c_int64, c_void_p),
    "generate": (None, c_void_p, c_void_p, c_void_p, c_int64, c_void_p),
}


@cache
def load() -> ctypes.CDLL:
    # The variable lets `make sanitize` put an instrumented build in its place.
    path = os.environ.get("PORTES_KERNEL") or os.path.join(os.path.dirname(__file__), _NAME)
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        raise UsageError(
            f"the compiled kernel did not load ({error}); install portes again with pip, or run "
            "`make kernel` in a checkout"
        ) from None


@cache
def widths() -> tuple[int, ...]:
    """Those that this processor can run, from the portable one up."""
    widest = ctypes.CFUNCTYPE(c_int64)(("portes_widest", load()))()
    return tuple(width for width in (2, 4, 8) if width <= widest)


@cache
def _entries(width: int) -> Entries:
    found = {
        name: ctypes.CFUNCTYPE(*signature)((f"portes_{name}_{width}", load()))
        for name, signature in _SIGNATURES.items()
    }
    return Entries(**found)


def entries_for(lanes: int) -> Entries:
    """The narrowest width that holds so many lanes, or the widest: spare lanes cost cache."""
    available = widths()
    return _entries(next((width for width in available if width >= lanes), available[-1]))
