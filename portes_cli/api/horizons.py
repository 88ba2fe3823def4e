"""--horizon, and the horizons that a file's cutoffs give."""

from collections.abc import Sequence

from portes_cli import limits
from portes_cli.api.arguments import whole
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Model, takes_one_series
from portes_cli.series import Series


def checked_horizon(horizon: int | None, model: Model | None, holdout: int | None) -> int | None:
    if horizon is None:
        return None
    horizon = whole("--horizon", horizon, 1, limits.MAX_LAG_SPAN)
    if horizon > 1 and (model is not None or holdout):
        raise UsageError(
            "--horizon is for forecasts in the file, and a model's residuals are one step ahead",
            "drop it; or name the forecasts with --forecast, and give no model or --holdout",
        )
    return horizon


def with_horizons(
    series: Sequence[Series], horizon: int | None, is_modelled: bool
) -> tuple[list[Series], list[Message]]:
    """Cutoffs tell the horizon of each row, and so come before --horizon."""
    if is_modelled:
        return [one._replace(horizon=0, windows=None) for one in series], []
    furthest, warnings = max(one.horizon for one in series), []
    if horizon and furthest and horizon != furthest:
        cause = f"--horizon {horizon} is not used, as the cutoffs give the horizons"
        warnings.append(Message("unused-option", cause, "drop it"))
    return [_with_horizon(one, horizon) for one in series], warnings


def _with_horizon(series: Series, given: int | None) -> Series:
    horizon = series.horizon or given
    if horizon is None or series.error is not None:
        return series
    if len(series.columns) > 1:
        cause = takes_one_series("--horizon", len(series.columns)).message.cause
        remedy = "name the forecasts with --forecast, or take columns of errors with --each"
        return series._replace(error=Message("bad-data", cause, remedy))
    # A difference of the errors reaches back by its lag, and so across the windows.
    reach, windows = sum(series.differences), series.windows
    return series._replace(
        horizon=horizon + reach if horizon > 1 else 1,
        windows=None if reach or windows is None else windows[-len(series.rows) :],
        forecast=series.forecast or series.columns[0],
        warnings=tuple(one for one in series.warnings if one.kind != "multi-step"),
    )
