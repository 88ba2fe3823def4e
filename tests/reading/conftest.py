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
