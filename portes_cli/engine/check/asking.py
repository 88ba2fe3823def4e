"""The questions put to one series, each under a law for which its own null is true.

The verdict uses wild replicates, which keep the size of every residual in its place, and so any
changing variance and heavy tails. The variance is judged against a bootstrap, which keeps the
tails and shuffles the order. Normality is judged against the model's own law.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine import screening
from portes_cli.engine.check import measures
from portes_cli.engine.check.clues import correlograms
from portes_cli.engine.check.plan import CheckPlan
from portes_cli.engine.check.ranking import Answer, answers
from portes_cli.engine.innovations import sampler_of_fit
from portes_cli.engine.pools import Pool
from portes_cli.engine.replicates import Null, replicates_by_look
from portes_cli.errors import OUT_OF_MEMORY, DataError
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Model, Refits
from portes_cli.models.fitting import fit_model
from portes_cli.models.white_noise import WhiteNoise
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.check_fields import Pictures
from portes_cli.results.estimates import Estimate
from portes_cli.results.report import sentence
from portes_cli.series import Series

# With fewer residuals, random signs make too few different replicates to reject anything.
_FEWEST_RESIDUALS = 8
_FEWEST_PAIRS = 5
_SINGULAR = "the replicates met a singular matrix; use a simpler model or fewer columns"


class Evidence(NamedTuple):
    """All that the findings need of a fit, and light enough to come back from a worker."""

    answers: dict[str, Answer]
    model: Model | None  # with the chosen orders and the estimates
    estimates: tuple[Estimate, ...]
    periods: tuple[int, ...]
    pictures: Pictures
    failed_reps: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    is_standardised: bool


class _ZeroMeanNoise(WhiteNoise):
    """Its replicates are not centred, so that their means show what chance can do."""

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch)]


def gather(plan: CheckPlan, series: Series, pool: Pool | None = None) -> Evidence | str:
    """The evidence, or why there can be none."""
    try:
        return _gather(plan, series, pool or Pool())
    except DataError as error:
        return str(error)
    except np.linalg.LinAlgError:
        return _SINGULAR
    except MemoryError:
        return OUT_OF_MEMORY


def _gather(plan: CheckPlan, series: Series, pool: Pool) -> Evidence:
    screening.refuse_faults(series)
    model = plan.model_for(series)
    fitted = fit_model(model, series) if model else _ZeroMeanNoise(series.values, keep_mean=False)
    _refuse_residuals(fitted, series)
    n = fitted.residuals.shape[1]
    periods = tuple(period for period in plan.periods_for(series) if period < n - 2)
    asker = _Asker(plan, series, pool)
    was_searched = bool(model and fitted.model and fitted.model.name != model.name)
    held = _with_orders_held(fitted, series) if was_searched else fitted
    found = asker.verdict(fitted, periods, was_searched)
    found |= asker.aside(held, "bootstrap", measures.Variance(held.residuals.shape[1]))
    found |= asker.aside(
        held, model.default_distribution.dist if model else "gaussian", measures.Shape()
    )
    warnings = (
        *(model.warnings_for(series) if model else ()),
        *fitted.warnings,
        *asker.warnings,
        *plan.period_warnings(series, periods),
        *screening.spike_warnings(fitted.residuals[None], [series]).values(),
        *_gap_warnings(fitted.residuals, periods),
    )
    notes = (
        *(model.notes if model else ()),
        *fitted.notes,
        *map(sentence, fitted.estimate_warnings),
        *fitted.replicate_notes,
    )
    curves = correlograms(fitted.residuals, series.columns, periods, plan.alpha)
    pictures = Pictures(series.columns, fitted.residuals, None, curves)
    estimates = _estimates(fitted, plan.standard_errors)
    return Evidence(
        found,
        fitted.model,
        estimates,
        periods,
        pictures,
        asker.failed,
        warnings,
        notes,
        fitted.standardised,
    )


def _refuse_residuals(fitted: Fitted, series: Series) -> None:
    k, n = fitted.residuals.shape
    present = without_gaps(fitted.residuals).shape[1]
    if present < (needed := _FEWEST_RESIDUALS + k - 1):
        raise DataError(
            f"too few values to check: there are {present}, and at least {needed} are needed; "
            "use a longer series" + (" or a smaller model" if n < series.values.shape[1] else "")
        )
    if fitted.model and (
        faults := screening.faults(fitted.residuals[None], [series], "the residual of ")
    ):
        raise DataError(faults[0])


def _gap_warnings(residuals: Floats, periods: Sequence[int]) -> Iterator[Message]:
    present = ~np.isnan(residuals[0])
    for lag in () if present.all() else (1, *periods):
        if np.count_nonzero(present[lag:] & present[:-lag]) < _FEWEST_PAIRS:
            yield Message(
                "few-pairs",
                f"the gaps leave fewer than {_FEWEST_PAIRS} pairs of values at lag {lag}, so no "
                "correlation can show there; if the values come at longer regular steps, use "
                "--missing drop",
            )


def _with_orders_held(fitted: Fitted, series: Series) -> Fitted:
    """A search for orders bends the autocorrelations, but hardly the variance or the tails."""
    if fitted.model:
        with suppress(DataError):
            return fit_model(fitted.model, series)
    return fitted


def _estimates(fitted: Fitted, with_errors: bool) -> tuple[Estimate, ...]:
    named = fitted.estimates()
    errors = fitted.standard_errors().tolist() if with_errors else []
    errors += [np.nan] * (len(named) - len(errors))
    return tuple(
        Estimate(name, value, error if np.isfinite(error) else None)
        for (name, value), error in zip(named, errors, strict=False)
    )


def _is_differenced(period: int, model: Model | None, series: Series) -> bool:
    seasonal = (model.document().get("seasonal") if model else None) or {}
    by_model = seasonal.get("period") == period and bool(np.any(seasonal.get("d", 0)))
    return by_model or f"diff:{period}" in series.transforms


class _Asker:
    def __init__(self, plan: CheckPlan, series: Series, pool: Pool) -> None:
        self._plan, self._series, self._pool = plan, series, pool
        self.failed = 0
        self.warnings: list[Message] = []

    def verdict(
        self, fitted: Fitted, periods: Sequence[int], was_searched: bool
    ) -> dict[str, Answer]:
        model, series = fitted.model, self._series
        seasons = [measures.Season(s, _is_differenced(s, model, series)) for s in periods]
        is_forecast, has_constant = series.forecast is not None, bool(model and model.has_constant)
        asks_bias = is_forecast or (model is not None and not has_constant)
        weight = measures.BIAS_WEIGHT
        if was_searched and not is_forecast:
            weight = measures.BIAS_WEIGHT_AFTER_SEARCH
        structure = measures.Structure(
            fitted.residuals.shape[1], seasons, weight if asks_bias else 0
        )
        observed, looks = structure(fitted.observed()), self._looks(fitted, "wild", structure)
        if is_forecast and model is not None:
            # A constant, a level or a difference hides the bias, so the errors must show it.
            observed[:, -1], df = measures.long_run_mean_score(series.values[0])
            looks = self._with_student_bias(looks, df)
        elif asks_bias and was_searched and len(series.values) == 1:
            # A replicate with a large mean would be given a constant, and so hide it.
            looks = self._with_student_bias(looks, fitted.residuals.shape[1] - 1)
        everything = {"overall": range(len(structure.columns))}
        groups = _by_question(structure) | everything
        return answers(observed, looks, structure.columns, groups, _law_name(fitted, "wild"))

    def aside(self, fitted: Fitted, law: str, asked: measures.Measures) -> dict[str, Answer]:
        """A question outside the verdict, which stands even if this cannot be answered."""
        observed, looks = asked(fitted.observed()), self._looks(fitted, law, asked)
        groups = _by_question(asked)
        try:
            return answers(observed, looks, asked.columns, groups, _law_name(fitted, law))
        except DataError as error:
            text = f"{asked.columns[0].question} is not checked: {error}"
            self.warnings.append(Message("unanswered", text))
            return {}

    def _looks(self, fitted: Fitted, law: str, asked: measures.Measures) -> Iterator[Floats]:
        plan, before = self._plan, self.failed
        innovations, _ = sampler_of_fit(law, None, fitted, self._series.columns)
        null = Null(fitted, innovations, asked, len(asked.columns), plan.seed, plan.nrep)
        try:
            for simulated, failed in replicates_by_look(null, self._pool, plan.early_stop):
                self.failed = before + failed
                yield simulated
        except DataError as error:
            # The remedies of `test` name flags that `check` does not have.
            cause, _, remedy = str(error).rpartition("; ")
            if "--lags" in remedy or "--innov" in remedy:
                raise DataError(f"{cause}; use a simpler model or a longer series") from None
            raise

    def _with_student_bias(self, looks: Iterator[Floats], df: int) -> Iterator[Floats]:
        for simulated in looks:
            draws = np.random.default_rng(self._plan.seed).standard_t(df, len(simulated))
            yield np.column_stack([simulated[:, :-1], draws**2])


def _by_question(asked: measures.Measures) -> dict[str, Sequence[int]]:
    questions = [column.question for column in asked.columns]
    return {name: [at for at, q in enumerate(questions) if q == name] for name in questions}


def _law_name(fitted: Fitted, law: str) -> str:
    return (fitted.model and fitted.model.own_distribution) or law
