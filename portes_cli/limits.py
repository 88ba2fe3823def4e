"""Size limits, checked before any memory is taken. docs/limits.md lists them for users."""

from portes_cli.errors import PortesError, UsageError

MAX_COMPONENTS = 100  # columns in one multivariate series
MAX_LAG_SPAN = 5_000  # largest lag × columns
MAX_ORDER = 100  # any one of p, q, arch, garch, ...
MAX_AR_LAG = 1_000  # least squares needs no search, so it reaches further
MAX_DIFFERENCES = 10
MAX_PERIOD = 1_000
MAX_SIMULATED_YEARS = 8000  # a date has four digits for its year
MAX_OUTLIERS = 1000
MAX_HARMONICS = 500  # in all the Fourier terms of a model
MAX_DEGREE = 4_000  # columns × (p + period × seasonal p), and the same for q
MAX_COEFFICIENTS = 50_000  # estimated by least squares
MAX_SEARCHED = 250  # coefficients estimated by iteration
MAX_DESIGN_VALUES = 200_000_000  # what one fit holds at once, copies included: 1.6 GB
MAX_NREP = 10_000_000
MAX_SIMULATED_STATISTICS = 100_000_000  # replicates × tests × lags
MAX_SIMULATED_VALUES = 100_000_000  # (rows + burn-in) × columns of one series
MAX_REPS = 100_000_000
MAX_IMPULSE_VALUES = 1_000_000
MAX_WORKERS = 1_024
MAX_SPEC_BYTES = 2_000_000
MAX_SPEC_DEPTH = 16
MAX_SPEC_ALIASES = 100
MAX_SPEC_VALUES = 200_000  # with aliases expanded


def within(
    value: int, limit: int, what: str, remedy: str, error: type[PortesError] = UsageError
) -> None:
    """Refuse a size past its limit."""
    if value > limit:
        raise error(f"{what} is {value:,}, past the limit of {limit:,}", remedy)
