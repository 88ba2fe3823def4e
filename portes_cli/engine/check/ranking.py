"""One p-value from several weighted measures, by rank among the replicates.

Each measure becomes a rough p-value p by a smooth tail, and a row's score is its smallest
p/weight. The observed row and the replicates are treated alike, so the rank of the observed score
is an exact p-value however rough the tails are. They only decide how the power is shared.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.check.measures import Measure
from portes_cli.engine.early_stop import ENOUGH_EXTREMES

_TIE = 1e-9


class Answer(NamedTuple):
    p_value: float
    nrep: int
    strongest: Measure
    law: str


def _log_tail(scores: Floats) -> Floats:
    """Of the normal law, by Pollak's bound on Mills' ratio, which is within 6% of it."""
    size = np.abs(scores)
    upper = 0.5 * np.log(2 / np.pi) - size**2 / 2 - np.log(size + np.sqrt(size**2 + 8 / np.pi))
    return np.where(scores > 0, upper, np.log1p(-np.exp(upper)))


def evidence(rows: Floats, columns: Sequence[Measure]) -> Floats:
    """−log(p/weight) for each row and measure. The cube root of a χ² is close to normal."""
    values = np.where([column.is_square for column in columns], np.cbrt(rows), rows)
    means, deviations = values.mean(axis=0), values.std(axis=0)
    # A measure that only rounding moves has nothing to say.
    scores = (values - means) / np.where(
        deviations > _TIE * (1 + np.abs(means)), deviations, np.inf
    )
    return np.log([column.weight for column in columns]) - _log_tail(scores)


def answers(
    observed: Floats,
    looks: Iterable[Floats],
    columns: Sequence[Measure],
    groups: Mapping[str, Sequence[int]],
    law: str,
) -> dict[str, Answer]:
    """For each named group of columns. A look is all the replicates so far.

    A group keeps the p-value of the first look at which it is plainly fine, as if it had been
    tested alone, and no more replicates are drawn once all are.
    """
    found: dict[str, Answer] = {}
    undecided = dict(groups)
    for simulated in looks:
        scores = evidence(np.vstack([observed, simulated]), columns)
        for name, own in list(undecided.items()):
            best = scores[:, own].max(axis=1)
            as_extreme = int(np.count_nonzero(best >= best[0] - _TIE))
            strongest = columns[own[int(scores[0, own].argmax())]]
            found[name] = Answer(as_extreme / len(scores), len(simulated), strongest, law)
            if as_extreme > ENOUGH_EXTREMES:
                del undecided[name]
        if not undecided:
            break
    return found
