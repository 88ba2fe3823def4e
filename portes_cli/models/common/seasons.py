"""For the families that choose their own terms: a season that the dates give and the spec omits."""

from portes_cli.messages import Message
from portes_cli.series import Series


def unused_period(shorthand: str, series: Series) -> list[Message]:
    periods = [period for period in series.periods if series.values.shape[1] > 2 * period]
    if not periods:
        return []
    cause = (
        f"{shorthand} has no period, so it tries no seasonal terms, but the dates give a "
        f"period of {periods[0]}"
    )
    remedy = f"use --model '{shorthand}[{periods[0]}]', or '{shorthand}[1]' for none"
    return [Message("unused-period", cause, remedy)]
