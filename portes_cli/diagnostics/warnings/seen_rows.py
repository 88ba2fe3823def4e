"""A rejection under --fixed that the rows of the fit itself may explain.

Replicates estimate nothing. But a mean for each season, fitted to c cycles, leaves those cycles the
correlation −1/c at the period, as the initial seasons of `ets` and many Fourier terms do.
"""

from portes_cli.engine.plan import Plan
from portes_cli.messages import Message
from portes_cli.models.kept.batch import ModelsByName
from portes_cli.series import Series

# In standard errors of a correlation. A smaller bias hardly moves the level.
_NOTABLE_BIAS = 0.5


def seen_rows(plan: Plan, series: Series) -> list[Message]:
    if not plan.fixed or (model := plan.model) is None:
        return []
    from portes_cli.models.kept.placing import rows_seen

    model = model.of(series) if isinstance(model, ModelsByName) else model
    if not (model.periods and model.counts_rows and model.record and model.record.rows):
        return []
    n = series.values.shape[1]
    judged, new = plan.holdout or n, n - min(rows_seen(model.record, series), n)
    correlation = len(model.coefficients_by_name()) / model.record.rows * (1 - new / judged)
    if correlation * judged**0.5 < _NOTABLE_BIAS:
        return []
    cause = (
        f"the season was fitted to {judged - new} of these {judged} rows, which leaves them a "
        "negative seasonal correlation that may explain the rejection"
    )
    remedy = f"judge the new rows alone with --holdout {new}" if new else "drop --fixed"
    return [Message("seen-rows", cause, remedy)]
