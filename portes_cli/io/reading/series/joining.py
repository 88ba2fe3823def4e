"""The tables of one file, such as a sheet a year, joined in time."""

from collections.abc import Mapping

import numpy as np

from portes_cli.io.reading.columns import Text, encode
from portes_cli.io.reading.series.frame import Frame, grouped
from portes_cli.io.reading.wording import listing


def joined(tables: Mapping[str, Frame]) -> Frame:
    """Those with the columns and the frequency of the most rows. The others get a warning."""
    kinds: dict[object, dict[str, Frame]] = {}
    for name, frame in tables.items():
        kind = frame.names, frame.keys is None, frame.times and frame.times.unit
        kinds.setdefault(kind, {})[name] = frame
    alike = max(kinds.values(), key=lambda own: sum(len(frame.rows) for frame in own.values()))
    frames = sorted(alike.values(), key=lambda frame: frame.times.ticks.max() if frame.times else 0)
    first, source = frames[0], frames[0].source
    source.warnings = list(dict.fromkeys(w for frame in frames for w in frame.source.warnings))
    notes = (
        note for frame in frames for note in frame.source.notes if not note.startswith("Read ")
    )
    source.notes = [*dict.fromkeys(notes), f"Joined the tables {listing(list(alike))}."]
    if others := [name for name in tables if name not in alike]:
        cause = f"left out the tables {listing(others)}, whose columns or frequency differ"
        source.warn("several-tables", cause, "read one alone with --table")
    if first.times is None and len(frames) > 1:
        source.warn("unread-time", "the tables have no times, and were joined in the file's order")
    whole = first._replace(
        values=np.hstack([frame.values for frame in frames]),
        rows=np.concatenate([frame.rows for frame in frames]),
        typos=[
            {r: c for f in frames for r, c in f.typos[at].items()} for at in range(len(first.names))
        ],
        times=first.times
        and first.times._replace(ticks=np.concatenate([f.dates.ticks for f in frames])),
        horizons=None,
    )
    keys = encode([key for frame in frames for key in frame.keys or ()])
    sizes = np.concatenate([np.diff(frame.bounds) for frame in frames])
    by = [Text(keys.labels, np.repeat(keys.codes, sizes))] if first.keys else []
    return grouped(whole._replace(bounds=np.array([0, len(whole.rows)])), by, "key", None)
