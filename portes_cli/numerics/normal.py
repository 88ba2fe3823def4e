"""Quantiles of the normal law, without the cost of importing SciPy."""

import math
from functools import lru_cache


@lru_cache(maxsize=1024)
def normal_quantile(share: float) -> float:
    """By bisection, to 1e-9."""
    low, high = -40.0, 40.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        if math.erfc(-middle / math.sqrt(2)) / 2 < share:
            low = middle
        else:
            high = middle
    return (low + high) / 2
