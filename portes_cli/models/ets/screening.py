"""Which of a spec's forms a series can take, and the errors where it can take none."""

import numpy as np

from portes_cli import limits
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.refusals import require_memory
from portes_cli.models.ets.form import Form
from portes_cli.models.ets.spec import EtsSpec
from portes_cli.numerics.filters import difference
from portes_cli.numerics.gaps import without_gaps
from portes_cli.series import Series

# The kernel keeps the errors of each parameter's neighbour, in vectors of up to this many lanes.
_LANES = 8


def forms_for(spec: EtsSpec, series: Series) -> tuple[list[Form], tuple[Message, ...]]:
    """Those that its length allows, whatever its sign, and a warning if that loses the season."""
    n, asked = without_gaps(series.values).shape[1], spec.forms
    forms = [form for form in asked if n >= form.fewest_rows]
    if not forms:
        simplest = Form("A", "N", "N", 1)
        other = ", or a model with no trend and no season" if n >= simplest.fewest_rows else ""
        raise DataError(
            f"too few observations: {spec.name} needs at least "
            f"{min(form.fewest_rows for form in asked)}, and there are {n}",
            f"use a longer series{other}",
        )
    _check_size(forms, series.values.shape[1])
    _refuse_unseen_season(forms, spec, series)
    if all(form.is_multiplicative for form in forms):
        require_positive(spec, series)
    _refuse_exact_pattern(forms, spec, series)
    seasonal = [form.fewest_rows for form in asked if form.season != "N"]
    if not seasonal or n >= min(seasonal):
        return forms, ()
    cause = (
        f"no season was tried: one of period {spec.period} needs at least {min(seasonal)} "
        "observations"
    )
    return forms, (Message("short-for-season", cause, "use a longer series"),)


def _check_size(forms: list[Form], n: int) -> None:
    largest = max(forms, key=lambda form: form.searched)
    remedy = "for a long season, use an arima model with `fourier` terms"
    what = f"with a period of {largest.period}, the number of coefficients"
    limits.within(largest.searched, limits.MAX_SEARCHED, what, remedy, DataError)
    size, remedy = n * (largest.searched + _LANES), "use a shorter series or period"
    require_memory(size, "rows × coefficients", remedy)


def _refuse_unseen_season(forms: list[Form], spec: EtsSpec, series: Series) -> None:
    period = max(form.period for form in forms)
    counts = np.bincount(np.flatnonzero(~np.isnan(series.values[0])) % period, minlength=period)
    if not counts.all():
        at = int(counts.argmin())
        first = f"row {series.rows[at]}" if series.times is None else series.times[at]
        raise DataError(
            f"{first} is a gap, and so is that place in every later cycle, so {spec.name} cannot "
            "estimate that season",
            "use --missing drop with a shorter period, or an arima model",
        )


def require_positive(spec: EtsSpec, series: Series) -> None:
    y = series.values[0]
    if np.nanmin(y) > 0:
        return
    at = int(np.argmax(y <= 0))
    after = " after --transform" if series.transforms else ""
    raise DataError(
        f"row {series.rows[at]}: {series.called(0)} is {y[at]:g}{after}, and {spec.name} is "
        "multiplicative, so it needs values above 0",
        "write A in place of each M",
    )


def _refuse_exact_pattern(forms: list[Form], spec: EtsSpec, series: Series) -> None:
    """A line or a repeated cycle has no likelihood to search, so it would pass for a failure."""
    changes = difference(series.values, max(form.period for form in forms))
    if all(form.trend != "A" for form in forms):
        # With no trend to take it up, a constant change is an error too.
        changes = np.append(changes, -changes, axis=1)
    if (changes := without_gaps(changes)).shape[1] > 2:
        refuse_perfect_fit(changes, series, spec.name)
