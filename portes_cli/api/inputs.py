"""Whatever a caller passes as data and as a model, into series and a model."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from portes_cli.api.arguments import comma_separated, listed
from portes_cli.engine.transforms import Transform, parse_transform, transformed
from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.io.reading import ReadOptions, read_series, series_from_data
from portes_cli.models import Model
from portes_cli.results.base import One, Results
from portes_cli.series import Series
from portes_cli.spec.types import Spec

# What the callers take themselves, so that a slip in one of these is recognised too.
_KEYWORDS = ("transform", "model", "exog", "test", "lags", "method", "innov", "nrep", "ncores")


class Inputs(NamedTuple):
    series: list[Series]
    transforms: tuple[Transform, ...]
    many: bool  # whether the caller asked for many series, however many there are
    source: str | None  # the one file, if there is just one

    def deliver(self, results: Sequence[One], warnings: Sequence[str] = ()) -> One | Results[One]:
        """Among many, a failure is a result like any other. Alone, it is an error."""
        if self.many:
            return Results(results, warnings)
        if (error := results[0].error) is not None:
            named = self.source is None or error.startswith(self.source)
            raise DataError(error if named else f"{self.source}: {error}")
        return results[0]


def _is_statsmodels(value: object) -> bool:
    return type(value).__module__.startswith("statsmodels.")


def unpack_fitted(data: object, model: object, reading: dict[str, Any]) -> tuple[object, object]:
    """A fitted statsmodels result is both the data and the model."""
    if _is_statsmodels(model):
        raise UsageError("pass a statsmodels result as the data: it holds the series and the model")
    if not _is_statsmodels(data):
        return data, model
    if model is not None:
        raise UsageError("a statsmodels result brings its own model; leave `model` out")
    from portes_cli.api.statsmodels_results import read_result

    columns, spec = read_result(data)
    # A response called `year` is still the response, and no regressor may reorder the rows.
    reading.update(columns=[name for name in columns if name not in spec["exog"]], time="none")
    return columns, spec


def load_model(source: object, exog: object = None) -> "Model | None":
    """A spec in any form, or a user's own model."""
    names = comma_separated(exog) or None
    is_spec = isinstance(source, os.PathLike | Mapping) or hasattr(source, "to_spec")
    if isinstance(source, str):
        is_spec = not source.rpartition(":")[0].endswith(".py") and not source.endswith(".py")
    if is_spec:
        return spec_from(source, exog=names)
    if names:
        raise UsageError("--exog names the regressors of a built-in model; add --model regression")
    if source is None:
        return None
    from portes_cli.models.user import UserModel

    return UserModel(source)


def spec_from(source: Any, **overrides: object) -> Spec:
    from portes_cli.spec.load import load_spec

    return load_spec(source.to_spec() if hasattr(source, "to_spec") else source, **overrides)


def _paths(data: object) -> list[str] | None:
    if isinstance(data, str | os.PathLike):
        return [os.fspath(data)]
    if (
        isinstance(data, list | tuple)
        and data
        and all(isinstance(d, str | os.PathLike) for d in data)
    ):
        return [os.fspath(item) for item in data]
    return None


def load_series(
    data: Any, model: "Model | None" = None, transform: object = None, **reading: Any
) -> Inputs:
    """Takes the reading options as keywords."""
    known = [name for name in ReadOptions._fields if name != "exog"]
    for name in reading.keys() - known:
        raise TypeError(
            f"unexpected keyword argument {name!r}; {suggest(name, [*known, *_KEYWORDS])}"
        )
    for name in ("columns", "by"):
        reading[name] = tuple(map(str, listed(reading.get(name))))
    options = ReadOptions(exog=model.exog if isinstance(model, Spec) else (), **reading)
    transforms = tuple(map(parse_transform, comma_separated(transform)))
    paths = _paths(data)
    if paths is not None:
        series = read_series(paths, options)
    else:
        series = series_from_data(
            data.to_columns() if hasattr(data, "to_columns") else data, options
        )
    many = options.each or bool(options.by) or len(series) > 1
    source = paths[0] if paths and len(paths) == 1 and paths[0] != "-" else None
    return Inputs([transformed(one, transforms) for one in series], transforms, many, source)
