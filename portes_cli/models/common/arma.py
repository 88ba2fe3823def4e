"""The ARMA part of a spec: Φ(B)Φₛ(Bˢ) on the left of its equation, and Θ(B)Θₛ(Bˢ) on the right.

Φ(B) = I − Φ₁B − ... and Θ(B) = I + Θ₁B + ..., with the signs of R's arima and statsmodels.
"""

from typing import Any, NamedTuple

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.numerics.polynomials import impulse_weights, multiplied_out
from portes_cli.spec.fields import Document, Fields


class Lags(NamedTuple):
    """An AR and an MA polynomial, each (order, k, k). An order of None is to be chosen."""

    p: int | None = 0
    q: int | None = 0
    ar: Floats | None = None
    ma: Floats | None = None  # always with the plus sign

    def values(self) -> Document:
        return {"p": self.p, "q": self.q, "ar": written(self.ar), "ma": written(self.ma)}

    def longer(self, lag: int) -> list[Document]:
        """Orders with one more term of either kind, or of an autoregression up to a lag."""
        p, q = self.p or 0, self.q or 0
        # A long autoregression needs no MA part, with which its likelihood has many maxima.
        return [{"q": q + 1}, {"p": p + 1}, *[{"p": lag, "q": 0}] * (lag > p + 1)]

    def missing(self) -> list[str]:
        parts = (("ar", self.p, self.ar), ("ma", self.q, self.ma))
        return [key for key, order, given in parts if order != 0 and given is None]


def written(polynomial: Floats | None) -> Any:
    """As a document holds it: plain numbers for one series."""
    if polynomial is None or not len(polynomial):
        return None
    return (polynomial[:, 0, 0] if polynomial.shape[1] == 1 else polynomial).tolist()


def read_sign(fields: Fields) -> str:
    return fields.choice("ma_sign", ("plus", "minus"))


def read_lags(fields: Fields, ma_sign: str, may_choose: bool = False) -> Lags:
    """Coefficients imply an order, and must agree with one that is given."""
    orders: list[int | None] = []
    polynomials = []
    for order_key, key in (("p", "ar"), ("q", "ma")):
        polynomial = fields.polynomial(key)
        implied = 0 if polynomial is None else len(polynomial)
        if may_choose and fields.word(order_key) == "auto":
            orders.append(None)
        else:
            orders.append(fields.count(order_key, implied))
            if polynomial is not None and orders[-1] != implied:
                raise fields.fail(order_key, f"must be {implied}, the length of {key}")
        limits.within(implied, limits.MAX_AR_LAG, f"the length of {key}", "use a lower order")
        polynomials.append(polynomial)
    ar, ma = polynomials
    if ma is not None and ma_sign == "minus":
        ma = -ma
    return Lags(orders[0], orders[1], ar, ma)


class Arma(NamedTuple):
    regular: Lags = Lags()
    seasonal: Lags = Lags()
    period: int = 1
    ma_sign: str = "plus"  # as written; it only decides how the equation is shown

    @classmethod
    def read(cls, fields: Fields) -> "Arma":
        """With no seasonal part, and no order left to choose."""
        sign = read_sign(fields)
        return cls(read_lags(fields, sign), ma_sign=sign)

    @classmethod
    def of(cls, ar: Floats | None, ma: Floats | None = None) -> "Arma":
        orders = [0 if part is None else len(part) for part in (ar, ma)]
        return cls(Lags(orders[0], orders[1], ar, ma))

    def values(self) -> Document:
        return self.regular.values() | {"ma_sign": None}

    def missing(self) -> list[str]:
        return self.regular.missing() + [f"seasonal.{key}" for key in self.seasonal.missing()]

    def check_size(self, k: int) -> None:
        for name, regular, seasonal in zip("pq", self.regular, self.seasonal, strict=False):
            degree = k * ((regular or 0) + self.period * (seasonal or 0))
            what = f"series × ({name} + period × seasonal {name})"
            limits.within(int(degree), limits.MAX_DEGREE, what, "use lower orders")

    def factors(self, k: int) -> dict[str, Floats]:
        """The four polynomials, empty where there is none."""
        parts = {
            "ar": self.regular.ar,
            "ma": self.regular.ma,
            "seasonal_ar": self.seasonal.ar,
            "seasonal_ma": self.seasonal.ma,
        }
        return {name: np.zeros((0, k, k)) if part is None else part for name, part in parts.items()}

    def polynomials(self, k: int) -> dict[str, Floats]:
        """The same, each as the A of I − A₁B − ..."""
        return {name: -a if name.endswith("ma") else a for name, a in self.factors(k).items()}

    def sides(self, k: int) -> tuple[Floats, Floats]:
        """The AR and MA sides, each multiplied out."""
        return multiplied_out(list(self.factors(k).values()), self.period)

    def impulse_weights(self, k: int, count: int) -> Floats:
        return impulse_weights(*self.sides(k), count)
