"""The registry of `check`'s questions. Machine formats keep this order, so new ones go last."""

from portes_cli.diagnostics.questions.autocorrelation import Autocorrelation
from portes_cli.diagnostics.questions.base import Question
from portes_cli.diagnostics.questions.bias import Bias
from portes_cli.diagnostics.questions.calendar import Calendar
from portes_cli.diagnostics.questions.end_break import EndBreak
from portes_cli.diagnostics.questions.normality import Normality
from portes_cli.diagnostics.questions.outliers import Outliers
from portes_cli.diagnostics.questions.overall import Overall
from portes_cli.diagnostics.questions.predictors import Predictors
from portes_cli.diagnostics.questions.seasonality import Seasonality
from portes_cli.diagnostics.questions.variance import Variance

QUESTIONS: list[Question] = [
    Autocorrelation(),
    Seasonality(),
    Bias(),
    Overall(),
    Variance(),
    Normality(),
    EndBreak(),
    Calendar(),
    Outliers(),
    Predictors(),
]
