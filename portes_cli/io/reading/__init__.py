"""Files and in-memory data, read into series. `pipeline` runs the stages in this order:

sources/        bytes, unpacked; a workbook's sheet as text
text/, typed/   a `Table` of named columns, of which only the first rows are read so far
layouts/        a grid, or a series a row, turned into such a table with time down the rows
roles/          which columns are time, keys, regressors and values
series/         those columns loaded, grouped, ordered, checked and cut into `Series`

Each stage tells the `Source` what it decided, so that the report can say it.
"""

from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.pipeline import read_series, series_from_data

__all__ = ["ReadOptions", "read_series", "series_from_data"]
