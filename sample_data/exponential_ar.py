"""A model of your own: portes test DATA --model sample_data/exponential_ar.py:ExponentialAR"""

import numpy as np


class ExponentialAR:
    """An AR(1) whose coefficient changes near the mean: z_t = (a + b·exp(−z²/s²))·z_{t−1} + e_t."""

    order = 2  # coefficients to take off the degrees of freedom of an asymptotic p-value

    def fit(self, series):
        """Give back the parameters, in any form, and the residuals."""
        mean, spread = series.mean(), series.std()
        z = series - mean
        terms = np.column_stack([z[:-1], z[:-1] * np.exp(-((z[:-1] / spread) ** 2))])
        weights = np.linalg.lstsq(terms, z[1:])[0]
        return (mean, spread, z[0], *weights), z[1:] - terms @ weights

    def simulate(self, params, n, noise):
        """Give back n values. `noise.draw` follows --innov, at the scale of the residuals."""
        mean, spread, first, a, b = params
        z = [first]
        for shock in noise.draw(n - 1):
            z.append((a + b * np.exp(-((z[-1] / spread) ** 2))) * z[-1] + shock)
        return mean + np.array(z)
