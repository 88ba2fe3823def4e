"""The verbs of a model. Code outside a family asks these, and never which family it has.

A `Model` is fitted to a series, which gives a `Fitted`: that simulates replicates and refits them.
A `Spec` is a model that a document can hold. With its coefficients, it also gives a `Process`,
which draws series, and a `Filter`, which takes one-step errors from a series.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.messages import Message
from portes_cli.models.events.outliers import Detected
from portes_cli.models.events.terms import Events
from portes_cli.models.events.times import Times
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.estimates import Detail
from portes_cli.series import Series
from portes_cli.spec.fields import SCHEMA, Document, Fields
from portes_cli.spec.innovations import InnovationSpec
from portes_cli.spec.naming import named_numbers
from portes_cli.spec.record import FitRecord


class Noise(Protocol):
    """A source of innovations for one block of replicates."""

    @property
    def rng(self) -> "np.random.Generator": ...

    def draw(self, size: int, length: int) -> Floats:
        """Innovations (size, k, length), which the caller may overwrite."""


def block_size(values_each: int, budget: int = 1 << 18, most: int = 500) -> int:
    """Replicates in a block: enough to spread the cost of a call, few enough for the cache."""
    return max(min(budget // max(values_each, 1), most), 1)


class Refits(NamedTuple):
    """A batch of fits whose residuals have one length."""

    residuals: Floats  # (batch, k, n)
    # What else the fits know, computed only if a statistic asks. See `Model.offers`.
    extras: Mapping[str, Callable[[], Floats]] = {}


class ErrorModel(NamedTuple):
    """The ARIMA errors under which events are sought. By default, an autoregression by BIC."""

    orders: tuple[int, int, int, int] | None = None  # p, q, and the seasonal p and q
    d: int = 0
    seasonal_d: int = 0
    period: int = 1
    powers: tuple[int, ...] = (0,)  # of time, in the mean of the differences
    in_logs: bool = False

    @classmethod
    def smoothing(cls, period: int, series: Series, in_logs: bool = False) -> "ErrorModel":
        """The airline model, or with no season ARIMA(0,1,1) with drift, which suit most series."""
        if period == 1 or series.values.shape[1] < 3 * period:
            return cls((0, 1, 0, 0), 1, in_logs=in_logs)
        return cls((0, 1, 0, 1), 1, 1, period, (), in_logs)


class Process(ABC):
    """A model with known coefficients, set up to draw series of one length."""

    k: int = 1
    burn_in: int = 0
    covariance: Floats = np.ones((1, 1))  # of the innovations that it draws
    warnings: tuple[Message, ...] = ()

    @abstractmethod
    def __call__(self, noise: Noise, size: int) -> Floats:
        """Series (size, k, n)."""


class Filter(ABC):
    """A model with known coefficients, run through one series. `models/kept` does the rest."""

    residuals: Floats  # (k, m) as a fit would give them; they end where the series ends
    errors: Floats  # (k, m) the series less its one-step forecasts
    standardised: bool = False  # the residuals have no units
    has_memory: bool = True  # a value bears on the forecasts of later ones
    notes: tuple[str, ...] = ()

    @abstractmethod
    def simulate(self, noise: Noise, size: int) -> Floats:
        """Series (size, k, n) in the units of the data. Any values may stand in its gaps."""


class Fitted(ABC):
    """A model fitted to one observed series.

    Worker processes get it by pickle.
    """

    model: "Model | None" = None  # with the chosen orders and the estimates filled in
    residuals: Floats  # (k, n)
    block_size: int = 100
    # Whether `simulate` and `refit` are thread-safe, and spend their time in NumPy or the kernel.
    releases_gil: bool = False
    coefficient_lags: tuple[int, ...] = ()  # the lag of each AR and MA coefficient
    partial_order: float = 0  # the share of one more k × k matrix that other coefficients fill
    standardised: bool = False  # the residuals have no units
    warnings: tuple[Message, ...] = ()
    # These bear on the estimates and not on the residuals, so a test gives them as notes.
    estimate_warnings: tuple[Message, ...] = ()
    detected: tuple[Detected, ...] = ()  # the outliers that a search found
    notes: tuple[str, ...] = ()  # they call for no action
    replicate_notes: tuple[str, ...] = ()  # the same, of Monte Carlo p-values
    asymptotic_notes: tuple[str, ...] = ()  # and of asymptotic ones
    asymptotic_warnings: tuple[Message, ...] = ()  # size distortion of asymptotic p-values only
    is_kept: bool = False  # its estimates were not made from the rows of its residuals
    holdout: int = 0  # the last rows of the series, if they alone have residuals

    @abstractmethod
    def simulate(self, noise: Noise, size: int) -> Floats:
        """Replicates (size, k, length), in the form that `refit` takes."""

    @abstractmethod
    def refit(self, batch: Floats) -> list[Refits]:
        """The refits that succeed, in any order."""

    def for_wild_bootstrap(self) -> "Fitted | None":
        """A stand-in that takes innovations, if its own distribution assumes one dispersion."""
        return None

    def observed(self) -> Refits:
        """This fit, as a batch of one."""
        return Refits(np.ascontiguousarray(self.residuals[None]))

    def as_chosen(self) -> "Fitted | None":
        """This fit with replicates that skip its search for orders, or among several maxima."""
        return None

    def earlier_residuals(self) -> Floats:
        """Those of the rows before the held-out ones, less any gaps at their end."""
        return self.residuals[:, :0]

    @property
    def fewest_residuals(self) -> int:
        """Of any refit, which may choose a higher order than the observed fit did."""
        return self.residuals.shape[1]

    @property
    def errors(self) -> Floats | None:
        """The series less its fitted values, for the rows of the residuals; None if not known."""
        return None if self.standardised or self.model is None else self.residuals

    @property
    def innovations(self) -> Floats:
        """The residuals from which the distribution of the innovations is estimated."""
        return self.residuals

    @property
    def covariance(self) -> Floats:
        present = without_gaps(self.innovations)
        return present @ present.T / present.shape[1]

    def estimates(self) -> list[tuple[str, float]]:
        """Every estimated parameter by name, the variances included."""
        return []

    def standard_errors(self) -> Floats:
        """Of the first estimates; NaN where there is none."""
        return np.zeros(0)

    def log_likelihood(self) -> tuple[float, int] | None:
        """The maximum, and the number of observations that it covers."""
        return None

    def details(self) -> tuple[Detail, ...]:
        """The tables that `fit` shows beside the estimates."""
        return ()


class Model(ABC):
    """What can be fitted to a series."""

    @property
    @abstractmethod
    def name(self) -> str:
        """Such as `VAR(3)`."""

    @abstractmethod
    def fit(self, series: Series) -> Fitted: ...

    @abstractmethod
    def document(self) -> Document:
        """The `model` field of the output."""

    def filter(self, series: Series) -> Filter:
        """With its coefficients as they are. As for `fit`, its events are among `series.exog`."""
        raise has_no_coefficients(self.name)

    @property
    def can_be_kept(self) -> bool:
        """Whether it has a `filter`, and so serves --holdout and --fixed."""
        return type(self).filter is not Model.filter

    @property
    def is_bound_to_length(self) -> bool:
        """Whether rows that a fit must not see have to be gaps, as they cannot be cut off."""
        return False

    @property
    def record(self) -> FitRecord | None:
        """What a stored spec says of the data that it was fitted to."""
        return None

    @property
    def counts_rows(self) -> bool:
        """Whether its coefficients mean something else if the series starts at another row."""
        return False

    def starting_later(self, rows: int) -> "Model":
        """The same model for a series whose first row is so many rows later, or earlier."""
        return self

    def coefficients_by_name(self) -> list[tuple[str, float]]:
        """Those that it holds, without a fit."""
        return named_numbers(self.document())

    def missing_coefficients(self) -> list[str]:
        """The keys that `simulate`, `invertq` and --fixed need, and the document lacks."""
        return []

    @property
    def description(self) -> str:
        """Such as `VAR(3) with constant and trend`."""
        return self.name

    @property
    def exog(self) -> tuple[str, ...]:
        """The columns of the data that it takes as regressors."""
        return ()

    def with_exog(self, columns: tuple[str, ...]) -> "Model":
        raise takes_no_regressors(self.name)

    @property
    def events(self) -> Events:
        """Its outliers, calendar terms and holidays."""
        return Events()

    def with_events(self, events: Events) -> "Model":
        """Itself with these in place of its own, and its slopes yet to be estimated."""
        if events:
            raise takes_no_regressors(self.name)
        return self

    def error_model(self, series: Series) -> ErrorModel | None:
        """The nearest ARIMA errors, if it has any."""
        return None

    @property
    def chooses_errors(self) -> bool:
        """Whether its fit may have other errors than `error_model`."""
        return False

    def with_differences_of(self, chosen: "Model") -> "Model":
        """Itself with the differences that one of its fits chose."""
        return self

    @property
    def response_lags(self) -> int:
        """The longest lag of the series that may stand beside its regressors, in one equation."""
        return 0

    @property
    def takes_regressors(self) -> bool:
        return False

    @property
    def hides_regressors(self) -> bool:
        """It has some that are no columns of the data, so no other model can take them over."""
        return False

    @property
    def periods(self) -> tuple[int, ...]:
        return ()

    @property
    def differenced_period(self) -> int | None:
        """The period of its seasonal difference, if it takes one."""
        return None

    def regressor_values(self, series: Series) -> Floats | None:
        """(regressors, n), without a constant or a trend; None if it has none."""
        return None

    @property
    def offers(self) -> frozenset[str]:
        """The keys of its `Refits.extras`."""
        return frozenset()

    @property
    def own_distribution(self) -> str | None:
        """What it draws from, if it has no innovations for --innov to choose."""
        return None

    @property
    def default_distribution(self) -> InnovationSpec:
        """That of its errors, unless --innov names another. A t's df is None until it is fitted."""
        return InnovationSpec()

    @property
    def takes_gaps(self) -> bool:
        """Whether it can be fitted with NaN in the series. Its residuals are NaN there too."""
        return False

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of any of its fits should know."""
        return ()

    @property
    def has_constant(self) -> bool:
        """Whether the fit itself brings the mean of the residuals to about zero."""
        return True

    def with_period(self, period: int) -> "Model":
        """Itself with this season, if it chooses its own structure and was given no period."""
        return self

    def with_long_periods(self, periods: Sequence[float]) -> "Model":
        """The same for periods that only Fourier terms should take, if it can have those."""
        return self

    @property
    def fits_variance(self) -> bool:
        """Whether the fit uses up some of the correlation of the squared residuals."""
        return False

    def check_width(self, k: int) -> None:
        """Refuse data of k columns, if it cannot be fitted."""
        return

    def warnings_for(self, series: Series) -> list[Message]:
        """Why this model may not suit this series."""
        return []

    # The repairs of `check`'s advice. Each gives alternatives that keep the rest of the model, or
    # none if the family has no such thing.

    def with_term(self, term: str) -> Sequence["Model"]:
        """A `constant` or a `trend`."""
        return ()

    def with_fourier(self, harmonics: Mapping[float, int]) -> Sequence["Model"]:
        """By period."""
        return ()

    def with_chosen_orders(self, series: Series, period: int) -> Sequence["Model"]:
        """Its regressors, in models that choose their own orders."""
        return ()

    def with_order_surcharge(self, surcharge: float) -> "Model":
        """Itself, if it can add this to its criterion for each coefficient that it may choose."""
        return self

    def with_usual_orders(self) -> Sequence["Model"]:
        """In place of its search: models that suit most series, whatever a pretest says."""
        return ()

    def with_more_lags(self, lag: int) -> Sequence["Model"]:
        """One more term, or terms up to this lag."""
        return ()

    def with_more_seasonal_lags(self, period: int) -> Sequence["Model"]:
        return ()

    def with_variance_equation(self) -> Sequence[tuple["Model", tuple[str, ...]]]:
        """Each with the transforms that stand in for its differences."""
        return ()

    def with_heavier_tails(self) -> Sequence["Model"]:
        return ()

    @property
    def has_trend(self) -> bool:
        return False

    def harmonics(self, period: float) -> int:
        """Those of its Fourier terms."""
        return 0

    def structure(self) -> Document | None:
        """Its document without coefficients, columns and events; None if no repair changes it."""
        return None

    @property
    def shorthand(self) -> str:
        """What is likeliest to stand for its structure in --model."""
        return self.name.lower()


@dataclass(frozen=True, repr=False, kw_only=True)
class Spec(Model):
    """A family's keys, read and checked. Coefficients are None where the document gives none."""

    model: str  # the document's `model` key
    k: int | None = None  # the number of series that the coefficients imply
    innovations: InnovationSpec | None = None
    fit_record: FitRecord | None = None

    @classmethod
    @abstractmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        """Those that a document may hold, as they are written: structure, regressors, values."""

    @classmethod
    @abstractmethod
    def read(cls, model: str, fields: Fields) -> Self: ...

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        """The document for a shorthand in lower case with no spaces; None if it is not one."""
        return None

    @abstractmethod
    def values(self) -> Document:
        """The keys as `read` takes them. One that is None is left out."""

    def document(self) -> Document:
        values = self.values()
        kept = {key: values[key] for key in self.keys(self.model) if values[key] is not None}
        return {"schema": SCHEMA, "model": self.model} | kept

    @property
    def takes_regressors(self) -> bool:
        return "exog" in self.keys(self.model)

    @property
    def multivariate(self) -> bool:
        return False

    def check_width(self, k: int) -> None:
        if self.k not in (None, k):
            raise DataError(
                f"the spec's coefficients are for {self.k} series, but the data has {k}",
                "choose the columns with --column, or give only the orders",
            )
        if k > 1 and not self.multivariate:
            raise takes_one_series(f"model {self.model}", k)
        self.check_size(k)

    def check_size(self, k: int) -> None:
        """Refuse orders that are past the limits for k series."""

    @property
    def times(self) -> Times | None:
        """Those at which its events are simulated."""
        return None

    @property
    def record(self) -> FitRecord | None:
        return self.fit_record

    def process(self, n: int, burn_in: int | None, exog: Floats | None) -> Process:
        raise self._lacks("cannot be simulated")

    def equation(self) -> str:
        raise self._lacks("has no equation to show")

    def polynomials(self) -> dict[str, Floats]:
        """Each that must be stable, as the A (order, k, k) of I − A₁B − ..., by its name."""
        raise self._lacks("has no polynomials whose roots could be checked")

    @property
    def unit_roots(self) -> int:
        """Those that its `ar` should have. `polynomials` gives zeros in their place."""
        return 0

    def root_notes(self) -> tuple[str, ...]:
        """What a reader of its roots should know."""
        return ()

    def impulse_weights(self, count: int) -> Floats:
        """Ψ₀..Ψ_{count−1}, as (count, k, k)."""
        raise UsageError(f"a {self.model} model has no Ψ weights", "drop --impulse")

    def _lacks(self, lack: str) -> UsageError:
        return UsageError(f"model {self.model} {lack}", "use a model of another family")


def has_no_coefficients(what: str) -> UsageError:
    return UsageError(
        f"{what} has no coefficients that --holdout or --fixed could carry to other rows",
        "use a built-in model, or test its forecasts with --forecast",
    )


def takes_no_regressors(what: str) -> UsageError:
    return UsageError(
        f"{what} takes no regressors, such as outliers, a calendar or holidays",
        "use a model that does, such as auto, ar, structural or regression",
    )


def takes_one_series(what: str, k: int) -> DataError:
    return DataError(
        f"{what} takes one series, but there are {k} columns",
        "pick one with --column, take them one by one with --each, or use var or varma",
    )
