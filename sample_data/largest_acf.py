"""A statistic of your own: portes test DATA --test sample_data/largest_acf.py:largest_acf"""

import numpy as np


def largest_acf(residuals: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """The largest autocorrelation up to each lag, in standard errors. Large values reject."""
    n = len(residuals)
    products = [residuals[lag:] @ residuals[:-lag] for lag in range(1, lags.max() + 1)]
    sizes = np.sqrt(n) * np.abs(products) / (residuals @ residuals)
    return np.maximum.accumulate(sizes)[lags - 1]
