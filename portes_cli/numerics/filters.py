"""Linear filters whose coefficients are shared by a whole batch of series (..., k, n)."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.polynomials import impulse_weights


def moving_average(x: Floats, ma: Floats) -> Floats:
    """x_t + M₁x_{t−1} + ..., with zeros before the start."""
    out = x.copy()
    for lag, matrix in enumerate(ma[: x.shape[-1] - 1], 1):
        if matrix.any():
            past = x[..., :-lag]
            out[..., lag:] += matrix * past if len(matrix) == 1 else matrix @ past
    return out


def autoregress(x: Floats, ar: Floats) -> Floats:
    """y_t = x_t + A₁y_{t−1} + ... for x (batch, k, n), with zeros before the start.

    Time is cut into spans. One matrix product filters every span from rest, and a short loop
    then carries the end of each span into the next.
    """
    order = len(ar)
    if not order:
        return x
    size, k, n = x.shape
    span = max(96 // k, 1)
    spans = -(-n // span)
    from_input, from_past = _span_responses(ar, span)
    padded = np.zeros((size, spans * span, k))
    padded[:, :n] = x.transpose(0, 2, 1)
    y = (padded.reshape(-1, span * k) @ from_input).reshape(size, -1)
    for start in range(span * k, spans * span * k, span * k):
        past = y[:, max(start - order * k, 0) : start]
        y[:, start : start + span * k] += past @ from_past[-past.shape[1] :]
    return np.ascontiguousarray(y.reshape(size, -1, k)[:, :n].transpose(0, 2, 1))


def _span_responses(ar: Floats, span: int) -> tuple[Floats, Floats]:
    """How one span answers to its own inputs, and to the p values before it (as row vectors)."""
    order, k = ar.shape[:2]
    weights = impulse_weights(ar, ar[:0], span)
    from_input = np.zeros((span, k, span, k))
    pushed = np.zeros((order, k, span, k))
    for t in range(span):
        from_input[t, :, t:] = weights[: span - t].transpose(2, 0, 1)
        if t < order:
            pushed[t:, :, t] = ar[t:][::-1].transpose(0, 2, 1)
    from_input = from_input.reshape(span * k, -1)
    return from_input, pushed.reshape(order * k, -1) @ from_input


def difference(x: Floats, lag: int, times: int = 1) -> Floats:
    for _ in range(times):
        x = x[..., lag:] - x[..., :-lag]
    return x


def integrate(x: Floats, lag: int, times: int = 1) -> Floats:
    """The inverse of `difference`, starting from zero."""
    n = x.shape[-1]
    for _ in range(times):
        cycles = np.zeros((*x.shape[:-1], -(-n // lag), lag))
        flat = cycles.reshape(*x.shape[:-1], -1)
        flat[..., :n] = x
        np.cumsum(cycles, axis=-2, out=cycles)
        x = flat[..., :n]
    return x


def undifference(x: Floats, d: int, seasonal_d: int, period: int) -> Floats:
    """The series that has these differences, and zeros for the values that they use up."""
    padded = np.concatenate([np.zeros((*x.shape[:-1], d + period * seasonal_d)), x], axis=-1)
    if not padded.size:
        return padded
    return integrate(integrate(padded, 1, d), period, seasonal_d)


def fft_length(least: int) -> int:
    """A length of at least so many points that the FFT handles quickly."""
    return min(factor << (-(-least // factor) - 1).bit_length() for factor in (1, 3, 5, 9))


def convolve(x: Floats, weights: Floats) -> Floats:
    """Σ_j weights_j x_{t−j} along the last axis, with zeros before the start."""
    n = x.shape[-1]
    length = fft_length(2 * n - 1)
    return np.fft.irfft(np.fft.rfft(x, length) * np.fft.rfft(weights, length), length)[..., :n]
