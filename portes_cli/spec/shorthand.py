"""Models written on the command line, such as arima(0,1,1)(0,1,1)[12]."""

import re

from portes_cli.spec.types import Document

EXAMPLES = (
    "ar(2)",
    "ma(1)",
    "arma(1,1)",
    "arima(0,1,1)(0,1,1)[12]",
    "auto",
    "auto[12]",
    "var(3)",
    "varma(1,1)",
    "garch(1,1)",
    "ar(3)+garch(1,1)",
    "arfima(0,0)",
    "tar(2,2)",
    "regression",
)

# Each name's model, and the keys that its arguments fill; a name may take several counts.
_FORMS = {
    ("ar", 1): ("ar", ("p",)),
    ("ma", 1): ("arima", ("q",)),
    ("arma", 2): ("arima", ("p", "q")),
    ("arima", 3): ("arima", ("p", "d", "q")),
    ("sarima", 3): ("arima", ("p", "d", "q")),
    ("var", 1): ("var", ("p",)),
    ("varma", 2): ("varma", ("p", "q")),
    ("arch", 1): ("garch", ("arch",)),
    ("garch", 2): ("garch", ("arch", "garch")),
    ("arfima", 2): ("arfima", ("p", "q")),
    ("tar", 2): ("tar", ("lower", "upper")),
    ("tar", 3): ("tar", ("lower", "upper", "delay")),
}
_CALL = r"([a-z]+)\(([a-z0-9,]*)\)(?:x?\(([a-z0-9,]*)\))?(?:\[(\d{1,9})\])?"


def _arguments(text: str) -> list[int | str]:
    return [int(item) if item.isdigit() and len(item) < 10 else item for item in text.split(",")]


def parse_shorthand(text: str) -> Document | None:
    """The spec document that a shorthand stands for; None if the text is no shorthand."""
    text = "".join(text.lower().split())
    if match := re.fullmatch(r"auto(\[\d{1,9}\])?", text):
        chosen = "(auto,auto,auto)"
        seasonal = match[1] not in (None, "[1]")
        text = f"arima{chosen}{chosen}{match[1]}" if seasonal else f"arima{chosen}"
    if text == "regression":
        return {"model": text}
    mean, plus, variance = text.partition("+")
    if not plus:
        return _call(text)
    first, second = _call(mean), _call(variance)
    if not first or not second or second["model"] != "garch":
        return None
    if first["model"] not in ("ar", "arima") or first.keys() - {"model", "p", "q"}:
        return None
    return first | second


def _call(text: str) -> Document | None:
    match = re.fullmatch(_CALL, re.sub(r"^(arfima\(\d+),d,", r"\1,", text))
    if not match:
        return None
    name, arguments, seasonal, period = match[1], _arguments(match[2]), match[3], match[4]
    if (name, len(arguments)) not in _FORMS:
        return None
    model, keys = _FORMS[name, len(arguments)]
    document: Document = {"model": model, **dict(zip(keys, arguments, strict=True))}
    if name == "arch":
        document["garch"] = 0
    if name == "tar":
        document["p"] = [document.pop("lower"), document.pop("upper")]
    if seasonal is None:
        return None if period else document
    if len(_arguments(seasonal)) != len(keys):
        return None
    document["seasonal"] = dict(zip(keys, _arguments(seasonal), strict=True))
    if period:
        document["seasonal"]["period"] = int(period)
    return document
