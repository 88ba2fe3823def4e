"""The defaults that the command line and the Python functions share."""

from typing import Final

TEST: Final = "mahdi-mcleod"
LAGS: Final = (5, 10, 15, 20, 25, 30)
METHOD: Final = "monte-carlo"
SEASON: Final = 1
INNOV: Final = "gaussian"
NREP: Final = 1000
SEED: Final = 123
ALPHA: Final = 0.05
NCORES: Final = 1
DUPLICATES: Final = "error"
MISSING: Final = "error"
LENGTH: Final = 100
