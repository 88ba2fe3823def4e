"""The Monte Carlo loop, p-values, many series at once, and the parallel back ends."""
