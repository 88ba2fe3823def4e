"""Regressors from text. True and False are 1 and 0; other text is a dummy for each value but one.

`weekday:Tue` names one dummy. A fitted spec does so, and thus means the same in any later file.
"""

from collections.abc import Sequence

import numpy as np

from portes_cli.io.reading.columns import Numbers, Text, factorize
from portes_cli.io.reading.numbers import MISSING
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.wording import listing, quote

MOST_VALUES = 200  # more than the hours of a week; past that, the column is a remark or a key
_GAPS = MISSING - {"none", "-"}  # which, among words, are values like any other


def dummies(name: str, text: Text, named: Sequence[str], source: Source) -> dict[str, Numbers]:
    """For the values named, or else for all but the first to appear."""
    labels = [label.replace(",", "") for label in text.labels]  # a comma would split --exog
    is_gap = np.array([x.lower() in _GAPS or x in source.options.na for x in text.labels])
    in_order = text.codes[factorize(text.codes)[1]].tolist()
    values = list(dict.fromkeys(labels[code] for code in in_order if not is_gap[code]))

    def dummy(chosen: Sequence[str]) -> Numbers:
        return Numbers(np.where(is_gap, np.nan, np.isin(labels, chosen))[text.codes])

    if not named and {value.lower() for value in values} <= {"true", "false"}:
        return {name: dummy([value for value in values if value.lower() == "true"])}
    if not named and not 2 <= len(values) <= min(MOST_VALUES, len(text.codes) // 2):
        held = "only one value" if len(values) < 2 else f"{len(values):,} different values"
        cause = f"holds text with {held}, such as {quote(values[0])}, so it makes no useful dummies"
        remedy = "take it out of exog, or correct it if it should hold numbers"
        raise source.error(cause, remedy, column=name)
    if named and not set(named) & set(values):
        cause = f"never holds {listing(named)}"
        raise source.error(cause, f"its values are {listing(values)}", column=name)
    chosen = named or values[1:]
    if baseline := [value for value in values if value not in chosen]:
        source.notes.append(f"The dummies of {quote(name)} are relative to {listing(baseline)}.")
    found = {f"{name}:{value}": dummy([value]) for value in chosen}
    source.dummies.update(found)
    return found
