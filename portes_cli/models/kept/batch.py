"""The stored specs of a batch: each series is judged by the one that bears its name."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress

from portes_cli import limits
from portes_cli.errors import DataError, UsageError
from portes_cli.models.base import Fitted, Model
from portes_cli.models.loading import parse_spec
from portes_cli.series import Series
from portes_cli.spec.document import load_documents
from portes_cli.spec.fields import Document


class ModelsByName(Model):
    """It serves --fixed alone, which swaps it for the series' own model."""

    name = "a stored model for each series"
    can_be_kept = True

    def __init__(self, documents: Sequence[Document]) -> None:
        self._models: dict[str, Model] = {}
        for document in (one for one in documents if "error" not in one):
            if (name := str(document["fit"]["series"])) in self._models:
                raise UsageError(f"two stored models are for the series {name!r}", "keep one")
            try:
                self._models[name] = parse_spec(document)
            except UsageError as error:
                told = error.message
                raise UsageError(f"the model of {name!r}: {told.cause}", told.remedy) from None

    @classmethod
    def read(cls, path: str) -> "ModelsByName | None":
        """None unless this is the YAML output of a batch. Any other file has its own errors."""
        documents: list[object] = []
        with suppress(OSError, UsageError):
            if os.path.isfile(path):
                with open(path, "rb") as file:
                    raw = file.read(limits.MAX_SPEC_BYTES + 1)
                documents = load_documents(raw) if b"\n---" in raw else []
        named = [one for one in documents if isinstance(one, dict) and _is_named(one)]
        return cls(named) if 1 < len(named) == len(documents) else None

    def of(self, series: Series) -> Model:
        if series.name not in self._models:
            raise DataError(
                f"no stored model is for the series {series.name!r}",
                "fit the batch again, with the same --by, --each or files",
            )
        return self._models[series.name]

    def fit(self, series: Series) -> Fitted:
        raise needs_fixed()

    def document(self) -> Document:
        return {"model": self.name}

    @property
    def exog(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for one in self._models.values() for name in one.exog))

    def missing_coefficients(self) -> list[str]:
        missing = (key for one in self._models.values() for key in one.missing_coefficients())
        return list(dict.fromkeys(missing))


def needs_fixed() -> UsageError:
    return UsageError(
        "the model is several YAML documents, one for each series of a batch",
        "add --fixed to judge each series by its own, or keep one model in a file",
    )


def _is_named(document: Document) -> bool:
    return "error" in document or (
        isinstance(fit := document.get("fit"), Mapping) and "series" in fit
    )
