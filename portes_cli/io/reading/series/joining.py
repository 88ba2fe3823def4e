"""The tables of one file, such as a sheet a year, joined in time."""

from collections import ChainMap
from collections.abc import Mapping

import numpy as np

from portes_cli.io.reading.columns import Text, encode
from portes_cli.io.reading.layouts.headers import year_in
from portes_cli.io.reading.series.frame import Frame, grouped
from portes_cli.io.reading.wording import listing


def joined(tables: Mapping[str, Frame]) -> Frame:
    """Those with the columns and the frequency of the most rows. The others get a warning."""
    kinds: dict[object, dict[str, Frame]] = {}
    for name, frame in tables.items():
        kind = frozenset(frame.names), frame.keys is None, frame.times and frame.times.unit
        kinds.setdefault(kind, {})[name] = frame
    alike = max(kinds.values(), key=lambda own: sum(len(frame.rows) for frame in own.values()))
    # Tables with no times may be named by their years.
    starts = {n: f.times.ticks.max() if f.times else year_in(n) or 0 for n, f in alike.items()}
    frames = [alike[name] for name in sorted(alike, key=starts.__getitem__)]
    first, source = frames[0], frames[0].source
    source.warnings = list(dict.fromkeys(w for frame in frames for w in frame.source.warnings))
    notes = (note for f in frames for note in f.source.notes if not note.startswith("Read "))
    source.notes = [*dict.fromkeys(notes), f"Joined the tables {listing(list(alike))}."]
    if others := [name for name in tables if name not in alike]:
        cause = f"left out the tables {listing(others)}, whose columns or frequency differ"
        source.warn("several-tables", cause, "read one alone with --table")
    if first.times is None and len(frames) > 1 and not all(starts.values()):
        source.warn("unread-time", "the tables have no times, and were joined in the file's order")
    places = [(f, [f.names.index(name) for name in first.names]) for f in frames]
    columns = zip(*([dict(f.typos[at]) for at in own] for f, own in places), strict=True)
    typos = [dict(ChainMap(*own)) for own in columns]
    times = first.times and first.times._replace(ticks=np.hstack([f.dates.ticks for f in frames]))
    values = np.hstack([f.values[own] for f, own in places])
    rows = np.hstack([f.rows for f in frames])
    whole = first._replace(values=values, rows=rows, typos=typos, times=times, horizons=None)
    keys = encode([key for frame in frames for key in frame.keys or ()])
    sizes = np.concatenate([np.diff(frame.bounds) for frame in frames])
    by = [Text(keys.labels, np.repeat(keys.codes, sizes))] if first.keys else []
    return grouped(whole._replace(bounds=np.array([0, len(whole.rows)])), by, "key", None)
