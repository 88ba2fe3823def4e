"""Work of each kind that a pool spreads. A job takes `ncores` or `scheduler`."""

from functools import partial

from portes_cli import fit, fitstable, portest
from tests.helpers import SAMPLES

FIRMS = SAMPLES / "grunfeld.csv"
LYNX = SAMPLES / "lynx.csv"
RETURNS = SAMPLES / "eu_returns.csv"

JOBS = {
    "white noise": partial(portest, RETURNS, innov="bootstrap", nrep=150),
    "arma": partial(portest, SAMPLES / "lake_huron.csv", "arma(1,1)", nrep=1100),
    "var": partial(portest, RETURNS, "var(aic)", innov="t", dft=5, nrep=100),
    "shared null": partial(portest, FIRMS, by="firm", nrep=1100),
    "many": partial(portest, FIRMS, "ar(1)", by="firm", nrep=300),
    "many that fail": partial(portest, FIRMS, "ar(1)", by="firm", lags=19),  # a lag past n
    "fits": partial(fit, FIRMS, "arma(1,1)", by="firm"),
    "stable laws": partial(fitstable, RETURNS),
    "own code": partial(
        portest,
        LYNX,
        f"{SAMPLES}/exponential_ar.py:ExponentialAR",
        test=f"{SAMPLES}/largest_acf.py:largest_acf",
        nrep=60,
    ),
}
