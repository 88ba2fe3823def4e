"""The exact factorisation of a stationary vector ARMA covariance matrix, for batches of models.

Φ(B)y has a banded covariance matrix, so its Cholesky factor comes from a small window that
slides down the band. Time is the first axis, and coefficients are (order, k, k, batch).
"""

from collections.abc import Iterator

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.filters import autoregress
from portes_cli.numerics.polynomials import companion


def _presample_covariance(ar: Floats, loading: Floats) -> Floats:
    """The covariance of what the time before the sample adds to the first values of Φ(B)y."""
    order, k = ar.shape[:2]
    # The state (what is known of the next values) moves by the transposed companion form.
    transition = companion(ar.swapaxes(1, 2)).swapaxes(-1, -2)
    shock = loading[k:] + np.einsum("ijb,jlb->ilb", ar.reshape(order * k, k, -1), loading[:k])
    shock = np.moveaxis(shock, -1, 0)
    total = shock @ shock.swapaxes(1, 2)
    for _ in range(24):
        total += transition @ total @ transition.swapaxes(1, 2)
        transition = transition @ transition
        remainder = np.abs(transition).max(axis=(1, 2))
        if not ((remainder > 1e-9) & (remainder < 1e30)).any():
            break
    total[~(remainder <= 1e-9)] = np.nan
    return np.moveaxis(total, 0, -1)


def _columns(ar: Floats, ma: Floats, root: Floats, n: int) -> Iterator[Floats]:
    """The nk columns of the band's factor, each from its diagonal entry down, times that entry."""
    k, size = root.shape[1:]
    order = max(len(ar), len(ma), 1)
    padded = np.zeros((order, k, k, size))
    padded[: len(ar)] = ar
    loading = np.zeros(((order + 1) * k, k, size))
    loading[:k] = root
    loading[k : (len(ma) + 1) * k] = np.einsum("lijb,jmb->limb", ma, root).reshape(-1, k, size)
    fresh = np.einsum("ilb,jlb->ijb", loading, loading)
    window, following = fresh.copy(), np.empty_like(fresh)
    window[:-k, :-k] += _presample_covariance(padded, loading)
    for _ in range(n):
        for pivot in range(k):
            column = window[pivot, pivot:]
            yield column
            ratios = column[1:] / column[0]
            # The window is symmetric, so only its upper triangle is kept up to date.
            for offset, ratio in enumerate(ratios, 1):
                window[pivot + offset, pivot + offset :] -= ratio * column[offset:]
        following[...] = fresh
        following[:-k, :-k] += window[k:, k:]
        window, following = following, window


def whiten(y: Floats, ar: Floats, ma: Floats, root: Floats) -> tuple[Floats, Floats]:
    """Standardised one-step errors of y (n, k, batch), and the logs of their deviations.

    `root` is the lower Cholesky factor of the innovations' covariance. A model that is not
    stationary gives NaN.
    """
    n, k, size = y.shape
    errors = y.copy()
    for lag, matrix in enumerate(ar[: n - 1], 1):
        if matrix.any():
            errors[lag:] -= np.einsum("ijb,tjb->tib", matrix, y[:-lag])
    errors = errors.reshape(n * k, size)
    variances = np.empty_like(errors)
    for row, column in enumerate(_columns(ar, ma, root, n)):
        variances[row] = column[0]
        later = errors[row + 1 : row + len(column)]
        later -= column[1 : len(later) + 1] * (errors[row] / column[0])
    deviations = np.sqrt(variances, out=variances)
    errors /= deviations
    return errors, np.log(deviations, out=deviations)


class Colouring:
    """The inverse of `whiten` for one model: unit innovations (batch, k, n) make a series."""

    def __init__(self, ar: Floats, ma: Floats, root: Floats, n: int) -> None:
        self._ar = ar
        self._band = np.zeros(((max(len(ar), len(ma), 1) + 1) * len(root), n * len(root)))
        for row, column in enumerate(_columns(ar[..., None], ma[..., None], root[..., None], n)):
            self._band[: len(column), row] = column[:, 0] / np.sqrt(column[0, 0])

    def __call__(self, innovations: Floats) -> Floats:
        size, k, n = innovations.shape
        flat = innovations.transpose(0, 2, 1).reshape(size, n * k)
        x = np.zeros_like(flat)
        for offset, weights in enumerate(self._band[: n * k]):
            x[:, offset:] += (weights * flat)[:, : n * k - offset]
        return autoregress(x.reshape(size, n, k).transpose(0, 2, 1), self._ar)


def invertible_twin(ma: Floats, root: Floats) -> tuple[Floats, Floats]:
    """The invertible moving average, and covariance root, with the same autocovariances."""
    order, k = ma.shape[:2]
    steps = 2000
    factor = np.zeros(((order + 1) * k, k))
    for row, column in enumerate(
        _columns(ma[:0, ..., None], ma[..., None], root[..., None], steps)
    ):
        factor[row % k :, row % k] = column[:, 0] / np.sqrt(column[0, 0])
    return (factor[k:] @ np.linalg.inv(factor[:k])).reshape(order, k, k), factor[:k]
