"""Testing a group of series that have one shape and one null distribution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine import asymptotic, screening
from portes_cli.engine.innovations import elliptical, law_of_fit
from portes_cli.engine.monte_carlo import Replicates, simulate_null
from portes_cli.engine.p_values import bonferroni, monte_carlo_p_values
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.scoring import Scorer
from portes_cli.errors import DataError
from portes_cli.models import fit_model
from portes_cli.models.base import Fitted
from portes_cli.models.white_noise import WhiteNoise
from portes_cli.numerics.correlation import centre
from portes_cli.results.portest import Diagnostics, FitNotes, Row
from portes_cli.series import Series
from portes_cli.spec.types import Document
from portes_cli.statistics.base import Setting

_SLAB_VALUES = 1 << 17
_SINGULAR = "the replicates met a singular matrix; use a simpler model or fewer columns"


class Outcome(NamedTuple):
    """One series' result, before it is weighed against the others."""

    n: int | None = None
    k: int | None = None
    order: int | None = None
    failed_reps: int | None = None
    rows: tuple[Row, ...] = ()
    joint_p_value: float | None = None
    warnings: tuple[str, ...] = ()
    model: Document | None = None
    fit: FitNotes = FitNotes()
    diagnostics: Diagnostics | None = None
    error: str | None = None


def test_group(plan: Plan, group: Sequence[Series], pool: Pool | None = None) -> list[Outcome]:
    """The group is one series, unless `plan.shares_null`."""
    try:
        return _GroupTest(plan, group, pool or Pool()).outcomes()
    except DataError as error:
        return [Outcome(error=str(error))] * len(group)
    except np.linalg.LinAlgError:
        return [Outcome(error=_SINGULAR)] * len(group)


def _or_none(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).ravel().tolist()  # type: ignore[call-overload]


class _GroupTest:
    def __init__(self, plan: Plan, group: Sequence[Series], pool: Pool) -> None:
        self._plan, self._group, self._pool = plan, group, pool
        self._errors: dict[int, str] = {}
        self._warnings: dict[int, tuple[str, ...]] = {}
        self._notes: list[str] = []
        self._fitted: Fitted = WhiteNoise(group[0].values, keep_mean=plan.squared)
        if len(group) == 1 and (found := screening.faults(group[0].values[None], group)):
            raise DataError(found[0])
        if plan.model is not None:
            self._fitted = fit_model(plan.model, group[0])
        self._k, self._n = self._fitted.residuals.shape
        self._scorer = Scorer(plan, self._n, self._k, self._fitted.fewest_residuals)
        own_order = 0 if plan.squared else self._fitted.order
        self._order = own_order if plan.order is None else plan.order

    def outcomes(self) -> list[Outcome]:
        shown, ranked, lags = self._observe()
        if len(self._errors) == len(self._group):
            return [Outcome(error=self._errors[index]) for index in range(len(self._group))]
        count = len(self._scorer.columns)
        setting = Setting(self._scorer.lags, self._n, self._k, self._order)
        null = self._simulate() if self._plan.monte_carlo else None
        usable = np.array([index not in self._errors for index in range(len(self._group))])
        p_values, joint = np.full((len(shown), count), np.nan), np.full(len(shown), np.nan)
        p_values[usable], joint[usable] = self._p_values(ranked[usable, :count], null, setting)
        if null is None:
            alpha = self._plan.alpha
            self._warn(
                asymptotic.doubtful_rejections(p_values, self._scorer.columns, setting, alpha)
            )
        df = _or_none(asymptotic.degrees_of_freedom(self._scorer.statistics, setting))
        names = [statistic.name for statistic, _ in self._scorer.columns]
        statistics = shown[:, :count].ravel().tolist()
        cells = zip(
            names * len(shown), lags, statistics, df * len(shown), _or_none(p_values), strict=True
        )
        rows = [tuple.__new__(Row, cell) for cell in cells]
        sizes = (self._n, self._k, self._order, null.failed if null else None)
        model, fit = self._fitted.document(), self._fit_notes()
        diagnostics = self._diagnostics(shown[0, count:], null) if self._plan.diagnostics else None
        return [
            Outcome(error=self._errors[index])
            if index in self._errors
            else Outcome(
                *sizes,
                tuple(rows[index * count : (index + 1) * count]),
                joint_p_value,
                self._fitted.warnings + self._warnings.get(index, ()),
                model,
                fit,
                diagnostics,
            )
            for index, joint_p_value in enumerate(_or_none(joint))
        ]

    def _observe(self) -> tuple[Floats, Floats, list[int | None]]:
        """The scores to show, the scores to rank, and the lag of every row."""
        plan, scorer, group = self._plan, self._scorer, self._group
        shown, ranked = np.empty((2, len(group), scorer.width))
        lags = np.array([[lag for _, lag in scorer.columns]] * len(group), dtype=object)
        step = max(_SLAB_VALUES // (self._n * self._k), 1)
        for start in range(0, len(group), step):
            part = slice(start, start + step)
            if len(group) == 1:
                residuals = np.ascontiguousarray(self._fitted.residuals[None])
            else:
                residuals = np.array([series.values for series in group[part]])
            shown[part] = ranked[part] = scorer(residuals)
            # Durbin–Watson is shown uncentred, but white noise may have any mean.
            if plan.model is None and not plan.squared and (scorer.signs < 0).any():
                ranked[part] = scorer(centre(residuals))
            for column, chosen in scorer.chosen_lags(residuals).items():
                lags[part, column] = chosen.tolist()
            self._screen(residuals, start)
        for index in np.flatnonzero(~np.isfinite(ranked).all(axis=1)).tolist():
            self._errors.setdefault(index, self._undefined(ranked[index]))
        for column, (statistic, lag) in enumerate(scorer.columns):
            if statistic.when_negative:
                text = f"{statistic.name} is negative at lag {lag}: {statistic.when_negative}"
                self._warn(dict.fromkeys(np.flatnonzero(shown[:, column] < 0).tolist(), text))
        return shown, ranked, lags.ravel().tolist()

    def _screen(self, residuals: Floats, start: int) -> None:
        plan, group = self._plan, self._group[start : start + len(residuals)]
        errors: dict[int, str] = {}
        if plan.squared:
            errors |= screening.faults(residuals**2, group, "the square of ")
        if plan.model is not None:
            errors |= screening.faults(residuals, group, "the residual of ")
        elif len(self._group) > 1:
            errors |= screening.faults(residuals, group)
        self._errors |= {start + index: text for index, text in errors.items()}
        checks = [screening.spike_warnings] + [screening.level_warnings] * (plan.model is None)
        for check in checks:
            self._warn(check(residuals, group), start)

    def _warn(self, texts: dict[int, str], start: int = 0) -> None:
        for index, text in texts.items():
            self._warnings[start + index] = (*self._warnings.get(start + index, ()), text)

    def _undefined(self, scores: Floats) -> str:
        statistic, lag = self._scorer.columns[int(np.isfinite(scores).argmin())]
        if statistic.needs_toeplitz:
            return (
                "the autocorrelation matrix is singular, because some columns follow exactly from "
                "the past of others; use smaller --lags, fewer columns, or --test hosking"
            )
        at = f" at lag {lag}" * (lag is not None)
        return f"{statistic.name} has no finite value{at} for this series; use another --test"

    def _simulate(self) -> Replicates:
        plan = self._plan
        self._notes += self._fitted.replicate_notes
        if plan.shares_null:
            law = elliptical(np.eye(self._k), plan.dft)
        else:
            law, remarks = law_of_fit(plan.innov, plan.dft, self._fitted, self._group[0].columns)
            self._notes += [f"Stable innovations: {remark}." for remark in remarks]
        return simulate_null(
            self._fitted, law, self._scorer, plan.nrep, plan.seed, self._pool, plan.shares_null
        )

    def _p_values(
        self, scores: Floats, null: Replicates | None, setting: Setting
    ) -> tuple[Floats, Floats]:
        scorer = self._scorer
        if null is not None:
            simulated = null.scores[:, : len(scorer.columns)]
            simulated *= scorer.signs
            return monte_carlo_p_values(scores * scorer.signs, simulated)
        p_values = asymptotic.p_values(scores, scorer.statistics, setting)
        self._notes += asymptotic.notes_on_empty_lags(scorer.statistics, setting)
        if np.isnan(p_values).all():
            text = (
                "no lag is large enough for an asymptotic p-value; raise --lags, or use Monte Carlo"
            )
            self._fitted.warnings += (text,)
        return p_values, bonferroni(p_values)

    def _fit_notes(self) -> FitNotes:
        estimates = tuple(self._fitted.estimates())
        return FitNotes(
            self._fitted.description(), estimates, (*self._fitted.remarks(), *self._notes)
        )

    def _diagnostics(self, correlations: Floats, null: Replicates | None) -> Diagnostics:
        from portes_cli.engine.correlograms import correlograms

        columns, scorer = self._group[0].columns, self._scorer
        simulated = None if null is None else null.scores[:, len(scorer.columns) :]
        found = correlograms(correlations, simulated, scorer, columns, self._n, self._plan.alpha)
        return Diagnostics(columns, scorer.tested(self._fitted.residuals), None, found)
