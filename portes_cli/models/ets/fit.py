"""The fit of an ETS model to the observed series, and its replicates."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common.perfect_fit import PerfectFitError, refuse_perfect_fit
from portes_cli.models.common.refusals import no_convergence
from portes_cli.models.common.search import highest_maximum
from portes_cli.models.ets.choice import Chosen, choose
from portes_cli.models.ets.form import Coefficients, Form, Initial
from portes_cli.models.ets.likelihood import (
    EFFECTS,
    LEVEL,
    SLOPE,
    Standardised,
    bounds_of,
    filtered,
    likelihood_of,
)
from portes_cli.models.ets.process import generate
from portes_cli.models.ets.screening import forms_for
from portes_cli.models.ets.spec import EtsSpec
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series

# A block sets up each form once, and takes a fraction of a second.
_BLOCK_VALUES, _LARGEST_BLOCK = 1 << 18, 125
# In units of the series' mean step. The search's finite differences blur errors smaller than this.
_LEAST_NOISE = 1e-5
_ON_BOUND = 1e-6
_REDRAWS = 50
_WEIGHTS = ("alpha", "beta", "gamma", "phi")
_ONLY_ADDITIVE = ", among the additive ones: not every value is above 0"
_SIZE_DISTORTION = Message(
    "rough-law",
    "the asymptotic p-values are too small: fitting the initial seasons leaves the residuals "
    "correlated at multiples of the period",
    "use --method monte-carlo",
)


class EtsFit(Fitted):
    model: EtsSpec
    releases_gil = True

    def __init__(self, spec: EtsSpec, series: Series) -> None:
        self._forms, self.warnings = forms_for(spec, series)
        self._gaps = np.isnan(series.values[0])
        self._additive = [form for form in self._forms if not form.is_multiplicative]
        chosen = self._choose(series.values)
        if not chosen:
            raise no_convergence(spec.name, "try an additive model, or a --transform")
        ((form, self._data, points),) = chosen
        members, self._form = self._data.members, form
        maximum = highest_maximum(likelihood_of(form, members), points, bounds_of(form))
        self._maximum = maximum
        found, errors = filtered(form, members, maximum.point[None])
        unit = 1 / members[0, 0] if form.error == "M" else self._data.scales[0]
        self.residuals, self.standardised = errors * unit, form.error == "M"
        self.model = replace(
            spec,
            k=1,
            error=form.error,
            trend=form.trend,
            season=form.season,
            coefficients=self._coefficients(self._in_data_units(found)[0]),
        )
        self._refuse_noiseless(errors, series)
        if not maximum.converged:
            raise no_convergence(self.model.name, "try a simpler model, or a --transform")
        lags = {"alpha": 1, "beta": 2, "gamma": form.period, "phi": 1}
        self.coefficient_lags = tuple(lags[name] for name in form.weights)
        work = series.values.size * max(one.searched for one in self._forms)
        self.block_size = block_size(work, _BLOCK_VALUES, _LARGEST_BLOCK)
        self._describe(series)

    def _choose(self, y: Floats) -> list[Chosen]:
        """Each of the series (batch, n) chooses among the forms that its sign allows."""
        is_positive = np.nanmin(y, axis=1) > 0
        groups = ((self._forms, y[is_positive]), (self._additive, y[~is_positive]))
        return [one for forms, own in groups if forms and len(own) for one in choose(forms, own)]

    def _refuse_noiseless(self, errors: Floats, series: Series) -> None:
        # A relative error e is (y − forecast)/forecast.
        forecasts = series.values / (1 + self.residuals) if self.standardised else 1.0
        self._errors = self.residuals * forecasts
        refuse_perfect_fit(without_gaps(self._errors), series, self.model.name)
        if not _has_noise(errors)[0]:
            raise PerfectFitError(
                f"{self.model.name} fits {series.called(0)} almost perfectly: its residuals "
                f"are under {_LEAST_NOISE:g} of the series' steps, too small to estimate",
                "check that the column is not computed from time, or take the trend or season "
                "out first",
            )

    def _describe(self, series: Series) -> None:
        notes = []
        is_positive = np.nanmin(series.values) > 0
        if len(self._forms if is_positive else self._additive) > 1:
            among = "" if is_positive or self._additive == self._forms else _ONLY_ADDITIVE
            notes.append(f"The model was chosen by AICc{among}.")
        if self.standardised:
            notes.append("The residuals are relative errors: (value − forecast)/forecast.")
        if len(self._forms) > 1:
            self.replicate_notes = ("Each replicate chooses its own model, by the same search.",)
        if self._form.season != "N":
            self.asymptotic_warnings = (_SIZE_DISTORTION,)
        self.notes = tuple(notes)

    def _in_data_units(self, found: Floats) -> Floats:
        """The kernel's coefficients (size, 6 + period), as the spec holds them."""
        origin, scale = self._data.members[0, 0], self._data.scales[0]
        values = found.copy()
        values[:, LEVEL] += origin
        values[:, LEVEL:] *= scale
        if self._form.season == "M":
            values[:, EFFECTS:] = 1 + found[:, EFFECTS:] / origin
        return values

    def _coefficients(self, values: Floats) -> Coefficients:
        form, numbers = self._form, values.tolist()
        initial = Initial(
            numbers[LEVEL],
            None if form.trend == "N" else numbers[SLOPE],
            None if form.season == "N" else tuple(numbers[EFFECTS:]),
        )
        alpha, beta, gamma, phi = (
            value if name in form.weights else None
            for name, value in zip(_WEIGHTS, numbers, strict=False)
        )
        return Coefficients(alpha, beta, gamma, phi, float(np.nanmean(self.residuals**2)), initial)

    @property
    def errors(self) -> Floats:
        return self._errors

    def simulate(self, noise: Noise, size: int) -> Floats:
        """If the spec has no additive form, they are positive, as the series had to be."""
        batch = self._draw(noise, size)
        for _ in range(0 if self._additive else _REDRAWS):
            if not len(again := np.flatnonzero(~(batch[..., ~self._gaps].min(axis=(1, 2)) > 0))):
                break
            batch[again] = self._draw(noise, len(again))
        return np.where(self._gaps, np.nan, batch)

    def _draw(self, noise: Noise, size: int) -> Floats:
        n = self.residuals.shape[1]
        innovations = noise.draw(size, n)
        # Whole series would seldom pass where the errors are large, so these go one by one.
        for _ in range(_REDRAWS if self.standardised and not self._additive else 0):
            if not (too_low := innovations <= -1).any():
                break
            innovations[too_low] = noise.draw(size, n)[too_low]
        return generate(self._form, self.model.coefficients, innovations)

    def refit(self, batch: Floats) -> list[Refits]:
        groups = []
        for form, data, points in self._choose(batch[:, 0]):
            errors = filtered(form, data.members, points)[1]
            groups.append((errors * self._units(form, data)[:, None])[_has_noise(errors)])
        return [Refits(np.concatenate(groups)[:, None])] if groups else []

    def _units(self, form: Form, data: Standardised) -> Floats:
        """Residuals are relative or not as the observed ones are, so that their sizes compare."""
        members = data.members
        if form.error == self._form.error:
            return 1 / members[:, 0] if self.standardised else data.scales
        typical = np.nanmean(np.abs(members[:, :1] + members[:, 1:]), axis=1)
        return 1 / typical if self.standardised else data.scales * typical / members[:, 0]

    def _estimated(self) -> dict[str, int]:
        """The place of each estimate among the kernel's coefficients."""
        form = self._form
        places = {name: _WEIGHTS.index(name) for name in form.weights} | {"level": LEVEL}
        if form.trend != "N":
            places["slope"] = SLOPE
        return places | {f"seasonal{i + 1}": EFFECTS + i for i in range(form.period - 1)}

    def estimates(self) -> list[tuple[str, float]]:
        """The last seasonal term follows from the others, so only the spec holds it."""
        values = self._reported(self._maximum.point[:, None])[:, 0].tolist()
        variance = self.model.coefficients.cov or 0.0
        return [*zip(self._estimated(), values, strict=True), ("variance", variance)]

    def _reported(self, points: Floats) -> Floats:
        found = filtered(self._form, self._data.members, points.T)[0]
        return self._in_data_units(found).T[list(self._estimated().values())]

    def standard_errors(self) -> Floats:
        """A weight on its bound has none, and the others take it as known."""
        form, bounds = self._form, bounds_of(self._form)
        point = self._maximum.point.copy()
        if form.season != "N" and point[0] > bounds.upper[0] - _ON_BOUND:
            # α leaves γ no range, so its share has no effect.
            point[form.weights.index("gamma")] = 0
        likelihood = likelihood_of(form, self._data.members)
        errors = standard_errors(likelihood, point, self._maximum.curvature, bounds, self._reported)
        is_free = np.minimum(point - bounds.lower, bounds.upper - point) > _ON_BOUND
        return np.where(is_free, errors, np.nan)

    def log_likelihood(self) -> tuple[float, int]:
        n = int((~self._gaps).sum())
        constants = math.log(self._data.scales[0]) + (math.log(2 * math.pi) + 1) / 2
        return -self._maximum.value - n * constants, n


def _has_noise(errors: Floats) -> Mask:
    return np.abs(without_gaps(errors)).mean(axis=1) > _LEAST_NOISE
