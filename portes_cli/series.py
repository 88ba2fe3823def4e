"""One series, as the readers hand it to the engine."""

from collections.abc import Sequence
from typing import NamedTuple

from portes_cli.arrays import Floats, Ints
from portes_cli.messages import Message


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

    def last_times(self, count: int) -> Sequence[str] | None:
        """The labels of residuals, which end where the series ends."""
        if self.times is None or count > len(self.times):
            return None
        return self.times[len(self.times) - count :]
