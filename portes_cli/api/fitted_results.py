"""A model that another library has fitted is both the data and the model."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Model
from portes_cli.spec.fields import Document


class Unpacked(NamedTuple):
    columns: dict[str, Floats]
    responses: list[str]  # the other columns are regressors
    model: Document | Model
    index: Any = None  # pandas' labels of the rows
    errors: Floats | None = None  # one step ahead, where the estimates may come from other data


class NoCounterpartError(UsageError):
    """None of our families is this model."""


def refuse(owner: str, features: Mapping[str, object]) -> None:
    for feature, present in features.items():
        if present:
            raise NoCounterpartError(
                f"portes cannot represent this {owner} fit, because it has {feature}",
                "fit it without, test its residuals with `order`, or write a model of your own",
            )


def assemble(
    spec: Document, names: Any, endog: Any, exog_names: Sequence[str] = (), exog: Any = None
) -> Unpacked:
    """The regressors take the last of `exog_names`."""
    values = np.asarray(endog, dtype=float).reshape(len(endog), -1)
    responses = [str(name) for name in (names if isinstance(names, list) else [names])]
    refuse(spec["model"], {"a response of several columns": len(responses) != values.shape[1]})
    regressors = []
    if exog is not None:
        table = np.asarray(exog, dtype=float).reshape(len(values), -1)
        regressors = [str(name) for name in exog_names[len(exog_names) - table.shape[1] :]]
        values = np.concatenate([values, table], axis=1)
        spec = spec | {"exog": regressors}
    names = [*responses, *regressors]
    refuse(spec["model"], {f"two columns named {name!r}": names.count(name) > 1 for name in names})
    return Unpacked(dict(zip(names, values.T, strict=True)), responses, spec)
