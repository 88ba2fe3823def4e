"""The result of `portes invertq`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.results.base import OUTPUT_SCHEMA, Records, Result
from portes_cli.results.report import Report, Table, number

_MOST_ROOTS = 24


class Polynomial(NamedTuple):
    """One polynomial. It is `ok` when every eigenvalue of its companion matrix is inside 1.

    The first `unit_roots` eigenvalues are expected to be 1, and count for neither that nor
    `max_modulus`.
    """

    part: str
    max_modulus: float
    ok: bool
    eigenvalues: tuple[complex, ...]
    unit_roots: int = 0

    @property
    def property_name(self) -> str:
        return "invertible" if self.part.endswith("ma") else "stationary"


def _complex(value: complex) -> str:
    if abs(value.imag) <= 1e-7 * abs(value):
        return number(value.real + 0.0)
    real = value.real if abs(value.real) > 1e-12 * abs(value) else 0
    return f"{number(real)} {'+' if value.imag > 0 else '-'} {number(abs(value.imag))}i"


def _modulus(value: float) -> str:
    """With enough digits to show on which side of 1 it lies."""
    return f"{value:.6f}" if value == 1 or abs(value - 1) > 1e-6 else repr(value)


@dataclass(frozen=True, repr=False)
class RootsResult(Result):
    """Whether a model is stationary and invertible.

    Attributes
    ----------
    ok : bool
        Whether it is both.
    equation : str
        The model in the backshift operator B.
    rows : tuple of Polynomial
        Each with ``part, max_modulus, ok, eigenvalues, unit_roots``.
    impulse : ndarray or None
        The weights Ψ₀..Ψ_N, of shape (N + 1,) or (N + 1, k, k), if they were asked for.
    notes, warnings : tuple of str
        Remarks, and warnings about the model.
    """

    equation: str
    rows: tuple[Polynomial, ...]
    impulse: Floats | None = field(compare=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def ok(self) -> bool:
        return all(row.ok for row in self.rows)

    def records(self) -> Records:
        fields = {"part": str, "max_modulus": float, "ok": bool}
        return Records(fields, [row[:3] for row in self.rows])

    def to_dict(self) -> dict[str, Any]:
        rows = [
            row._asdict()
            | {
                "eigenvalues": [
                    {"real": z.real, "imag": z.imag, "modulus": abs(z)} for z in row.eigenvalues
                ]
            }
            for row in self.rows
        ]
        impulse = {} if self.impulse is None else {"impulse": self.impulse.tolist()}
        head = {"schema": OUTPUT_SCHEMA, "equation": self.equation, "ok": self.ok}
        return head | {"results": rows} | impulse | {"notes": list(self.notes)}

    def report(self) -> Report:
        tables = [self._summary_table(), self._roots_table()] if self.rows else []
        if self.impulse is not None:
            tables.append(_impulse_table(self.impulse))
        title, facts = "Stationarity and invertibility", [("Model", self.equation)]
        return Report(title, facts, tables, self.notes, self._verdict(), self.ok)

    def _summary_table(self) -> Table:
        rows = [
            (row.part, _modulus(row.max_modulus), ("" if row.ok else "not ") + row.property_name)
            for row in self.rows
        ]
        failing = frozenset(i for i, row in enumerate(self.rows) if not row.ok)
        return Table(("part", "largest modulus", "verdict"), rows, "<><", failing)

    def _roots_table(self) -> Table:
        rows = []
        for part, _, _, eigenvalues, _ in self.rows:
            for index, value in enumerate(eigenvalues[:_MOST_ROOTS]):
                root = _complex(1 / value) if abs(value) > 1e-12 else "none"
                rows.append(("" if index else part, _complex(value), f"{abs(value):.6f}", root))
            if (more := len(eigenvalues) - _MOST_ROOTS) > 0:
                rows.append(("", f"{more} smaller", "", ""))
        return Table(("part", "eigenvalue", "modulus", "root (1/eigenvalue)"), rows, "<>>>")

    def _verdict(self) -> str:
        failing = [row for row in self.rows if not row.ok]
        if expected := sum(row.unit_roots for row in self.rows):
            roots = f"the {expected} expected unit root{'s' * (expected > 1)}"
            if not failing:
                return f"Stationary but for {roots}: every other eigenvalue has a modulus below 1."
            largest = _modulus(failing[0].max_modulus)
            return f"Not stationary: beside {roots}, an eigenvalue has modulus {largest}."
        if not failing:
            return "Stationary and invertible: every eigenvalue has a modulus below 1."
        lost = " and ".join(dict.fromkeys(f"not {row.property_name}" for row in failing))
        causes = "; ".join(
            f"{row.part} has a unit root"
            if row.max_modulus == 1
            else f"{row.part} has an eigenvalue of modulus {_modulus(row.max_modulus)}"
            for row in failing
        )
        return f"{lost.capitalize()}: {causes}."


def _impulse_table(weights: Floats) -> Table:
    if weights.ndim == 1:
        rows = [(str(lag), number(value, 6)) for lag, value in enumerate(weights.tolist())]
        return Table(("lag", "Ψ weight"), rows, ">>")
    k = weights.shape[1]
    cells = [
        ("" if i else str(lag), f"y{i + 1}", *(number(value, 6) for value in row))
        for lag, matrix in enumerate(weights.tolist())
        for i, row in enumerate(matrix)
    ]
    return Table(("lag", "Ψ of", *(f"e{j + 1}" for j in range(k))), cells, "><" + ">" * k)
