"""Files and in-memory data, read into series.

A format gives a `Table`. `roles` chooses the columns from its first rows, the table loads just
those, and `assemble` groups, orders and checks them in the same way for every format.
"""

from portes_cli.io.reading.inputs import read_series, series_from_data
from portes_cli.io.reading.options import ReadOptions

__all__ = ["ReadOptions", "read_series", "series_from_data"]
