"""Files and in-memory data, read into series. docs/architecture.md describes the stages."""

from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.pipeline import read_series, series_from_data

__all__ = ["ReadOptions", "read_series", "series_from_data"]
