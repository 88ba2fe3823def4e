"""The distributions from which innovations are drawn. Each gives (size, k, length)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.models.base import Fitted
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.gaps import carried_over_gaps, without_gaps
from portes_cli.numerics.least_squares import Basis
from portes_cli.numerics.sparsity import active_span, is_intermittent, is_sparse

DISTRIBUTIONS = ("gaussian", "t", "stable", "bootstrap", "wild")
Sampler: TypeAlias = Callable[["np.random.Generator", int, int], Floats]
_SHUFFLED = "The values are intermittent, so replicates shuffle them, and do not change signs."
_HALF_SHUFFLED = "The values are very skewed, so half the replicates shuffle them."
_MOST_LEVERAGE = 0.8  # a row that has its own dummy has 1, and no residual


class Draws(NamedTuple):
    """A distribution with the random numbers of one block."""

    sampler: Sampler
    rng: "np.random.Generator"

    @classmethod
    def for_block(
        cls, sampler: Sampler, seed: int, block: int, replicates: bool = False
    ) -> "Draws":
        """Replicates have their own stream, or `simulate | test` with one seed would test a series
        against a copy of itself.
        """
        sequence = np.random.SeedSequence(seed, spawn_key=(block, 1) if replicates else (block,))
        return cls(sampler, np.random.Generator(np.random.SFC64(sequence)))

    def draw(self, size: int, length: int) -> Floats:
        return self.sampler(self.rng, size, length)


def elliptical(covariance: Floats, df: float | None) -> Sampler:
    """Gaussian, or with `df` multivariate t, which has this covariance where df > 2."""
    return partial(_elliptical, np.linalg.cholesky(covariance), df)


def _elliptical(
    root: Floats, df: float | None, rng: "np.random.Generator", size: int, length: int
) -> Floats:
    draws = rng.standard_normal((size, len(root), length))
    if len(root) > 1:
        draws = root @ draws
    elif root[0, 0] != 1:
        draws *= root
    if df is not None:
        draws *= np.sqrt((df - 2 if df > 2 else df) / rng.chisquare(df, (size, 1, length)))
    return draws


def stable(components: Sequence[tuple[float, float, float, float]]) -> Sampler:
    """Independent components, each with its α, β, scale and S0 location."""
    return partial(_stable, components)


def _stable(
    components: Sequence[tuple[float, ...]], rng: "np.random.Generator", size: int, length: int
) -> Floats:
    from portes_cli.numerics.stable import Stable, draw_stable

    return np.stack([draw_stable(Stable(*one), rng, (size, length)) for one in components], axis=1)


def estimated_stable(rows: Floats, columns: Sequence[str]) -> tuple[Sampler, list[Message]]:
    """With McCulloch's estimates from each column, and his tables' warnings."""
    from portes_cli.numerics.stable import estimate_stable

    fits = [estimate_stable(row, repr(name)) for row, name in zip(rows, columns, strict=True)]
    return stable([estimate for estimate, _ in fits]), [text for _, texts in fits for text in texts]


def bootstrap(rows: Floats) -> Sampler:
    """Whole time points of (k, n), drawn with replacement."""
    return partial(_bootstrap, rows)


def _bootstrap(rows: Floats, rng: "np.random.Generator", size: int, length: int) -> Floats:
    picks = rng.integers(rows.shape[1], size=(size, length))
    return np.ascontiguousarray(rows.take(picks, axis=1).swapaxes(0, 1))


def as_given(rows: Floats) -> Sampler:
    """The first time points of (k, n), with no randomness."""
    return partial(_as_given, rows)


def _as_given(rows: Floats, rng: "np.random.Generator", size: int, length: int) -> Floats:
    return np.tile(rows[:, :length], (size, 1, 1))


def _wild(rows: Floats, rng: "np.random.Generator", size: int, length: int) -> Floats:
    """Each row in its place, counted from the end; a burn-in before them is resampled."""
    kept = min(length, rows.shape[1])
    draws = np.empty((size, len(rows), length))
    draws[..., : length - kept] = _bootstrap(rows, rng, size, length - kept)
    draws[..., length - kept :] = rows[:, rows.shape[1] - kept :]
    draws *= 2 * rng.integers(2, size=(size, 1, length), dtype=np.int8) - 1
    return draws


def _shuffled(rows: Floats, rng: "np.random.Generator", size: int, length: int) -> Floats:
    """The rows in random order; a burn-in before them is resampled."""
    kept = min(length, rows.shape[1])
    orders = rng.permuted(np.tile(np.arange(rows.shape[1]), (size, 1)), axis=1)[:, :kept]
    burn_in = _bootstrap(rows, rng, size, length - kept)
    return np.concatenate([burn_in, rows.take(orders, axis=1).swapaxes(0, 1)], axis=2)


def _wild_or_shuffled(rows: Floats, rng: "np.random.Generator", size: int, length: int) -> Floats:
    """The wild bootstrap, but about half the replicates shuffle the active span instead."""
    draws, span = _wild(rows, rng, size, length), active_span(rows)
    offset = length - rows.shape[1]
    first, end = max(span.start + offset, 0), max(span.stop + offset, 0)
    chosen = np.flatnonzero(rng.integers(2, size=size))
    draws[chosen, :, first:end] = _shuffled(rows[:, span], rng, len(chosen), end - first)
    return draws


def _leverage_scales(fitted: Fitted) -> Floats | float:
    """1/(1 − h) for each row's leverage h, with a mean of 1 (HC3), for several series.

    The lags of all of them take up so much of the most volatile rows that the residuals understate
    a change of variance. Signs on those would give replicates that vary too little.
    """
    regressors = fitted.observed().extras.get("regressors") if len(fitted.residuals) > 1 else None
    if regressors is None:
        return 1.0
    leverages = (Basis(regressors()[0]).vectors ** 2).sum(axis=0)
    scales = 1 / (1 - np.minimum(leverages, _MOST_LEVERAGE))
    return np.asarray(scales / scales.mean())


def _wild_sampler(innovations: Floats, scales: Floats | float) -> tuple[Sampler, list[str]]:
    """Random signs, unless a few large values of one sign hold the variance.

    Often no two of those meet at any lag. Signs then leave the sums next to no variance, and a
    correlation of −0.02 looks significant; shuffling shows how often they meet by chance. The
    variance of intermittent data follows its mean, and so is constant under the null hypothesis.
    That of other skewed data need not be, so there half the replicates stay in their places.
    """
    # A model's recursion runs through a gap, so it needs an innovation of the local size.
    rows = carried_over_gaps(innovations) - without_gaps(innovations).mean(axis=1, keepdims=True)
    if not is_sparse(innovations):
        return partial(_wild, rows * scales), []
    if all(map(is_intermittent, innovations)):
        return partial(_shuffled, rows), [_SHUFFLED]
    return partial(_wild_or_shuffled, rows), [_HALF_SHUFFLED]


def t_degrees(name: str, df: float | None, fitted: Fitted) -> float | None:
    """Those given, or else those that a model with t errors estimated."""
    if name == "t" and df is None and fitted.model is not None:
        return fitted.model.default_distribution.df
    return df


def sampler_of_fit(
    name: str, df: float | None, fitted: Fitted, columns: Sequence[str], by_leverage: bool = False
) -> tuple[Sampler, list[str]]:
    """The named distribution, estimated from a fit, with any notes on that estimate."""
    if name in ("gaussian", "t"):
        return elliptical(fitted.covariance, t_degrees(name, df, fitted)), []
    if name == "wild":
        return _wild_sampler(fitted.innovations, _leverage_scales(fitted) if by_leverage else 1.0)
    rows = centre(without_gaps(fitted.innovations))
    if name == "stable":
        sampler, remarks = estimated_stable(rows, columns)
        return sampler, [f"Stable innovations: {remark}." for remark in remarks]
    return bootstrap(rows), []
