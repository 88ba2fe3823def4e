"""Loads the compiled library. ctypes releases the GIL for the length of each call."""

import ctypes
import os
from ctypes import c_char_p, c_double, c_int64, c_void_p
from functools import cache
from types import SimpleNamespace
from typing import Any

from portes_cli.errors import PortesError, UsageError

_NAME = "libportes.dll" if os.name == "nt" else "libportes.so"
_INTERFACE_VERSION = 6  # as in src/kernel.h
PAUSED = 1  # what an entry returns to be called again, so that Python can see a Ctrl-C
_REBUILD = "install portes again with pip, or run `make kernel` in a checkout"
_REPORT = "this is a bug in portes, so please report it with the model and the length of the series"
# By the codes of src/kernel.h.
_FAILURES = {
    -1: ("the compiled kernel lacks this model's likelihood", _REBUILD),
    -2: ("the compiled kernel cannot simulate this model", _REPORT),
    -3: ("the compiled kernel needed more workspace than it declared", _REPORT),
}


def _fields(names: str, kind: Any) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class ModelStruct(ctypes.Structure):
    """`Model` of src/kernel.h."""

    _fields_ = (
        *_fields("family count k n fixed profiled", c_int64),
        *_fields("series regressors settings constants", c_void_p),
    )


class SearchStruct(ctypes.Structure):
    """`Search` of src/kernel.h."""

    _fields_ = (
        *_fields("jobs tries iterations member member_step", c_int64),
        ("tolerance", c_double),
        *_fields("lower upper starts points values curvatures converged", c_void_p),
        *_fields("job turn", c_int64),
        ("workspace", c_void_p),
    )


class StepwiseStruct(ctypes.Structure):
    """`Stepwise` of src/kernel.h."""

    _fields_ = (
        *_fields("d seasonal_d has_drift iterations starts_warm", c_int64),
        *_fields("coarse_tolerance fine_tolerance ar_bound ma_bound surcharge", c_double),
        *_fields("members most", c_int64),
        *_fields("without_constant with_constant ranges penalties offsets", c_void_p),
        *_fields("criteria terms points", c_void_p),
        *_fields("member has_begun is_due", c_int64),
    )


# The functions of src/entries.c, and a namespace of them at one width.
Entries = SimpleNamespace
_ARGUMENTS: dict[str, tuple[Any, ...]] = {
    "family": (c_char_p,),
    "workspace": (c_void_p, c_int64),
    "minimise": (c_void_p, c_void_p),
    "stepwise_workspace": (c_void_p,),
    "stepwise": (c_void_p, c_void_p, c_int64),
    "roots": (c_void_p, c_void_p, c_void_p, c_int64, c_void_p, c_void_p),
    "values": (c_void_p, c_void_p, c_int64, c_void_p, c_void_p),
    "outputs": (c_void_p, c_void_p, c_void_p, c_int64, c_void_p, c_int64, c_void_p),
    "generate": (c_void_p, c_void_p, c_void_p, c_int64, c_void_p),
}


def _matches(library: ctypes.CDLL) -> bool:
    """Whether it was built from the kernel.h that this file repeats."""
    if not hasattr(library, "portes_layout"):
        return False
    ours = {"version": _INTERFACE_VERSION}
    for struct in (ModelStruct, SearchStruct, StepwiseStruct):
        name = struct.__name__.removesuffix("Struct")
        ours[name] = ctypes.sizeof(struct)
        ours |= {f"{name}.{key}": getattr(struct, key).offset for key, *_ in struct._fields_}
    theirs = ctypes.CFUNCTYPE(c_int64, c_char_p)(("portes_layout", library))
    return all(theirs(name.encode()) == value for name, value in ours.items())


@cache
def load() -> ctypes.CDLL:
    # The variable lets `make sanitize` put an instrumented build in its place.
    path = os.environ.get("PORTES_KERNEL") or os.path.join(os.path.dirname(__file__), _NAME)
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        raise UsageError(f"the compiled kernel did not load ({error})", _REBUILD) from None
    if not _matches(library):
        raise UsageError(f"the compiled kernel {path} is from another version of portes", _REBUILD)
    return library


def _checked(result: int, *_: object) -> int:
    if result < 0:
        raise PortesError(*_FAILURES[result])
    return result


@cache
def widths() -> tuple[int, ...]:
    """Those that this processor can run, from the portable one up."""
    widest = ctypes.CFUNCTYPE(c_int64)(("portes_widest", load()))()
    return tuple(width for width in (2, 4, 8) if width <= widest)


@cache
def _entries(width: int) -> Entries:
    found: dict[str, Any] = {}
    for name, arguments in _ARGUMENTS.items():
        found[name] = ctypes.CFUNCTYPE(c_int64, *arguments)((f"portes_{name}_{width}", load()))
        found[name].errcheck = _checked
    return Entries(**found)


def entries_for(lanes: int) -> Entries:
    """The narrowest width that holds so many lanes, or the widest: spare lanes cost cache."""
    available = widths()
    return _entries(next((width for width in available if width >= lanes), available[-1]))
