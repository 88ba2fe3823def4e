"""The one-step errors of a kept model, and their replicates."""

import copy
from contextlib import suppress
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.base import Filter, Fitted, Model, Noise, Refits, block_size
from portes_cli.models.fitting import fit_model, refuse_unsuitable
from portes_cli.models.kept.batch import ModelsByName
from portes_cli.models.kept.placing import (
    holiday_notes,
    moved_to,
    origin_notes,
    unestimated_events,
    with_regressors,
)
from portes_cli.numerics.gaps import present_times, without_gaps
from portes_cli.numerics.sparsity import is_sparse
from portes_cli.results.estimates import Detail
from portes_cli.series import Series

# With fewer errors before the held-out ones, their size is no yardstick.
FEWEST_EARLIER = 12
# Each replicate is a fit of its own, and progress is shown by the block.
_REFITS_A_BLOCK = 12
_MEDIAN_SIZE = 0.6745  # of a standard normal error
_OTHER_SCALE = 10  # errors that are this many times too large or too small are in other units


def keep(model: Model, series: Series, holdout: int, fixed: bool) -> "KeptFit":
    """A `holdout` of 0 judges every row, which needs `fixed`."""
    if isinstance(model, ModelsByName):
        model = model.of(series)
    refuse_unsuitable(model, series)
    if holdout >= (n := series.values.shape[1]):
        after = " after --transform" if series.lost else ""
        raise DataError(
            f"--holdout {holdout} leaves no earlier row, as the series has {n}{after}",
            "drop --holdout, to judge every row" if fixed else "hold out fewer",
            "too-short",
        )
    return Fixed(model, series, holdout) if fixed else HeldOut(model, series, holdout)


class KeptFit(Fitted):
    """Its residuals are the last of the filter's, and used up no degrees of freedom."""

    model: Model
    is_kept = True

    def __init__(self, model: Model, series: Series, holdout: int, fitted_rows: int) -> None:
        self.model, self.series, self.holdout = model, with_regressors(model, series), holdout
        self.filter: Filter = model.filter(self.series)
        self.standardised, self.notes = (
            self.filter.standardised,
            (*self.filter.notes, *holiday_notes(model, series)),
        )
        self.warnings = tuple(unestimated_events(model, series, fitted_rows))
        whole = self.filter.residuals
        if holdout > whole.shape[1]:
            raise DataError(
                f"--holdout {holdout} reaches into the rows that start {model.name}",
                f"hold out at most {whole.shape[1]}",
                "too-short",
            )
        self._present = present_times(series.values)
        self.residuals = whole[:, -holdout:]
        self._refuse_runaway()

    def _refuse_runaway(self) -> None:
        whole = self.filter.residuals
        is_lost = not np.isfinite(whole[:, -1]).all() or np.isinf(whole).any()
        if is_lost or not np.nanmax(np.abs(whole)) < 1e70:
            raise DataError(
                f"the one-step errors of {self.model.name} are not finite on this series",
                "check that it has the units and the --transform of the fit",
            )

    @property
    def errors(self) -> Floats:
        return self.filter.errors[:, -self.holdout :]

    @property
    def innovations(self) -> Floats:
        return self.filter.residuals

    @property
    def earlier(self) -> Floats | None:
        """The residuals before the held-out ones, if they are enough to compare with."""
        earlier = self.filter.residuals[:, : -self.holdout]
        return earlier if np.isfinite(earlier[0]).sum() >= FEWEST_EARLIER else None

    @cached_property
    def earlier_size(self) -> Floats | None:
        """Their mean absolute value, (k, 1)."""
        return None if self.earlier is None else _size(self.earlier)

    def _held_out(self, residuals: Floats) -> Floats:
        """Of replicates (..., k, m), in units that give their earlier errors the observed size."""
        held = residuals[..., -self.holdout :]
        if self.earlier_size is None:
            return held
        return held * (self.earlier_size / _size(residuals[..., : -self.holdout]))

    def earlier_residuals(self) -> Floats:
        seen = self.series.head(len(self._present) - self.holdout).values.shape[1]
        return self.filter.residuals[:, : seen - len(self._present)]

    def simulate(self, noise: Noise, size: int) -> Floats:
        """`refit` puts in the gaps: here, one before the judged rows would pass for a failure."""
        return np.where(self._present, self.filter.simulate(noise, size), 0.0)

    def _filter_of(self, values: Floats) -> Filter:
        return self.model.filter(self.series._replace(values=values))

    def refit(self, batch: Floats) -> list[Refits]:
        found = []
        for values in np.where(self._present, batch, np.nan):
            with suppress(DataError):
                residuals = self._filter_of(values).residuals
                if residuals.shape[1] >= self.holdout + (self.earlier_size is not None):
                    found.append(self._held_out(residuals))
        return [Refits(np.array(found))] if found else []

    def as_chosen(self) -> Fitted | None:
        return self

    def estimates(self) -> list[tuple[str, float]]:
        return self.model.coefficients_by_name()


class Fixed(KeptFit):
    """Nothing is estimated, so the residuals of a replicate are its innovations."""

    def __init__(self, model: Model, series: Series, holdout: int) -> None:
        moved, fitted_rows, warnings = moved_to(model, series)
        super().__init__(moved, series, holdout, fitted_rows)
        self.warnings += (*warnings, *_other_scale(self))
        self.block_size = block_size(self.innovations.size, 1 << 17)
        # A filter need not allow for the larger errors after a gap.
        self._draws_series = bool(model.own_distribution) or not self._present.all()
        self.notes = (_fixed_note(self, fitted_rows), *origin_notes(model), *self.notes)

    def simulate(self, noise: Noise, size: int) -> Floats:
        if self._draws_series:
            return super().simulate(noise, size)
        return noise.draw(size, self.innovations.shape[1])

    def refit(self, batch: Floats) -> list[Refits]:
        return super().refit(batch) if self._draws_series else [Refits(self._held_out(batch))]


class HeldOut(KeptFit):
    """Each replicate is estimated on its own first rows, by all that the series went through."""

    block_size = _REFITS_A_BLOCK

    def __init__(self, model: Model, series: Series, holdout: int) -> None:
        self._asked, self._whole, rows = model, series, series.values.shape[1] - holdout
        _refuse_held_out_outliers(model, series, rows)
        self._head, self._rows = series if model.is_bound_to_length else series.head(rows), rows
        try:
            self.training = training = self._estimated(series.values)
        except DataError as error:
            raise before_holdout(error, rows, holdout) from None
        super().__init__(training.model or model, series, holdout, rows)
        self.warnings = (*training.warnings, *self.warnings)
        self.estimate_warnings, self.detected = training.estimate_warnings, training.detected
        self.notes = (_held_out_note(series, holdout), *dict.fromkeys(training.notes + self.notes))
        self.replicate_notes = (f"Each replicate is estimated on its own first {rows} rows.",)

    def _estimated(self, values: Floats) -> Fitted:
        seen = values[:, : self._head.values.shape[1]].copy()
        seen[:, self._rows :] = np.nan
        return fit_model(self._asked, self._head._replace(values=seen))

    @property
    def covariance(self) -> Floats:
        return self.training.covariance

    def _filter_of(self, values: Floats) -> Filter:
        model = self._estimated(values).model or self._asked
        is_alike = (model.exog, model.events) == (self.model.exog, self.model.events)
        series = self.series if is_alike else with_regressors(model, self._whole)
        return model.filter(series._replace(values=values))

    def as_chosen(self) -> Fitted | None:
        chosen = copy.copy(self)
        chosen._asked = self.model
        return chosen

    def estimates(self) -> list[tuple[str, float]]:
        return self.training.estimates()

    def standard_errors(self) -> Floats:
        return self.training.standard_errors()

    def details(self) -> tuple[Detail, ...]:
        return self.training.details()

    def log_likelihood(self) -> tuple[float, int] | None:
        return self.training.log_likelihood()

    def earlier_residuals(self) -> Floats:
        residuals = self.training.residuals
        return residuals[:, : np.flatnonzero(present_times(residuals))[-1] + 1]


def before_holdout(error: DataError, rows: int, holdout: int) -> DataError:
    cause = f"in the {rows} rows before --holdout {holdout}: {error.message.cause}"
    remedy = ", or ".join(filter(None, [error.message.remedy, "hold out fewer"]))
    return DataError(cause, remedy, error.message.kind)


def _size(residuals: Floats) -> Floats:
    return np.asarray(np.abs(without_gaps(residuals)).mean(axis=-1, keepdims=True))


def _other_scale(kept: KeptFit) -> list[Message]:
    """A spec with no record says nothing of its transforms, and none says anything of units."""
    if (covariance := kept.model.document().get("cov")) is None or is_sparse(kept.innovations):
        return []
    deviations = np.sqrt(np.diag(np.atleast_2d(covariance)))
    ratios = np.median(np.abs(without_gaps(kept.innovations)), axis=1) / (_MEDIAN_SIZE * deviations)
    ratio = ratios[np.maximum(ratios, 1 / np.maximum(ratios, 1e-300)).argmax()]
    if 1 / _OTHER_SCALE < ratio < _OTHER_SCALE:
        return []
    cause = f"the errors are {ratio:.2g} times as large as the spec's `cov` says"
    remedy = "check that the data has the units and the --transform of the fit"
    return [Message("other-transform", cause, remedy)]


def _refuse_held_out_outliers(model: Model, series: Series, rows: int) -> None:
    for outlier in () if series.in_batch else model.events.outliers:
        if (places := outlier.places(series.timeline)) and places.stop > series.lost + rows:
            raise DataError(
                f"{outlier.name} is among the held-out rows, so its size cannot be estimated",
                "hold out fewer, or take it out of --outliers or the spec",
            )


def _span(series: Series, count: int) -> str:
    timeline, last = series.timeline, series.lost + series.values.shape[1] - 1
    if series.times is None:
        return f"rows {series.rows[-count]} to {series.rows[-1]}"
    return f"{timeline.label(last + 1 - count)} to {timeline.label(last)}"


def _held_out_note(series: Series, holdout: int) -> str:
    return (
        f"Held out: the last {holdout} ({_span(series, holdout)}). The model is estimated on the "
        "rows before them."
    )


def _fixed_note(kept: KeptFit, fitted_rows: int) -> str:
    n, judged = kept.series.values.shape[1], kept.residuals.shape[1]
    text = f"The coefficients are fixed, and the errors are those of {_span(kept.series, judged)}."
    if not kept.holdout and n - judged < fitted_rows < n:
        return f"{text} Only the last {n - fitted_rows} are new: --holdout judges them alone."
    return text
