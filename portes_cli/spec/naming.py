"""The coefficients of a document as a flat list, named much as a fit names its estimates."""

from collections.abc import Iterator

from portes_cli.spec.fields import Document

_SETTINGS = ("fourier", "times", "trim", "d_range")  # these hold fractions too
_PREFIXES = {"seasonal": "seasonal_", "slopes": "", "initial": ""}


def named_numbers(document: Document) -> list[tuple[str, float]]:
    """Orders are whole numbers, and are left out."""
    kept = {key: value for key, value in document.items() if key not in _SETTINGS}
    return [pair for key, value in kept.items() for pair in _flattened(key, value)]


def _flattened(name: str, value: object) -> Iterator[tuple[str, float]]:
    if isinstance(value, float):
        yield ("variance" if name == "cov" else name), value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(f"{_PREFIXES.get(name, f'{name}.')}{key}", item)
    elif isinstance(value, list):
        for place, item in enumerate(value, 1):
            if name[-1].isalpha():
                yield from _flattened(f"{name}{place}", item)
            else:
                yield from _flattened(f"{name}[{place}]", item)
