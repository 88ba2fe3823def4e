"""What the engine does about the gaps that `--missing keep` leaves in a series."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.scoring import Scorer
from portes_cli.messages import Message
from portes_cli.series import Series
from portes_cli.statistics.residuals import Residuals

# A correlation over fewer pairs than this says next to nothing, and is far from normal.
_FEWEST_PAIRS = 5


def with_whole_gaps(series: Series) -> Series:
    """A time that lacks one column is a gap in all of them."""
    if series.error is not None or len(series.values) == 1:
        return series
    missing = np.isnan(series.values)
    gaps = missing.any(axis=0)
    if not (partial := np.count_nonzero(gaps & ~missing.all(axis=0))):
        return series
    note = f"Rows that lack only some columns ({partial}) count as gaps in every column."
    return series._replace(
        values=np.where(gaps, np.nan, series.values), notes=(*series.notes, note)
    )


def gap_pattern(series: Series) -> bytes:
    """Equal for two series of one length if they have the same gaps."""
    return np.isnan(series.values[0]).nonzero()[0].tobytes()


def gap_remarks(scorer: Scorer, residuals: Floats) -> tuple[list[str], list[str]]:
    """The notes and the warnings."""
    if not scorer.has_gaps:
        return [], []
    same = ", and every replicate has the same gaps" if scorer.plan.monte_carlo else ""
    notes = [f"The test uses the {scorer.n:,} values present, each in its place{same}."]
    tested = Residuals(residuals[None], scorer.max_lag, scorer.plan.season)
    # The last lags of a short series have few pairs with no help from the gaps.
    thin = tested.pairs < np.minimum(_FEWEST_PAIRS, (tested.n - tested.distances) / 2)
    if not thin.any() or all(statistic.rows == "no-lag" for statistic in scorer.statistics):
        return notes, []
    first, *others = tested.distances[thin].tolist()
    lags = f"lag {first}" + (f" and {len(others)} more" if others else "")
    text = (
        f"the gaps leave fewer than {_FEWEST_PAIRS} pairs of values at {lags}, so the test cannot "
        "see autocorrelation there; if the values come at longer regular steps, use --missing drop"
    )
    return notes, [Message("few-pairs", text)]
