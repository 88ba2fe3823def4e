"""Reading the values of one mapping of a spec, with errors that name the key and the rule."""

import math
import re
import reprlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError, suggest

SCHEMA = 1
Document: TypeAlias = dict[str, Any]

# What R and statsmodels call things, where the nearest spelling would mislead.
_FOREIGN_KEYS = {
    "order": "give the orders as p, d and q",
    "seasonal_order": "write seasonal: {p: 0, d: 1, q: 1, period: 12}",
    "phi": "did you mean 'ar'?",
    "theta": "did you mean 'ma'?",
    "sigma": "did you mean 'cov'?",
    "xreg": "did you mean 'exog'?",
}


def canonical(key: object) -> str:
    return str(key).strip().lower().replace("-", "_")


def _plain(value: object) -> object:
    """Through the Python API, values may be arrays, or lists of them."""
    if isinstance(value, list | tuple):
        return [item.tolist() if hasattr(item, "tolist") else item for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 1e308 and math.isfinite(value)


def _shape(value: object, depth: int = 0) -> tuple[int, ...] | None:
    """The shape of nested lists of numbers; None if they are ragged or hold anything else."""
    if not isinstance(value, list | tuple):
        return () if _is_number(value) else None
    shapes = {_shape(item, depth + 1) for item in value} if depth < 3 else {None}
    inner = shapes.pop() if shapes else ()
    return None if shapes or inner is None else (len(value), *inner)


class Fields:
    """A mapping whose keys may be in any case. `sizes` collects the k that each value implies."""

    def __init__(self, mapping: object, path: str = "", sizes: dict[str, int] | None = None):
        if not isinstance(mapping, Mapping):
            where = f"{path.rstrip('.')}:" if path else "a spec"
            raise UsageError(f"{where} must hold `key: value` pairs, not {reprlib.repr(mapping)}")
        self._path = path
        self.sizes = {} if sizes is None else sizes
        self._values: dict[str, object] = {}
        for written, value in mapping.items():
            key = canonical(written)
            if key in self._values:
                raise UsageError(f"the key {path + key!r} is repeated", "keep one")
            self._values[key] = _plain(value)

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def raw(self, key: str) -> object:
        return self._values.get(key)

    def allow(self, keys: Collection[str], owner: str) -> None:
        for key in self._values:
            if key not in keys:
                name = reprlib.repr(self._path + key)
                remedy = _FOREIGN_KEYS.get(key) or suggest(key, keys)
                if ":" in key:
                    remedy = "put a space after the colon"
                raise UsageError(f"unknown key {name} for {owner}", remedy)

    def fail(self, key: str, rule: str) -> UsageError:
        found = f", not {reprlib.repr(self._values[key])}" if key in self else ""
        remedy = "drop the quotes" if re.fullmatch(r"[-+.\d]+", self.word(key) or "") else ""
        return UsageError(f"{self._path}{key}: {rule}{found}", remedy)

    def nested(self, key: str, keys: Collection[str]) -> "Fields":
        fields = Fields(self._values[key], f"{self._path}{key}.", self.sizes)
        fields.allow(keys, key)
        return fields

    def entries(self, key: str, keys: Collection[str], example: str) -> list["Fields"]:
        """A list of mappings, or a lone one."""
        items = self._listed(key)
        if not all(isinstance(item, Mapping) for item in items):
            raise self.fail(key, f"must be a list such as {example}")
        entries = [Fields(item, f"{self._path}{key}.", self.sizes) for item in items]
        for entry in entries:
            entry.allow(keys, key)
        return entries

    def word(self, key: str) -> str | None:
        value = self.raw(key)
        return value.strip().lower().replace("_", "-") if isinstance(value, str) else None

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """One of the choices; the first if the key is absent."""
        if key not in self:
            return choices[0]
        if (word := self.word(key)) in choices:
            return str(word)
        remedy = suggest(word or "", choices)
        raise UsageError(f"{self._path}{key}: unknown value {reprlib.repr(self.raw(key))}", remedy)

    def _whole(self, key: str, value: object, least: int, most: int) -> int:
        if _is_number(value) and isinstance(value, int | float) and value == int(value) >= least:
            limits.within(int(value), most, self._path + key, "use a smaller value")
            return int(value)
        raise self.fail(key, f"must be a whole number of at least {least}")

    def count(self, key: str, default: int, least: int = 0, most: int = limits.MAX_ORDER) -> int:
        return self._whole(key, self.raw(key), least, most) if key in self else default

    def counts(self, key: str, least: int, most: int) -> tuple[int, ...]:
        return tuple(self._whole(key, item, least, most) for item in self._listed(key))

    def names(self, key: str) -> tuple[str, ...]:
        items = self._listed(key)
        if not all(isinstance(item, str | int) for item in items):
            raise self.fail(key, "must list column names, in quotes if they look like numbers")
        if len(set(items)) < len(items):
            raise self.fail(key, "must name each column once")
        return tuple(map(str, items))

    def _listed(self, key: str) -> Sequence[object]:
        value = self.raw(key)
        return () if value is None else value if isinstance(value, list | tuple) else (value,)

    def _array(self, key: str, rule: str, dimensions: Collection[int]) -> Floats:
        shape = _shape(self.raw(key))
        if shape is None or len(shape) not in dimensions:
            raise self.fail(key, rule)
        return np.array(self.raw(key), dtype=float)

    def number(self, key: str, positive: bool = False) -> float | None:
        if key not in self:
            return None
        value = float(self._array(key, "must be a number", (0,)))
        if positive and value <= 0:
            raise self.fail(key, "must be above 0")
        return value

    def numbers(self, key: str) -> tuple[float, ...] | None:
        if key not in self:
            return None
        values = self._array(key, "must be a number or a list of numbers", (0, 1))
        return tuple(values.ravel().tolist())

    def vector(self, key: str) -> Floats | None:
        """One number for all the series, or one each."""
        if (values := self.numbers(key)) is None:
            return None
        self.imply_size(key, len(values))
        return np.array(values)

    def imply_size(self, key: str, size: int) -> None:
        if not size:
            raise self.fail(key, "must hold one number, or one for each series")
        if size > 1:
            self.sizes[self._path + key] = size

    def polynomial(self, key: str) -> Floats | None:
        if key not in self:
            return None
        rule = "must be a list of square matrices of one size, written row by row, or of numbers"
        values = self._array(key, rule, (0, 1, 2, 3))
        if not values.size:
            return None
        if values.ndim < 2:
            values = values.reshape(-1, 1, 1)
        elif values.ndim == 2:
            values = values[None]
        if values.shape[1] != values.shape[2]:
            raise self.fail(key, rule)
        self.sizes[self._path + key] = values.shape[1]
        return values

    def columns(self, key: str) -> Floats | None:
        """A matrix with a row for each series. A plain list is its only column."""
        if key not in self:
            return None
        rule = "must be a matrix with a row for each series, or a list with a number for each"
        values = self._array(key, rule, (1, 2))
        if not values.size:
            raise self.fail(key, rule)
        self.sizes[self._path + key] = len(values)
        return values.reshape(len(values), -1)

    def covariance(self, key: str) -> Floats | None:
        if key not in self:
            return None
        rule = "must be a variance, or a square matrix written row by row"
        matrix = np.atleast_2d(self._array(key, rule, (0, 1, 2)))
        if matrix.shape[0] != matrix.shape[1]:
            raise self.fail(key, rule)
        self.sizes[self._path + key] = len(matrix)
        if (np.diag(matrix) <= 0).any():
            raise self.fail(key, "must be positive definite, with every variance above 0")
        deviations = np.sqrt(np.diag(matrix))
        with np.errstate(over="ignore"):
            correlations = np.clip(matrix / deviations / deviations[:, None], -2, 2)
        if np.abs(correlations - correlations.T).max() > 1e-9:
            raise self.fail(key, "must be symmetric")
        if np.linalg.eigvalsh(correlations)[0] <= 1e-14:
            raise self.fail(key, "must be positive definite")
        return matrix
