"""p-values from the asymptotic distributions, and the rows that are fit to decide the verdict."""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.engine import size_distortion
from portes_cli.engine.p_values import PValues, bonferroni
from portes_cli.engine.scoring import Scorer
from portes_cli.statistics.base import Gamma


def asymptotic_distributions(scorer: Scorer) -> Gamma:
    """For every column; NaN where it has no gamma distribution."""
    setting, parts = scorer.setting, []
    for statistic in scorer.statistics:
        rows = len(setting.lags) if statistic.rows == "each" else 1
        parts.append(
            statistic.distribution(setting)
            if statistic.distribution
            else np.full((3, rows), np.nan)
        )
    return Gamma(*np.concatenate(parts, axis=1))


def asymptotic_p_values(observed: Floats, scorer: Scorer) -> PValues:
    """For the observed statistics (series, columns); NaN at lags too small for the order."""
    nominal = asymptotic_distributions(scorer)
    each = nominal.tail(observed)
    exists = ~np.isnan(nominal.shape)
    for column, (statistic, _) in enumerate(scorer.columns):
        if statistic.exact_tail is not None:
            each[:, column] = statistic.exact_tail(observed[:, column], scorer.n)
            exists[column] = True
    deciding, corrected = size_distortion.deciding_rows(scorer, nominal, exists)
    weighed = each if corrected is None else np.fmax(each, corrected.tail(observed))
    joint = bonferroni(np.where(deciding, weighed, np.nan))
    left_out = exists & ~deciding
    notes = _notes_on_empty_lags(scorer)
    if left_out.any():
        notes.append(
            f"The asymptotic distribution rejects too often for {row_names(scorer, left_out)}, "
            "which the verdict leaves out."
        )
    if corrected is not None:
        notes.append(
            "The asymptotic distribution rejects too often at all these lags, so the joint p-value "
            "is corrected, roughly."
        )
    return PValues(
        each,
        joint,
        left_out=tuple(np.flatnonzero(left_out).tolist()),
        corrected=corrected is not None,
        notes=tuple(notes),
    )


def row_names(scorer: Scorer, chosen: Mask) -> str:
    """Such as `mahdi-mcleod at lags 5, 10`."""
    lags_by_test: dict[str, list[str]] = {}
    for column in np.flatnonzero(chosen).tolist():
        statistic, lag = scorer.columns[column]
        lags_by_test.setdefault(statistic.name, []).append(str(lag))
    names = []
    for name, lags in lags_by_test.items():
        listed = ", ".join(lags if len(lags) <= 6 else [*lags[:2], "...", lags[-1]])
        names.append(f"{name} at {'lags' if len(lags) > 1 else 'lag'} {listed}")
    return " and ".join(names)


def _notes_on_empty_lags(scorer: Scorer) -> list[str]:
    notes, setting = [], scorer.setting
    every_lag = setting._replace(lags=np.arange(1, int(4 * setting.order) + 3))
    for statistic in scorer.statistics:
        if (
            statistic.distribution is not None
            and np.isnan(statistic.distribution(setting).shape).any()
        ):
            first = int(np.isnan(statistic.distribution(every_lag).shape).argmin()) + 1
            notes.append(
                f"{statistic.name}: with order {setting.order:g}, the first usable lag is {first}."
            )
    return notes
