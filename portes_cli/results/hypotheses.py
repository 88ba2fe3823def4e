"""The words for a verdict, which follow what its tests ask about."""

from typing import NamedTuple

from portes_cli.results.portest_fields import PortestFields
from portes_cli.results.report import listing


class Words(NamedTuple):
    title: str
    null: str  # "consistent with ..."
    finding: str  # "rejected as ..."


_WORDS = {
    "autocorrelation": Words("Portmanteau test", "white noise", "not white noise"),
    "variance": Words("Variance test", "a constant variance", "heteroskedastic"),
    "normality": Words("Normality test", "normality", "not normal"),
}


def _words(question: str, result: PortestFields) -> Words:
    if question == "normality" and result.innov not in (None, "gaussian"):
        name = f"the model's {result.innov} distribution"
        return Words("Distribution test", name, f"not shaped like {name}")
    if question == "variance" and result.context.fits_variance:
        # A pass speaks for the model's variance.
        return Words("Variance test", "the model's variance", "varying in ways the model misses")
    return _WORDS[question]


def _asked(result: PortestFields) -> list[Words]:
    questions = dict.fromkeys(question for _, question in result.context.questions)
    return [_words(question, result) for question in questions or ["autocorrelation"]]


def title(result: PortestFields) -> str:
    first, *others = _asked(result)
    return "Joint test" if others else first.title


def null_words(result: PortestFields) -> str:
    return listing([words.null for words in _asked(result)], "and")


def possible_findings(result: PortestFields) -> str:
    return listing([words.finding for words in _asked(result)], "or")


def finding_words(result: PortestFields) -> str:
    """Of a rejection: the question of the strongest row, and any other that rejects by itself."""
    counted = [
        (row.p_value, row.test)
        for place, row in enumerate(result.rows)
        if row.p_value is not None and place not in result.left_out
    ]
    small = max(min(counted)[0], result.context.alpha / len(counted))
    question_of = dict(result.context.questions)
    found = dict.fromkeys(
        question_of.get(test, "autocorrelation") for p, test in counted if p <= small
    )
    return listing([_words(question, result).finding for question in found], "and")
