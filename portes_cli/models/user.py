"""A user's own model, which fits and simulates one series at a time."""

from collections import defaultdict
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, FitError, UsageError
from portes_cli.models.base import Fitted, Model, Noise, Refits, block_size
from portes_cli.series import Series
from portes_cli.spec.fields import Document
from portes_cli.usercode import UserCode, guarded


def _as_columns(values: Floats) -> Floats:
    """Users see (n,) for one series and (n, k) for several."""
    return values[0].copy() if len(values) == 1 else values.T.copy()


class UserNoise:
    """What `simulate` draws from: `draw(n)` follows --innov, and `rng` serves any other need."""

    def __init__(self, noise: Noise) -> None:
        self._noise = noise
        self.rng = noise.rng

    def draw(self, n: int) -> Floats:
        return _as_columns(self._noise.draw(1, n)[0])


class UserModel(Model):
    """A class, or an object, with `fit(series)` and `simulate(params, n, noise)`."""

    def __init__(self, source: object) -> None:
        self._source, self._name = source, getattr(source, "__name__", type(source).__name__)
        if isinstance(source, str):
            self._source, self._name = UserCode(source), source
        model = self.make()
        for verb, arguments in (("fit", "series"), ("simulate", "params, n, noise")):
            if not callable(getattr(model, verb, None)):
                raise UsageError(
                    f"{self.name} has no {verb} method", f"add {verb}(self, {arguments})"
                )
        order = getattr(model, "order", 0)
        if not isinstance(order, int) or order < 0:
            raise UsageError(
                f"{self.name}.order must be a whole number, not {order!r:.40}",
                "set it to the number of ARMA coefficients",
            )
        self.order = order

    @property
    def name(self) -> str:
        return str(self._name)

    def document(self) -> Document:
        return {"model": self.name}

    def fit(self, series: Series) -> Fitted:
        return UserFit(self, series)

    def make(self) -> Any:
        is_factory = isinstance(self._source, UserCode | type)
        return guarded(self._source, error=UsageError) if is_factory else self._source  # type: ignore[arg-type]


class UserFit(Fitted):
    model: UserModel

    def __init__(self, model: UserModel, series: Series) -> None:
        # The model comes first: unpickling it loads the classes that the parameters may need.
        self.model, self._shape = model, series.values.shape
        self.coefficient_lags = tuple(range(1, model.order + 1))
        fit = self._fit(model.make(), series.values)
        if fit is None:
            raise FitError(
                f"{model.name} could not fit the series: its fit gave None or NaN",
                "check its fit method on this series",
            )
        self._parameters, self.residuals = fit
        self.block_size = block_size(series.values.size, most=20)

    def _misuse(self, rule: str) -> DataError:
        return DataError(f"{self.model.name}: {rule}", "correct what it returns")

    def _as_rows(self, returned: object, what: str) -> Floats:
        k = self._shape[0]
        try:
            values = np.array(returned, dtype=float)
        except (TypeError, ValueError):
            values = np.zeros(())
        if values.shape[1:] != (k,) and not (k == 1 and values.ndim == 1):
            shape = "(n,)" if k == 1 else f"(n, {k})"
            raise self._misuse(f"{what} must be numbers of shape {shape}, not {returned!r:.60}")
        return np.ascontiguousarray(values.reshape(-1, k).T)

    def _fit(self, model: Any, values: Floats) -> tuple[object, Floats] | None:
        returned = guarded(model.fit, _as_columns(values))
        if returned is None:
            return None
        if not isinstance(returned, tuple) or len(returned) != 2:
            raise self._misuse("fit must return the pair (params, residuals)")
        residuals = self._as_rows(returned[1], "the residuals")
        return (returned[0], residuals) if residuals.size and np.isfinite(residuals).all() else None

    def simulate(self, noise: Noise, size: int) -> Floats:
        model, n = self.model.make(), self._shape[1]
        batch = np.empty((size, *self._shape))
        for replicate in batch:
            returned = guarded(model.simulate, self._parameters, n, UserNoise(noise))
            values = self._as_rows(returned, "a simulated series")
            if values.shape != self._shape:
                raise self._misuse(f"simulate must return {n} rows, not {values.shape[1]}")
            replicate[...] = values
        return batch

    def refit(self, batch: Floats) -> list[Refits]:
        model = self.model.make()
        by_length = defaultdict(list)
        for values in batch:
            if (fit := self._fit(model, values)) is not None:
                by_length[fit[1].shape].append(fit[1])
        return [Refits(np.array(group)) for group in by_length.values()]
