"""What to try next.

The steps form a ladder that only goes up: from no model or a small one to an automatic ARIMA,
and from there to more terms. So following the advice never leads back to an earlier model.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from portes_cli.engine.check import clues
from portes_cli.engine.check.case import Case
from portes_cli.engine.check.structures import Structure
from portes_cli.errors import PortesError
from portes_cli.models.loading import load_spec
from portes_cli.results.check_fields import Step

# Past this period, seasonal ARIMA terms are slow and noisy, and Fourier terms come first.
_LONGEST_ARIMA_PERIOD = 52
# Up to this period, a mean for each season costs few terms.
_SHORT_PERIOD = 12
# A year is no whole number of weeks or days.
_YEARS = {52: 52.18, 365: 365.25}
# An ARIMA with this many coefficients is past what a new search would mend.
_MANY_TERMS = 3
_LONGEST_AR, _VALUES_A_TERM = 12, 5
# GARCH estimates are poor in shorter series, and it suits values that are nearly uncorrelated.
_GARCH_LENGTH, _WEAK_CORRELATION = 200, 0.2


class _Idea(NamedTuple):
    change: str
    model: Structure | None = None  # None keeps the model
    transform: str | None = None
    also_for: tuple[str, ...] = ()  # the checks that it mends on the way


def next_steps(case: Case) -> tuple[Step, ...]:
    """The verdict comes first: until it passes, the other two questions may only reflect it."""
    now = Structure.of(case.evidence.model)
    if case.causes:
        return _first_new(case, _for_verdict(case, now), "overall", *case.causes)
    steps: tuple[Step, ...] = ()
    if "variance" in case.rejected:
        steps = _first_new(case, _for_variance(case, now), "variance")
    if "normality" in case.rejected and not any("normality" in step.checks for step in steps):
        steps += _first_new(case, _for_tails(case, now), "normality")
    return steps


def _takes_log(case: Case) -> bool:
    return case.all_positive and case.spread_grows


_LOGARITHM = _Idea("a logarithm", transform="log", also_for=("variance", "normality"))


def _for_verdict(case: Case, now: Structure) -> Iterator[_Idea]:
    model = case.evidence.model
    if case.causes == ["bias"]:
        if case.series.forecast is not None:
            return
        if with_constant := now.with_constant():
            yield _Idea("drift" if now.is_differenced else "a constant", with_constant)
    if len(case.residuals) > 1:
        yield from _with_log(case, _for_several_series(case, now))
    elif model is not None and model.fits_variance and _is_faint(case):
        yield from _more_terms(case, now)
    elif model is None and _is_like_returns(case):
        garch = now.changed(p=case.short_lags[0].lag).with_garch(case.has_heavy_tails)
        yield _Idea("a model of both mean and variance", garch, also_for=("variance", "normality"))
    else:
        if (model is not None and model.own_distribution) or "fourier" in now.keys:
            yield from _fourier_terms(case, now, case.evidence.periods)
        yield from _with_log(case, _automatic(case, now))
        if _takes_log(case):
            yield _LOGARITHM
        yield from _more_terms(case, now)


def _with_log(case: Case, ideas: Iterable[_Idea]) -> Iterator[_Idea]:
    for idea in ideas:
        if _takes_log(case) and _is_new(case, idea):
            yield _LOGARITHM._replace(change=f"a logarithm and {idea.change}", model=idea.model)
        yield idea


def _has_season(case: Case) -> bool:
    return "season" in case.causes and not case.season_is_doubtful


def _is_faint(case: Case) -> bool:
    return abs(case.short_lags[0].correlation) < _WEAK_CORRELATION


def _is_like_returns(case: Case) -> bool:
    is_near = case.causes == ["autocorrelation"] and case.short_lags[0].lag <= _LONGEST_AR
    return is_near and _is_faint(case) and _suits_garch(case)


def _suits_garch(case: Case) -> bool:
    k, n = case.residuals.shape
    return "variance" in case.rejected and k == 1 and n >= _GARCH_LENGTH


def _automatic(case: Case, now: Structure) -> Iterator[_Idea]:
    periods = [s for s in case.evidence.periods if s <= _LONGEST_ARIMA_PERIOD]
    period = next((s for s in periods if not now.harmonics(s)), 1)
    if now.family == "arima":
        lacks_season = _has_season(case) and period == case.period != now.season["period"]
        is_rich = now.terms >= _MANY_TERMS or now.has_drift or now.season["period"] > period
        is_rich |= now.season["period"] > 1 and "fourier" in now.keys
        if _was_searched(case) or (is_rich and not (lacks_season and now.season["period"] == 1)):
            return
    automatic = now.automatic(period)
    change = "a seasonal ARIMA model" if _has_season(case) and period > 1 else "an ARIMA model"
    change += ", chosen for you"
    for idea in _fourier_terms(case, automatic, _long_periods(case)):
        yield idea._replace(change=f"{change}, with {idea.change}")
    yield _Idea(change, automatic)


def _was_searched(case: Case) -> bool:
    """Whether the ARIMA that was asked for left its orders open."""
    return not isinstance(Structure.of(case.plan.model).keys.get("p"), int)


def _fourier_terms(case: Case, now: Structure, periods: Iterable[int]) -> Iterator[_Idea]:
    """For each of these periods whose harmonics show in the residuals, and the model lacks."""
    richer, added = now, []
    for period in periods if _has_season(case) else ():
        if now.season["d"] and now.season["period"] % period == 0:
            continue  # the seasonal difference has removed any fixed pattern
        exact = _YEARS.get(period, period) if case.plan.periods is None else period
        # A harmonic that a shorter period shares would be fitted twice, or differenced away.
        shorter = [s for s in case.evidence.periods if s < period and period % s == 0]
        most = min([period // 2, *(period // s - 1 for s in shorter)])
        harmonics = clues.highest_harmonic(case.residuals, exact, most)
        if period == case.period and case.has_fixed_pattern and now.harmonics(exact):
            harmonics = max(harmonics, min(2 * now.harmonics(exact), most))
        # Seasonal terms only damp a fixed pattern, and so hide its harmonics.
        if now.season["period"] == period <= _SHORT_PERIOD and case.repeats_each_cycle(period):
            harmonics = most
        if harmonics > now.harmonics(exact):
            richer = richer.with_fourier(exact, harmonics)
            added.append(f"{exact:g}")
    if added:
        terms = "more Fourier terms" if "fourier" in now.keys else "Fourier terms"
        yield _Idea(f"{terms} of period {' and '.join(added)}", richer)


def _long_periods(case: Case) -> list[int]:
    return [period for period in case.evidence.periods if period > _LONGEST_ARIMA_PERIOD]


def _more_terms(case: Case, now: Structure) -> Iterator[_Idea]:
    if now.family not in ("arima", "garch"):
        return
    if _has_season(case):
        yield from _fourier_terms(case, now, case.evidence.periods)
        season = now.season
        if now.family == "arima" and case.period % season["period"] == 0:
            period = season["period"] if season["period"] > 1 else case.period
            key = "q" if season["d"] and not season["q"] else "p"
            if season[key] < 3:
                season |= {key: season[key] + 1, "period": period}
                yield _Idea("a further seasonal term", _enriched(now.changed(seasonal=season)))
    lag = case.period if case.causes == ["season"] else case.short_lags[0].lag
    p = max(now.p + 1, lag if lag <= _LONGEST_AR else 0)
    if p <= min(_LONGEST_AR, case.residuals.shape[1] // _VALUES_A_TERM):
        richer = _enriched(now.with_lags(p))
        yield _Idea(f"autoregressive terms up to lag {richer.p}", richer)


def _enriched(structure: Structure) -> Structure:
    """An ARIMA with enough terms that the next step does not go back to a search."""
    if structure.family != "arima" or structure.terms >= _MANY_TERMS:
        return structure
    return structure.with_lags(structure.p + _MANY_TERMS - structure.terms)


def _for_several_series(case: Case, now: Structure) -> Iterator[_Idea]:
    k, n = case.residuals.shape
    if now.family not in ("var", "varma", "arima"):
        yield _Idea("a vector autoregression", Structure({"model": "var", "p": "aic"}))
        return
    yield from _fourier_terms(case, now, case.evidence.periods)
    lag = case.period if _has_season(case) else case.short_lags[0].lag
    for p in (max(now.p + 1, lag), now.p + 1):
        if p <= min(_LONGEST_AR, n // (_VALUES_A_TERM * k)):
            yield _Idea(f"autoregressive terms up to lag {p}", now.with_lags(p))


def _for_variance(case: Case, now: Structure) -> Iterator[_Idea]:
    if _takes_log(case):
        yield _LOGARITHM
    if not _suits_garch(case):
        return
    if now.family == "garch":
        if "variance" not in now.keys:
            yield _Idea("a variance that tells falls from rises", now.changed(variance="gjr"))
        elif now.keys["arch"] < 2:
            yield _Idea("a further ARCH term", now.changed(arch=2))
        return
    is_plain = now.family in (None, "ar", "arima", "regression") and now.season["period"] == 1
    if is_plain and now.keys.get("d", 0) <= 1 and now.p <= _LONGEST_AR:
        heavy = case.has_heavy_tails
        yield _Idea(
            "GARCH with t errors" if heavy else "GARCH",
            now.with_garch(heavy),
            "diff" if now.is_differenced else None,
            ("normality",) if heavy else (),
        )


def _for_tails(case: Case, now: Structure) -> Iterator[_Idea]:
    if _takes_log(case):
        yield _LOGARITHM
    if now.family == "garch" and case.has_heavy_tails and "errors" not in now.keys:
        yield _Idea("t errors", now.changed(errors="t"))
    if now.keys.get("family") == "poisson":
        yield _Idea("counts that may vary more", now.changed(family="negative-binomial"))


def _is_new(case: Case, idea: _Idea) -> bool:
    """Whether the idea changes anything, and gives a model that can take this series."""
    if idea.model is None:
        return True
    exog = list(case.series.exog_names) or None
    try:
        model = case.plan.with_season(load_spec(str(idea.model), exog=exog), case.series)
        model.check_width(len(case.residuals))
    except PortesError:
        return False
    if not model.takes_gaps and case.has_gaps:
        return False
    current = case.plan.model_for(case.series)
    return current is None or Structure.of(model) != Structure.of(current)


def _first_new(case: Case, ideas: Iterable[_Idea], *checks: str) -> tuple[Step, ...]:
    for idea in ideas:
        if _is_new(case, idea):
            mended = frozenset(checks) | (case.rejected & {*idea.also_for})
            return (Step(idea.change, _command(case, idea), mended),)
    return ()


def _command(case: Case, idea: _Idea) -> str:
    series, call = case.series, case.plan.invocation
    if idea.model is not None:
        model = str(idea.model)
        if not case.evidence.periods:
            model = model.replace("auto[1]", "auto")
        call = call.changed(model=model, exog=list(series.exog_names) or None)
    if idea.transform is not None:
        call = call.changed(transform=",".join([*series.transforms, idea.transform]))
        if idea.transform == "diff" and series.exog_names:
            call = call.changed(exog_transform=",".join([*series.exog_transforms, "diff"]))
    return str(call)
