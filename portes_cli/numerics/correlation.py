"""Sample autocorrelations, and the determinants of their Toeplitz matrices, for batches."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.filters import fft_length
from portes_cli.numerics.least_squares import cholesky, diagonal, solve

# A pivot below this is rounding noise: the matrix is singular.
SINGULAR = 1e-10


def centre(x: Floats) -> Floats:
    return x - x.mean(axis=-1, keepdims=True)


def lagged_products(x: Floats, count: int, stride: int = 1) -> Floats:
    """Σ x_t x_{t−l} for l = 0, stride, ..., count·stride, on the last axis."""
    n = x.shape[-1]
    if count > 250:
        length = fft_length(n + count * stride)
        power = np.abs(np.fft.rfft(x, length)) ** 2
        return np.fft.irfft(power, length)[..., : count * stride + 1 : stride]
    sums = np.empty((count + 1, *x.shape[:-1]))
    for index in range(count + 1):
        lag = index * stride
        np.vecdot(x[..., lag:], x[..., : n - lag], out=sums[index, ...])
    return np.moveaxis(sums, 0, -1)


def whitened(centred: Floats) -> Floats:
    """Series (batch, k, n) recombined so that they are orthogonal and of length 1."""
    root = cholesky(centred @ centred.swapaxes(1, 2))
    return solve(root, np.broadcast_to(np.eye(centred.shape[1]), root.shape)) @ centred


def autocorrelations(centred: Floats, count: int, stride: int = 1) -> Floats:
    """R_l for l = stride, ..., count·stride of series (batch, k, n): (batch, count, k, k).

    The components are first whitened, so that R₀ is the identity.
    """
    size, k, n = centred.shape
    if k == 1:
        sums = lagged_products(centred[:, 0], count, stride)
        return np.ascontiguousarray(sums[:, 1:] / sums[:, :1])[..., None, None]
    white = whitened(centred)
    matrices = np.empty((size, count, k, k))
    for index in range(count):
        lag = (index + 1) * stride
        np.matmul(white[..., lag:], white[..., : n - lag].swapaxes(1, 2), out=matrices[:, index])
    return matrices


def partial_autocorrelations(correlations: Floats) -> Floats:
    """From autocorrelations (batch, lags), by Schur's form of the Levinson–Durbin recursion."""
    forward = correlations.T.copy()
    backward = np.concatenate([np.ones_like(forward[:1]), forward[:-1]])
    partials = np.empty_like(forward)
    for lag in range(len(partials)):
        partial = np.divide(forward[0], backward[0], out=partials[lag])
        forward, backward = (
            forward[1:] - partial * backward[1:],
            backward[:-1] - partial * forward[:-1],
        )
    return np.ascontiguousarray(partials.T)


def burg_partials(y: Floats, order: int) -> Floats:
    """Burg's partial autocorrelations (order, batch) of centred series (batch, n)."""
    partials = np.empty((order, len(y)))
    forward = backward = y
    for partial in partials:
        forward, backward = forward[:, 1:], backward[:, :-1]
        energy = np.vecdot(forward, forward) + np.vecdot(backward, backward)
        partial[:] = 2 * np.vecdot(forward, backward) / energy
        weight = partial[:, None]
        forward, backward = forward - weight * backward, backward - weight * forward
    return partials


def block_toeplitz_log_determinants(correlations: Floats) -> Floats:
    """log det T_m for every m, from the diagonal of one Cholesky factor; NaN once singular."""
    size, count, k, _ = correlations.shape
    width = (count + 1) * k
    # Each block row of T is a window on the strip R′_m .. R′₁, I, R₁ .. R_m.
    strip = np.empty((size, k, 2 * count + 1, k))
    strip[:, :, :count] = correlations[:, ::-1].transpose(0, 3, 1, 2)
    strip[:, :, count] = np.eye(k)
    strip[:, :, count + 1 :] = correlations.transpose(0, 2, 1, 3)
    strip = strip.reshape(size, k, -1)
    pivots = np.empty((size, width))
    group = max((1 << 17) // width**2, 1)
    for start in range(0, size, group):
        part = strip[start : start + group]
        rows = [part[..., shift * k : shift * k + width] for shift in range(count, -1, -1)]
        pivots[start : start + group] = diagonal(cholesky(np.concatenate(rows, axis=1))) ** 2
    logs = np.log(np.where(pivots > SINGULAR, pivots, np.nan))
    return logs.cumsum(axis=1)[:, 2 * k - 1 :: k]
