"""Whatever a caller passes as data and as a model, into series and a model."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from portes_cli.api.arguments import comma_separated, listed, spec_from
from portes_cli.api.keeping import transformed_for
from portes_cli.arrays import Floats
from portes_cli.engine.lags import with_lags
from portes_cli.engine.transforms import Transform, parse_transforms
from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading import ReadOptions, read_series, series_from_data
from portes_cli.io.reading.wording import blamed_on
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.models.events.outliers import refuse_outliers_of_none
from portes_cli.models.events.terms import KEYS as EVENT_KEYS
from portes_cli.models.events.terms import Events
from portes_cli.models.kept.batch import ModelsByName
from portes_cli.results.base import One, Results
from portes_cli.series import Series
from portes_cli.spec.fields import Fields

_SET_APART = {"exog", "only_exog", "against"}
_READING_KEYWORDS = {*ReadOptions._fields, "transform", "exog_transform"} - _SET_APART


class Inputs(NamedTuple):
    series: list[Series]
    many: bool  # whether the caller asked for many series, however many there are
    source: str | None  # the one file, if there is just one
    model: Model | None = None  # with its regressors as the columns that they turned out to name

    def deliver(
        self, results: Sequence[One], warnings: Sequence[Message] = ()
    ) -> One | Results[One]:
        """Among many, a failure is a result like any other. Alone, it is an error."""
        if self.many:
            return Results(results, warnings)
        if results[0].error is None:
            return results[0].with_warnings(warnings)
        error = DataError(results[0].error).message
        for warning in self.series[0].warnings:
            if warning.kind == "layout":
                raise blamed_on(warning, error, self.source or "")
        if self.source is None or error.startswith(self.source):
            raise DataError(error)
        raise DataError(f"{self.source}: {error.cause}", error.remedy, error.kind)


def reading_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a public function's arguments that `load_series` takes."""
    return {name: value for name, value in arguments.items() if name in _READING_KEYWORDS}


def event_keywords(arguments: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Those of a public function's `outliers`, `calendar` and `holidays` that were given."""
    given = {key: arguments[key] for key in EVENT_KEYS if arguments[key]}
    return {
        key: comma_separated(
            [os.fspath(x) if isinstance(x, os.PathLike) else x for x in listed(items)]
        )
        for key, items in given.items()
    }


def load_model(source: object, exog: object = None, **events: list[Any]) -> Model | None:
    """A spec in any form, or a user's own model. Events replace the spec's of the same key."""
    if not events:
        return _load_model(source, exog)
    source = "regression" if source is None else source
    model = _load_model(source, exog)
    assert model is not None
    return model.with_events(Events.read(Fields(model.events.values() | events)))


def _load_model(source: object, exog: object) -> Model | None:
    names = comma_separated(exog) or None
    if isinstance(source, Model) and not names:
        return source
    is_spec = isinstance(source, os.PathLike | Mapping) or hasattr(source, "to_spec")
    if isinstance(source, str):
        is_spec = not source.rpartition(":")[0].endswith(".py") and not source.endswith(".py")
    if isinstance(source, Results) and not names:
        return ModelsByName([one.to_spec() for one in source])
    is_path = is_spec and isinstance(source, str | os.PathLike) and not names
    if is_path and (batch := ModelsByName.read(os.fspath(source))):  # type: ignore[call-overload]
        return batch
    if is_spec:
        return spec_from(source, exog=names)
    if names:
        raise UsageError(
            "--exog names the regressors of a built-in model", "add --model regression"
        )
    if source is None:
        return None
    from portes_cli.models.user import UserModel

    return UserModel(source)


def paths_of(data: Any) -> list[str] | None:
    items: Any = data if isinstance(data, list | tuple) else [data]
    are_paths = items and all(isinstance(item, str | os.PathLike) for item in items)
    return list(map(os.fspath, items)) if are_paths else None


def _steps(flag: str, steps: object) -> tuple[Transform, ...]:
    return parse_transforms(comma_separated(steps), flag)


def load_series(
    data: Any,
    model: Model | None = None,
    transform: object = None,
    exog_transform: object = None,
    given_errors: Floats | None = None,
    holdout: int = 0,
    fixed: bool = False,
    **reading: Any,
) -> Inputs:
    """Takes the fields of `ReadOptions` as keywords. `given_errors` are another library's."""
    for name in ("columns", "by", "forecast", "na"):
        reading[name] = tuple(map(str, listed(reading.get(name))))
    for name in ("table", "start", "end"):
        if reading.get(name) is not None:
            reading[name] = str(reading[name])
    options = ReadOptions(**{"exog": model.exog if model else (), **reading})
    transforms = _steps("--transform", transform)
    of_exog = _steps("--exog-transform", exog_transform) if exog_transform else None
    if of_exog and not (options.exog or options.against):
        raise UsageError("--exog-transform is given, but the model has no exog", "add --exog")
    paths = paths_of(data)
    if paths is not None:
        series = read_series(paths, options)
    else:
        series = series_from_data(
            data.to_columns() if hasattr(data, "to_columns") else data, options
        )
    many = options.each or bool(options.by) or len(series) > 1
    source = paths[0] if paths and len(paths) == 1 and paths[0] != "-" else None
    asked = transforms if transform else None
    series = [with_lags(transformed_for(model, one, asked, of_exog, fixed)) for one in series]
    if model is not None and len(series) > 1 and (model.exog or model.events):
        series = [one._replace(in_batch=True) for one in series]
        refuse_outliers_of_none(() if fixed else model.events.outliers, series)
    if fixed:
        return Inputs(series, many, source, model)
    is_as_given = not (transforms or options.end or holdout or (model and model.events))
    if model and given_errors is not None and is_as_given:
        from portes_cli.diagnostics.warnings.refitted import distant_estimates

        series = [
            one._replace(warnings=(*one.warnings, *distant_estimates(model, one, given_errors)))
            for one in series
        ]
    return Inputs(series, many, source, _with_columns(model, series))


def _with_columns(model: Model | None, series: Sequence[Series]) -> Model | None:
    """Only the data can tell whether --exog a,b is two columns, one with a comma, or dummies."""
    first = next((one for one in series if one.error is None), None)
    if model is None or first is None or first.exog_names == model.exog:
        return model
    if len(first.exog_names) == len(model.exog) and first.dummies.isdisjoint(first.exog_names):
        return model
    return model.with_exog(first.exog_names)
