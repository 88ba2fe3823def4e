import re

import pytest

from portes_cli.errors import DataError
from portes_cli.io.reading import ReadOptions, read_series


@pytest.fixture
def read_all(tmp_path, monkeypatch):
    """Write text or bytes to data.csv, and read its series."""
    monkeypatch.chdir(tmp_path)

    def read_all(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "data.csv").write_bytes(data)
        return read_series(["data.csv"], ReadOptions(**options))

    return read_all


@pytest.fixture
def read(read_all):
    def read(content, **options):
        (series,) = read_all(content, **options)
        return series

    return read


@pytest.fixture
def refusal(read_all):
    """The message with which the content is refused."""

    def refusal(content, **options):
        with pytest.raises(DataError) as caught:
            read_all(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def follow(read_all):
    """Read the content, do as the first message that names `flag` says, and read it again."""

    def follow(content, flag, **options):
        try:
            found = read_all(content, **options)
            messages = [text for one in found for text in (one.error or "", *one.warnings)]
        except DataError as error:
            messages = [str(error)]
        message = next((text for text in messages if f"use {flag}" in text), None)
        assert message, messages
        advice = message[message.index(f"use {flag}") + 4 :]
        words = [word.strip("'") for word in re.findall(r"'[^']*'|[^\s=,;']+", advice)]
        while words and words[0].startswith("--"):
            name, value, *words = words
            name = {"column": "columns"}.get(name[2:], name[2:].replace("-", "_"))
            is_listed = isinstance(ReadOptions._field_defaults[name], tuple)
            options[name] = (value,) if is_listed else value
        return read_all(content, **options)

    return follow
