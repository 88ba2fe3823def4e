"""One series, as the readers hand it to the engine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.messages import Message
from portes_cli.time_labels import TimeLabels
from portes_cli.timeline import Timeline


class Use(NamedTuple):
    """What exog or --against asks of a column."""

    column: str
    value: str | None  # of a column of text, if just one of its dummies is meant
    lag: int | None  # None under --against


class Predictor(NamedTuple):
    """A column that `check` correlates with the residuals."""

    name: str
    values: Floats  # they end where the series ends, and may start earlier
    in_model: tuple[int, ...]  # the lags at which it is a regressor
    is_named: bool  # in --against

    def without_last(self, count: int) -> "Predictor":
        return self._replace(values=self.values[: len(self.values) - count])


class Series(NamedTuple):
    """k columns observed at n times, in time order.

    Values are finite, but under `--missing keep` a gap is NaN. The first and the last time are
    then complete, and a regressor is NaN only where every column is.

    With `forecast`, the readers give two columns, the actual and the forecast values, and
    `transformed` makes them one of errors.

    A series that could not be read keeps its name, has `error` set, and holds no values.
    """

    name: str
    columns: tuple[str, ...]
    values: Floats  # (k, n)
    rows: range | Ints  # (n,) where each observation stands in its source, for messages
    exog_names: tuple[str, ...] = ()
    exog: Floats | None = None  # (regressors, n)
    time_name: str | None = None
    times: Sequence[str] | None = None  # (n,) labels; sliceable, and made only when asked for
    warnings: tuple[Message, ...] = ()
    error: Message | None = None
    rounding: Floats | None = None  # (k,) rounding noise that transforms carried over
    periods: tuple[int, ...] = ()  # the seasons that the dates imply, shortest first
    transforms: tuple[str, ...] = ()
    exog_transforms: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # what was read: the time, its span, and the columns left out
    forecast: str | None = None  # the forecast column, if the values are its errors
    as_read: Timeline | None = None  # see `timeline`; None where `times` or 1..n say the same
    lost: int = 0  # rows of `timeline` before the first value
    dummies: frozenset[str] = frozenset()  # those of `exog_names` that stand for a value of text
    in_batch: bool = False  # it shares its model's regressors with other series
    has_sparse_actuals: bool = False  # most repeat the one before, which errors no longer show
    amounts_forecast: Floats | None = None  # (n,) of untransformed amounts, which are never below 0
    # Where periods have no row: itself as --missing keep would have read it, if that can be had.
    aligned: "Series | None" = None
    horizon: int = 0  # the most rows by which a forecast lies past its origin; 0 if not known
    windows: Ints | None = None  # (n,) rising numbers, if each run was forecast from the row before
    uses: tuple[Use, ...] = ()  # of the columns in `exog`, until `with_lags` has carried them out
    predictors: tuple[Predictor, ...] = ()  # see `predictors_of`

    @property
    def lacks_periods(self) -> bool:
        return any(warning.kind == "missing-periods" for warning in self.warnings)

    def called(self, column: int) -> str:
        """A column in a message. The file has no 'value' where its rows or its grid were melted."""
        is_melted = self.columns == ("value",) and len(set(self.rows)) < len(self.rows)
        return "the series" if is_melted else repr(self.columns[column])

    @property
    def timeline(self) -> Timeline:
        """Its times before any transform, or else the numbers of its observations."""
        if self.as_read is not None:
            return self.as_read
        if isinstance(self.times, TimeLabels):
            return Timeline(self.times)
        return Timeline.numbered(np.arange(1, self.values.shape[1] + 1))

    @property
    def differences(self) -> list[int]:
        """The lag of each difference among its transforms."""
        steps = (step.partition(":") for step in self.transforms)
        return [int(lag or 1) for name, _, lag in steps if name == "diff"]

    def head(self, count: int) -> "Series":
        """Its first rows, less any gaps at their end."""
        is_complete = ~np.isnan(self.values[:, :count]).any(axis=0)
        kept = slice(int(np.flatnonzero(is_complete).max(initial=-1)) + 1)
        return self._replace(
            values=self.values[:, kept],
            rows=self.rows[kept],
            exog=None if self.exog is None else self.exog[:, kept],
            times=None if self.times is None else self.times[kept],
            as_read=Timeline(self.timeline.labels[: self.lost + kept.stop]),
            amounts_forecast=None if self.amounts_forecast is None else self.amounts_forecast[kept],
            windows=None if self.windows is None else self.windows[kept],
            predictors=tuple(
                one.without_last(len(self.rows) - kept.stop) for one in self.predictors
            ),
        )

    def when(self, place: int, count: int) -> str:
        """Of one of `count` residuals: its date, or else its row in the source.

        Where the observations count otherwise, as below a header, `--outliers` needs that number.
        """
        if (times := self.last_times(count)) is not None:
            return str(times[place])
        at = max(len(self.rows) - count + place, 0)
        row, number = self.rows[at], self.timeline.label(self.lost + at)
        return f"row {row}" if str(row) == number else f"observation {number} in row {row}"

    def last_times(self, count: int) -> Sequence[str] | None:
        """The labels of residuals, which end where the series ends."""
        if self.times is None or count > len(self.times):
            return None
        return self.times[len(self.times) - count :]
