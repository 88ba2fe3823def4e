"""Every kind of warning and error. `make docs` writes docs/warnings.md from this."""

from typing import NamedTuple


class Kind(NamedTuple):
    cause: str
    remedy: str
    flags: tuple[str, ...]  # all that its remedies may name


def _kind(cause: str, remedy: str, flags: str = "") -> Kind:
    return Kind(cause, remedy, tuple(flags.split()))


# Two lines a kind, where the formatter would take five.
# fmt: off
READING = {
    "clock-change": _kind("Local times repeat as the clocks go back, and were put in standard time",
        "None is needed"),
    "closing-note": _kind("Rows at the end, or with no year, were skipped as notes",
        "Correct them if they are data"),
    "column-left-out": _kind("A column is empty, unnamed or mostly text, and was left out",
        "Correct its cells, or say how to read them", "--na --decimal --column"),
    "dropped": _kind("Rows with missing values were left out, which can misalign the lags",
        "Keep the gaps in their places", "--missing"),
    "encoding": _kind("Text that was read as Windows-1252 looks like another code page",
        "Name the encoding", "--encoding"),
    "flags": _kind("Letters beside the numbers, such as Eurostat's flags, were ignored",
        "None is needed"),
    "forecast": _kind("Actual values and their forecasts were taken as separate variables",
        "Name both, to test the forecast errors", "--column --forecast"),
    "header": _kind("A row at the top might be either a header or data",
        "Say which, or correct the row", "--header --no-header"),
    "interpolated": _kind("Missing values were interpolated, which adds serial correlation",
        "Keep the gaps in their places", "--missing"),
    "key": _kind("A column looks like the key of several series, which were read as one",
        "Name the keys", "--by"),
    "layout": _kind("The table looks like a series a row, or one series wrapped over lines",
        "Name the layout", "--layout"),
    "missing-code": _kind("An extreme value such as −999 looks like a code for a missing value",
        "Declare it, if it is one", "--na"),
    "missing-periods": _kind("The times skip periods, so lags across them are misaligned",
        "Keep the gaps in their places", "--missing"),
    "multi-step": _kind("Errors of forecasts several steps ahead are always serially correlated",
        "Judge the model by its one-step errors"),
    "other-times": _kind("Tables side by side differ in their times, and all took the first's",
        "Read each with its own time", "--time --column"),
    "row-left-out": _kind("With a series a row, rows with no values were left out",
        "None is needed"),
    "several-tables": _kind("There are several files, sheets, tables or frequencies; one was read",
        "Choose one", "--table"),
    "short-row": _kind("A row has too few cells, and its last ones were taken as missing",
        "Correct the row if it lacks others"),
    "sorted": _kind("The rows were out of time order, and were sorted",
        "None is needed"),
    "trimmed": _kind("Rows with missing values at the start or the end were left out",
        "None is needed"),
    "uneven-times": _kind("The times are unevenly spaced, so a lag is no fixed span of time",
        "Resample to a regular step if that matters"),
    "unread-time": _kind("The dates are in an unknown form, so the rows keep the file's order",
        "Spell the form, or do without the time", "--time-format --time"),
}
MODELS = {
    "integrated-variance": _kind("A GARCH variance is non-stationary: its persistence is 1 or more",
        "Read with care: its simulations have no burn-in"),
    "level-regressor": _kind("The series is differenced, but a non-stationary regressor is not",
        "Transform the exogenous regressors too, or say not to", "--exog-transform"),
    "light-tails": _kind("The tails are no heavier than normal ones, so a stable alpha is set to 2",
        "Use the normal distribution"),
    "not-invertible": _kind("A moving average is not invertible",
        "Try lower orders or fewer differences"),
    "not-positive": _kind("Relative errors are so large that a simulation may turn negative",
        "Lower `cov`, or simulate an additive model of the logarithms"),
    "on-bound": _kind("An estimate is on the boundary of its range, where standard errors fail",
        "Simplify the model, or change its differences", "--transform"),
    "overdispersed": _kind("Overdispersion: the counts vary more than Poisson counts do",
        "Use `family: negative-binomial`"),
    "refitted": _kind("The given estimates were not at the maximum likelihood, and were replaced",
        "Get the new ones from `portes_cli.fit`"),
    "rival-peak": _kind("The likelihood of ARFIMA has a second local maximum, nearly as high",
        "Bound d with `d_range`"),
    "short-for-season": _kind("The series is too short for `ets` to try a seasonal model",
        "Use a longer series"),
    "skewness-bound": _kind("The sample is more skewed than any stable distribution",
        "Read beta as a bound"),
    "unit-root": _kind("The AR part is held at the edge of stationarity",
        "Difference the series, or give the model a constant"),
    "unused-period": _kind("The dates have a seasonal period, and the model tries none",
        "Give the model that period, or period 1", "--model"),
}
TESTS = {
    "autocorrelated": _kind("Serial correlation alone may fail a test of variance or normality",
        "Fit a model that removes it", "--model"),
    "changing-variance": _kind("Heteroskedasticity (changing variance) may explain the rejection",
        "Use the wild bootstrap, or a robust statistic", "--innov --method --test"),
    "far-from-zero": _kind("The mean is far from zero, so squares test the level, not the variance",
        "Give the model a constant, or take logarithms of gross returns", "--transform"),
    "few-pairs": _kind("Gaps leave too few pairs of values to show autocorrelation at a lag",
        "Drop the gaps, if the values come at longer regular steps", "--missing"),
    "few-replicates": _kind("There are too few replicates for a p-value to be significant",
        "Draw more", "--nrep --early-stop --method --alpha"),
    "heavy-tails": _kind("The tails are too heavy for normal errors, or for McCulloch's tables",
        "Bootstrap the residuals; read a stable alpha as an upper bound", "--innov --method"),
    "level": _kind("The series looks non-stationary, like a price, and so is never white noise",
        "Test its changes", "--transform"),
    "many-regressors": _kind("Fitting many exogenous regressors leaves autocorrelation of its own",
        "Use Monte Carlo p-values, which allow for it", "--method"),
    "negative-statistic": _kind("A statistic is negative, as its matrix is not positive definite",
        "Use smaller lags, another statistic or the wild bootstrap", "--lags --test --innov"),
    "no-verdict": _kind("No lag leaves enough degrees of freedom for an asymptotic verdict",
        "Raise the lags, or use Monte Carlo p-values", "--lags --method"),
    "order-without-model": _kind("`--order` does not change Monte Carlo p-values",
        "Give the model, or use asymptotic p-values", "--model --method"),
    "overlooked-lag": _kind("The verdict passes despite a significant autocorrelation at one lag",
        "Try a model with a term at that lag"),
    "overlooked-season": _kind("The verdict passes despite residual seasonality",
        "Test the seasonal lags, or give the model a seasonal part", "--season --lags"),
    "rough-law": _kind("Size distortion: the asymptotic distribution gives wrong p-values here",
        "Use Monte Carlo p-values", "--method"),
    "short-season": _kind("The series is too short to check a period for residual seasonality",
        "Use a longer series"),
    "skipped-lag": _kind("`durbin-watson` tests each lag alone, and the default lags skip lag 1",
        "Name the lags", "--lags"),
    "spike": _kind("A few outliers hold most of the variance, which can make any test pass",
        "Remove them, or a differenced fit's start-up residuals"),
    "unanswered": _kind("A question outside the verdict of `check` could not be answered",
        "Follow the remedy of the error that it quotes"),
}
OPTIONS = {
    "missing-font": _kind("No installed font has some characters of a picture",
        "Install one that does, and delete matplotlib's list of fonts"),
    "unused-option": _kind("An option or a key has no effect in this run",
        "Drop it, or ask for an output that shows it", "--format --plot"),
}
ERRORS = {
    "bad-data": _kind("The data cannot be read, fitted or tested",
        "Follow the message"),
    "bad-usage": _kind("An option or a spec breaks a rule, whatever the data",
        "Follow the message"),
    "failed-refits": _kind("Over 10% of the replicates could not be refitted",
        "Use a simpler model, smaller lags or other innovations", "--model --lags --innov"),
    "no-convergence": _kind("The estimation of the model did not converge",
        "Rescale the series, or use a simpler model", "--model"),
    "out-of-memory": _kind("The memory ran out",
        "Use less data, lower orders or smaller lags", "--lags"),
    "singular-matrix": _kind("A covariance or autocorrelation matrix is singular",
        "Use smaller lags, or drop a column that the others determine", "--lags --column"),
    "system-error": _kind("A write, a worker or a library failed",
        "Follow the message"),
}
# fmt: on

KINDS = READING | MODELS | TESTS | OPTIONS | ERRORS
