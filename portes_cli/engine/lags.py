"""Lagged regressors, and the columns of --against, out of the columns that the reader hands on."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.regressor_names import lagged_name
from portes_cli.engine.transforms import with_regressors, without_outer_gaps
from portes_cli.errors import DataError
from portes_cli.series import Predictor, Series, Use


def predictors_of(series: Series) -> tuple[Predictor, ...]:
    """The columns of --against, and those of the regressors. Dummies count only if named there."""
    predictors = series.predictors
    if not predictors and series.exog is not None:
        pairs = zip(series.exog_names, series.exog, strict=True)
        predictors = tuple(Predictor(name, values, (0,), False) for name, values in pairs)
    return tuple(one for one in predictors if one.is_named or one.name not in series.dummies)


def with_lags(series: Series) -> Series:
    """With its `uses` carried out. It loses as many leading rows as its longest lag."""
    if not series.uses or series.error is not None:
        return series
    is_exog_alone = series.exog is None  # as `simulate` reads it
    names = series.columns if is_exog_alone else series.exog_names
    columns = dict(zip(names, series.values if series.exog is None else series.exog, strict=True))
    wanted = dict.fromkeys(
        (name, use.lag) for use in series.uses for name in names if _is_of(name, use, series)
    )
    terms = [(name, lag) for name, lag in wanted if lag is not None]
    predictors = tuple(
        Predictor(name, row, tuple(x for own, x in terms if own == name), (name, None) in wanted)
        for name, row in columns.items()
    )
    series = series._replace(uses=(), exog=None, exog_names=(), predictors=predictors)
    try:
        series = _with_terms(series, terms) if terms else series
    except DataError as error:
        return series._replace(error=error.message)
    if is_exog_alone and series.exog is not None:
        return series._replace(
            columns=series.exog_names, values=series.exog, exog=None, exog_names=()
        )
    return series


def using_only(series: Series, regressors: Sequence[str]) -> Series:
    """Before `with_lags`: without the uses and the columns that only other regressors need."""

    def is_kept(use: Use) -> bool:
        name = use.column if use.value is None else f"{use.column}:{use.value}"
        return use.lag is None or lagged_name(name, use.lag) in regressors

    uses = tuple(filter(is_kept, series.uses))
    names = [x for x in series.exog_names if any(_is_of(x, use, series) for use in uses)]
    places = list(map(series.exog_names.index, names))
    exog = series.exog[places] if places and series.exog is not None else None
    return series._replace(uses=uses, exog=exog, exog_names=tuple(names))


def with_regressor(series: Series, column: str, lag: int) -> Series:
    """With one of its predictors as a further regressor."""
    predictors = tuple(
        one._replace(in_model=(*one.in_model, lag)) if one.name == column else one
        for one in predictors_of(series)
    )
    return _with_terms(series._replace(predictors=predictors), [(column, lag)])


def _with_terms(series: Series, terms: Sequence[tuple[str, int]]) -> Series:
    columns = {one.name: one.values for one in series.predictors}
    rows: list[Floats] = [] if series.exog is None else list(series.exog)
    for name, lag in terms:
        if lag >= (length := len(columns[name])):
            cause = f"exog: {lagged_name(name, lag)} leaves nothing of {length} values"
            raise DataError(cause, "use a shorter lag", "too-short")
        rows.append(columns[name][: length - lag])
    n = min(len(series.rows), *map(len, rows))
    regressors = series._replace(
        values=np.array([row[-n:] for row in rows]),
        rows=series.rows[-n:],
        transforms=series.exog_transforms,
    )
    lagged = with_regressors(series, regressors, "a lag")._replace(
        exog_names=(*series.exog_names, *(lagged_name(*term) for term in terms)),
        dummies=series.dummies | {lagged_name(*x) for x in terms if x[0] in series.dummies},
    )
    if not np.isnan(lagged.values).any():
        return lagged
    whole = without_outer_gaps(lagged)
    cut = lagged.lost + n - whole.lost - len(whole.rows)  # rows at the end
    return whole._replace(predictors=tuple(one.without_last(cut) for one in series.predictors))


def _is_of(name: str, use: Use, series: Series) -> bool:
    if use.value is not None:
        return name == f"{use.column}:{use.value}"
    return name == use.column or (name in series.dummies and name.startswith(f"{use.column}:"))
