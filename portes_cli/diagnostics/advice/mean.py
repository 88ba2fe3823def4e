"""Repairs for autocorrelation and seasonality.

They form a ladder that only goes up: from no model or a small one to an automatic ARIMA, and from
there to more terms. So following the advice never leads back to an earlier model.
"""

from collections.abc import Iterable, Iterator

from portes_cli.diagnostics import features
from portes_cli.diagnostics.advice.structure import LOGARITHM, LONGEST_AR, Repair, Structure, is_new
from portes_cli.diagnostics.advice.variance import suits_garch
from portes_cli.diagnostics.case import Case
from portes_cli.models.common.seasons import LONGEST_PERIOD, most_harmonics

# Up to this period, a mean for each season costs few terms.
_SHORT_PERIOD = 12
# An ARIMA with this many coefficients is past what a new search would mend.
_MANY_TERMS = 3
_VALUES_A_TERM = 5
# GARCH suits values that are nearly uncorrelated.
_WEAK_CORRELATION = 0.2


def models_of_the_mean(case: Case, now: Structure) -> Iterator[Repair]:
    model = case.evidence.model
    if len(case.residuals) > 1:
        yield from _with_log(case, _for_several_series(case, now))
    elif model is not None and model.fits_variance and _is_faint(case):
        yield from _more_terms(case, now)
    elif model is None and _is_like_returns(case):
        garch = now.changed(p=case.short_lags[0].lag).with_garch(case.has_heavy_tails)
        yield Repair("a model of both mean and variance", garch, also_for=("variance", "normality"))
    else:
        if (model is not None and model.own_distribution) or "fourier" in now.keys:
            yield from _fourier_terms(case, now, case.evidence.periods)
        yield from _with_log(case, _automatic(case, now))
        if case.takes_logarithm:
            yield LOGARITHM
        yield from _more_terms(case, now)


def _with_log(case: Case, repairs: Iterable[Repair]) -> Iterator[Repair]:
    for repair in repairs:
        if case.takes_logarithm and is_new(case, repair):
            yield LOGARITHM._replace(change=f"a logarithm and {repair.change}", model=repair.model)
        yield repair


def _has_season(case: Case) -> bool:
    return "season" in case.causes and not case.season_is_spurious


def _is_faint(case: Case) -> bool:
    return abs(case.short_lags[0].correlation) < _WEAK_CORRELATION


def _is_like_returns(case: Case) -> bool:
    is_near = case.causes == ["autocorrelation"] and case.short_lags[0].lag <= LONGEST_AR
    return is_near and _is_faint(case) and suits_garch(case)


def _automatic(case: Case, now: Structure) -> Iterator[Repair]:
    periods = [s for s in case.evidence.periods if s <= LONGEST_PERIOD]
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
    for repair in _fourier_terms(case, automatic, _long_periods(case)):
        yield repair._replace(change=f"{change}, with {repair.change}")
    yield Repair(change, automatic)


def _was_searched(case: Case) -> bool:
    """Whether the ARIMA that was asked for left its orders open."""
    return not isinstance(Structure.of(case.plan.model).keys.get("p"), int)


def _fourier_terms(case: Case, now: Structure, periods: Iterable[int]) -> Iterator[Repair]:
    """For each of these periods whose harmonics show in the residuals, and the model lacks."""
    richer, added = now, []
    for period in periods if _has_season(case) else ():
        if now.season["d"] and now.season["period"] % period == 0:
            continue  # the seasonal difference has removed any fixed pattern
        exact = case.plan.exact_period(period)
        most = most_harmonics(period, [s for s in case.evidence.periods if period % s == 0])
        harmonics = features.highest_harmonic(case.residuals, exact, most)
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
        yield Repair(f"{terms} of period {' and '.join(added)}", richer)


def _long_periods(case: Case) -> list[int]:
    return [period for period in case.evidence.periods if period > LONGEST_PERIOD]


def _more_terms(case: Case, now: Structure) -> Iterator[Repair]:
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
                yield Repair("a further seasonal term", _enriched(now.changed(seasonal=season)))
    lag = case.period if case.causes == ["season"] else case.short_lags[0].lag
    p = max(now.p + 1, lag if lag <= LONGEST_AR else 0)
    if p <= min(LONGEST_AR, case.residuals.shape[1] // _VALUES_A_TERM):
        richer = _enriched(now.with_lags(p))
        yield Repair(f"autoregressive terms up to lag {richer.p}", richer)


def _enriched(structure: Structure) -> Structure:
    """An ARIMA with enough terms that the next step does not go back to a search."""
    if structure.family != "arima" or structure.terms >= _MANY_TERMS:
        return structure
    return structure.with_lags(structure.p + _MANY_TERMS - structure.terms)


def _for_several_series(case: Case, now: Structure) -> Iterator[Repair]:
    k, n = case.residuals.shape
    if now.family not in ("var", "varma", "arima"):
        yield Repair("a vector autoregression", Structure({"model": "var", "p": "aic"}))
        return
    yield from _fourier_terms(case, now, case.evidence.periods)
    lag = case.period if _has_season(case) else case.short_lags[0].lag
    for p in (max(now.p + 1, lag), now.p + 1):
        if p <= min(LONGEST_AR, n // (_VALUES_A_TERM * k)):
            yield Repair(f"autoregressive terms up to lag {p}", now.with_lags(p))
