"""Series with gaps. A gap is NaN, at one time in every column and every series of a batch."""

import numpy as np

from portes_cli.arrays import Floats, Mask


def present_times(values: Floats) -> Mask:
    """For (..., n). A NaN that the rest of the batch does not share is a failure, and no gap."""
    return np.asarray(~np.isnan(values).reshape(-1, values.shape[-1]).all(axis=0))


def has_gaps(values: Floats) -> bool:
    """A quick look at the first row, which is enough where the gaps are shared."""
    return bool(np.isnan(values[(0,) * (values.ndim - 1)]).any())


def without_gaps(values: Floats) -> Floats:
    """The values present, closed up: for what does not depend on the lags."""
    return values.compress(present_times(values), axis=-1) if has_gaps(values) else values


def centre_present(values: Floats) -> Floats:
    """Less the mean of the values present, with zeros at the gaps: they add to no product."""
    centred = values - without_gaps(values).mean(axis=-1, keepdims=True)
    if has_gaps(values):
        centred[..., ~present_times(values)] = 0
    return centred


def carried_over_gaps(values: Floats) -> Floats:
    """Each gap takes the value before it, or at the start the first value."""
    present = present_times(values)
    return values.compress(present, axis=-1)[..., np.maximum(present.cumsum() - 1, 0)]
