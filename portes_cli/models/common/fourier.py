"""Fourier terms: a smooth season of any period, whole or not, as regressors.

Harmonic j of period s gives sin(2πjt/s) and cos(2πjt/s), named `sinj_s` and `cosj_s`. t numbers the
rows from 1, after any transform.

Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, on harmonic regression.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.models.common.refusals import require_memory
from portes_cli.numerics.least_squares import BASIS_COPIES
from portes_cli.spec.fields import Document, Fields

# Frequencies that agree to this many digits are one, such as 7/168 and 1/24.
_SAME_FREQUENCY_DIGITS = 12


class Season(NamedTuple):
    period: float
    harmonics: int

    def values(self) -> Document:
        whole = self.period == int(self.period)
        return {"period": int(self.period) if whole else self.period, "harmonics": self.harmonics}


class Wave(NamedTuple):
    function: str  # sin or cos
    harmonic: int
    period: float

    @property
    def name(self) -> str:
        return f"{self.function}{self.harmonic}_{self.period:.15g}"

    @property
    def frequency(self) -> float:
        return self.harmonic / self.period

    def angles(self, n: int) -> Floats:
        """At rows 1..n. Whole turns go first, so that a whole period repeats to the last bit."""
        steps = np.fmod(self.harmonic * np.arange(1.0, n + 1), self.period)
        return 2 * math.pi / self.period * steps


class Fourier(NamedTuple):
    seasons: tuple[Season, ...] = ()

    @classmethod
    def read(cls, fields: Fields) -> "Fourier":
        example = "[{period: 12, harmonics: 3}]"
        seasons = tuple(map(_read_season, fields.entries("fourier", Season._fields, example)))
        total = sum(season.harmonics for season in seasons)
        limits.within(total, limits.MAX_HARMONICS, "fourier: the number of harmonics", "use fewer")
        return cls(seasons)

    def values(self) -> list[Document] | None:
        return [season.values() for season in self.seasons] or None

    def harmonics(self, period: float) -> int:
        """A period within a row of it is the same season, as 365 is of 365.25."""
        return max((n for own, n in self.seasons if abs(own - period) < 1), default=0)

    def replaced(self, harmonics: Mapping[float, int]) -> "Fourier":
        """With these harmonics, by period, in place of any that it has of those seasons."""
        new = Fourier(tuple(Season(*pair) for pair in harmonics.items()))
        kept = (season for season in self.seasons if not new.harmonics(season.period))
        return Fourier(tuple(sorted([*kept, *new.seasons])))

    @property
    def waves(self) -> tuple[Wave, ...]:
        return _distinct_waves(self.seasons)[0]

    @property
    def notes(self) -> tuple[str, ...]:
        left_out = _distinct_waves(self.seasons)[1]
        return (f"Left out of the Fourier terms: {'; '.join(left_out)}.",) if left_out else ()

    @property
    def description(self) -> str:
        """Such as `Fourier terms (3 harmonics of 52.18)`."""
        parts = [
            f"{count} harmonic{'s' if count > 1 else ''} of {period:.15g}"
            for period, count in self.seasons
        ]
        return f"Fourier terms ({', '.join(parts)})"

    def slopes_starting_later(self, slopes: Floats, rows: int) -> Floats:
        """Those (waves, k) that give the same curve when t starts so many rows later."""
        own, moved = dict(zip(self.waves, slopes, strict=True)), []
        for wave, slope in own.items():
            angle = 2 * math.pi / wave.period * math.fmod(wave.harmonic * rows, wave.period)
            sign, other = (-1, "cos") if wave.function == "sin" else (1, "sin")
            partner = own.get(wave._replace(function=other), 0.0)
            moved.append(math.cos(angle) * slope + sign * math.sin(angle) * partner)
        return np.array(moved)

    def rows(self, n: int) -> Floats:
        """(waves, n)."""
        size = BASIS_COPIES * len(self.waves) * n
        require_memory(size, f"{BASIS_COPIES} × n × Fourier terms", "use fewer harmonics")
        rows = np.empty((len(self.waves), n))
        for row, wave in zip(rows, self.waves, strict=True):
            (np.sin if wave.function == "sin" else np.cos)(wave.angles(n), out=row)
        return rows


def _read_season(fields: Fields) -> Season:
    period = fields.number("period")
    if period is None or period < 2:
        raise fields.fail("period", "must be the rows in one cycle, at least 2, such as 52.18")
    if "harmonics" not in fields:
        raise fields.fail("harmonics", "is needed: the pairs of a sine and a cosine, such as 3")
    harmonics = fields.count("harmonics", 1, least=1, most=limits.MAX_HARMONICS)
    if harmonics > period / 2:
        raise fields.fail("harmonics", f"must be at most {int(period / 2)}, half of the period")
    return Season(period, harmonics)


@lru_cache(maxsize=32)
def _distinct_waves(seasons: tuple[Season, ...]) -> tuple[tuple[Wave, ...], tuple[str, ...]]:
    """The waves that add something, and why each of the others does not."""
    waves, left_out = [], []
    seen: dict[float, str] = {}
    for period, harmonics in seasons:
        for harmonic in range(1, harmonics + 1):
            sine, cosine = Wave("sin", harmonic, period), Wave("cos", harmonic, period)
            frequency = float(f"{sine.frequency:.{_SAME_FREQUENCY_DIGITS}g}")
            words = f"harmonic {harmonic} of period {period:.15g}"
            if frequency in seen:
                left_out.append(f"{words}, which repeats {seen[frequency]}")
            elif frequency == 0.5:
                left_out.append(f"{sine.name}, which is 0 in every row")
                waves.append(cosine)
            else:
                waves += [sine, cosine]
            seen.setdefault(frequency, words)
    return tuple(waves), tuple(left_out)
