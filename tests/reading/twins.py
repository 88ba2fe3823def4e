"""A small table, and ways to write it again."""

import io
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

N = 40
VALUES = np.random.default_rng(1).normal(0, 2000, (2, N)).round(2)
A, B = VALUES.tolist()
DAYS = [date(2020, 1, 1) + timedelta(days) for days in range(N)]
ISO_DAYS = [day.isoformat() for day in DAYS]


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def table(header, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    return lines(*([header.replace(",", delimiter)] if header else []), *rows)


def dated(number=str, delimiter=",", header="date,a,b"):
    return table(header, ISO_DAYS, map(number, A), map(number, B), delimiter=delimiter)


def replaced(cells, at, cell):
    return [*cells[:at], cell, *cells[at + 1 :]]


def parquet(columns, **options):
    sink = io.BytesIO()
    pq.write_table(pa.table(columns), sink, **options)
    return sink.getvalue()


def facts(series):
    """All that a series holds, in a form that compares with ==."""
    return series._replace(
        values=series.values.tolist(),
        rows=list(series.rows),
        as_read=series.as_read and list(series.as_read.labels),
        exog=None if series.exog is None else series.exog.tolist(),
        times=None if series.times is None else list(series.times),
    )


CLEAN = dated()
