"""`holdout` and `fixed`, and the transforms that a stored spec has recorded."""

from typing import Any

from portes_cli import limits
from portes_cli.api.arguments import whole
from portes_cli.engine.lags import using_only
from portes_cli.engine.transforms import Transform, parse_transforms, transformed
from portes_cli.errors import DataError, UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Model, has_no_coefficients
from portes_cli.models.kept.batch import ModelsByName, needs_fixed
from portes_cli.series import Series

_FLAGS = {"transform": "--transform", "exog_transform": "--exog-transform"}


def keeping_options(model: Model | None, holdout: int | None, fixed: bool) -> dict[str, Any]:
    """The fields of a plan, once the model is known to allow them."""
    rows = 0 if holdout is None else whole("--holdout", holdout, 1, limits.MAX_SIMULATED_VALUES)
    if model is None and fixed:
        raise UsageError(
            "--fixed needs a fitted spec", "add --model FILE, from `portes fit -o FILE`"
        )
    if model is None and rows:
        remedy = "add one, such as --model auto, or take the last rows with --start"
        raise UsageError("--holdout judges a model, and there is none", remedy)
    if isinstance(model, ModelsByName) and not fixed:
        raise needs_fixed()
    if model is not None and (rows or fixed) and not model.can_be_kept:
        raise has_no_coefficients(model.name)
    if model is not None and fixed and (missing := model.missing_coefficients()):
        remedy = "get them from `portes fit DATA --model ... -o FILE`, or drop --fixed"
        if missing == ["slopes"]:
            remedy = f"leave the regressors and the events to the spec, {remedy}"
        raise UsageError(f"--fixed: the model gives no values for {', '.join(missing)}", remedy)
    return {"holdout": rows, "fixed": bool(fixed)}


def recorded_transforms(model: Model | None, reading: dict[str, Any]) -> dict[str, str]:
    """Those of a stored spec that the run does not name, as keywords."""
    record = model.record if model else None
    recorded = {key: getattr(record, key) for key in _FLAGS} if record else {}
    found = {key: ",".join(steps) for key, steps in recorded.items() if steps}
    if model and model.exog and "transform" in found:
        found.setdefault("exog_transform", "none")
    return {key: steps for key, steps in found.items() if not reading.get(key)}


def transformed_for(
    model: Model | None,
    series: Series,
    transforms: tuple[Transform, ...] | None,
    of_exog: tuple[Transform, ...] | None,
    fixed: bool,
) -> Series:
    """After the run's transforms. Where it names none, --fixed takes those of the spec."""
    if isinstance(model, ModelsByName) and series.error is None:
        try:
            model = model.of(series)
        except DataError as error:
            return series._replace(error=error.message)
        if series.uses:
            series = using_only(series, model.exog)
        elif series.exog is not None and set(model.exog) < set(series.exog_names):
            own = series.exog[[series.exog_names.index(name) for name in model.exog]]
            series = series._replace(exog=own if model.exog else None, exog_names=model.exog)
    is_on_scale = transforms == ()  # --transform none
    if fixed and model and (record := model.record):
        if transforms is None:
            transforms = parse_transforms(record.transform, "the spec's transform")
        if of_exog is None:
            of_exog = parse_transforms(record.exog_transform, "the spec's exog_transform")
    series = transformed(series, transforms or (), of_exog)
    warnings = () if is_on_scale else _other_transforms(model, transforms or (), of_exog or ())
    return series._replace(warnings=(*series.warnings, *warnings)) if warnings else series


def _other_transforms(
    model: Model | None, transforms: tuple[Transform, ...], of_exog: tuple[Transform, ...]
) -> tuple[Message, ...]:
    """A warning where the run's differ from those of the spec's fit."""
    if model is None or (record := model.record) is None:
        return ()
    pairs = {"--transform": (record.transform, transforms)}
    if model.exog:
        pairs["--exog-transform"] = (record.exog_transform, of_exog)
    warnings = []
    for flag, (recorded, given) in pairs.items():
        if (own := parse_transforms(recorded, f"the spec's {flag[2:]}")) != given:
            was, now = _spelled(flag, own), _spelled(flag, given)
            cause = f"the spec was fitted with {was}, and this run has {now}"
            remedy = f"{'use' if given else 'add'} {was}" if own else f"drop {flag}"
            if flag == "--transform" and not given:
                remedy += ", or --transform none for data on that scale, such as `simulate`'s"
            warnings.append(Message("other-transform", cause, remedy))
    return tuple(warnings)


def _spelled(flag: str, steps: tuple[Transform, ...]) -> str:
    return f"{flag} {','.join(map(str, steps))}" if steps else f"no {flag}"
