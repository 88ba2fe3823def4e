"""Repairs for heteroskedasticity and heavy tails."""

from collections.abc import Iterator

from portes_cli.diagnostics.advice.structure import LONGEST_AR, Repair, Structure
from portes_cli.diagnostics.case import Case

# GARCH estimates are poor in shorter series.
_GARCH_LENGTH = 200


def suits_garch(case: Case) -> bool:
    k, n = case.residuals.shape
    return "variance" in case.rejected and k == 1 and n >= _GARCH_LENGTH


def models_of_the_variance(case: Case, now: Structure) -> Iterator[Repair]:
    if not suits_garch(case):
        return
    if now.family == "garch":
        if "variance" not in now.keys:
            yield Repair(
                "GJR-GARCH, whose variance tells falls from rises", now.changed(variance="gjr")
            )
        elif now.keys["arch"] < 2:
            yield Repair("a further ARCH term", now.changed(arch=2))
        return
    is_plain = now.family in (None, "ar", "arima", "regression") and now.season["period"] == 1
    if is_plain and now.keys.get("d", 0) <= 1 and now.p <= LONGEST_AR:
        heavy = case.has_heavy_tails
        yield Repair(
            "GARCH with t errors" if heavy else "GARCH",
            now.with_garch(heavy),
            "diff" if now.is_differenced else None,
            ("normality",) if heavy else (),
        )


def models_of_the_tails(case: Case, now: Structure) -> Iterator[Repair]:
    if now.family == "garch" and case.has_heavy_tails and "errors" not in now.keys:
        yield Repair("t errors", now.changed(errors="t"))
    if now.keys.get("family") == "poisson":
        yield Repair(
            "the negative binomial, for overdispersion", now.changed(family="negative-binomial")
        )
