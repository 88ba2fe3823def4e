"""A baseline: simulate, refit and score in a loop over statsmodels. Prints seconds a replicate."""

import sys
import time
import warnings

import numpy as np
from scipy.linalg import toeplitz
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf


def mahdi_mcleod(residuals: np.ndarray) -> list[float]:
    correlations = acf(residuals, nlags=30)
    return [
        -3 * len(residuals) / (2 * m + 1) * np.linalg.slogdet(toeplitz(correlations[: m + 1]))[1]
        for m in range(5, 31, 5)
    ]


def main(path: str, case: str, replicates: str) -> None:
    warnings.simplefilter("ignore")
    y = np.loadtxt(path, delimiter=",", skiprows=1, usecols=-1)
    orders = {"order": (1, 0, 1)}
    if case == "airline":
        y = np.diff(np.log(y[12:] / y[:-12]))
        orders = {"order": (0, 0, 1), "seasonal_order": (0, 0, 1, 12), "trend": "n"}
    fit = ARIMA(y, **orders).fit()
    start = time.perf_counter()
    for _ in range(int(replicates)):
        mahdi_mcleod(ARIMA(fit.simulate(len(y)), **orders).fit(fit.params, cov_type="none").resid)
    print((time.perf_counter() - start) / int(replicates))


if __name__ == "__main__":
    main(*sys.argv[1:])
