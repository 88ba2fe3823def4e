"""A known series, written in a random layout with clutter, comes back or gets a message."""

import calendar
import random

import numpy as np

from portes_cli.errors import DataError

FILES = 400
# Warnings that say nothing of what was lost, and so excuse no wrong reading.
ROUTINE = {"sorted", "flags", "duplicates"}
SPELLINGS = (
    "{y}-{m:02}", "{y}M{m:02}", "{y}{m:02}", "{name} {y}", "{m:02}/{y}", "{y}-{m:02}-01",
    "01.{m:02}.{y}", "{m}/1/{y}", "{short:02}.{m:02}.01", "{name}-{short:02}", "{pt} de {y}",
)  # fmt: skip
PORTUGUESE = "jan fev mar abr mai jun jul ago set out nov dez"
TOTALS = ("Total {y}", "{y} total", "{y}13", "{y}M13", "Annual", "")


def layout(draw, years):
    """The rows of cells, header first."""
    spelling, total = draw.choice(SPELLINGS), draw.choice([None] * 4 + [*TOTALS])
    names = [*calendar.month_abbr[1:], *["Total"] * (total is not None)]
    pairs, lines = [], []
    for y, cells in years.items():
        for m, cell in enumerate(cells, 1):
            words = {"name": names[m - 1], "pt": PORTUGUESE.split()[m - 1], "short": y % 100}
            pairs.append([spelling.format(y=y, m=m, **words), cell])
        pairs += [] if total is None else [[total.format(y=y), "6000"]]
        lines.append([str(y), *cells, "6000"][: len(names) + 1])
    step = draw.choice([1, 1, -1])
    grid = [["Year", *names], *lines[::step]]
    parts = [
        [line[0], name, cell] for line in lines for name, cell in zip(names, line[1:], strict=True)
    ]
    return draw.choice(
        [
            [["date", "y"], *pairs[::step]],
            [["y", "when"], *(pair[::-1] for pair in pairs[::step])],
            [["year", "month", "y"], *parts[::step]],
            [list(line) for line in zip(["area", "North"], *pairs[::step], strict=True)],
            grid,
            [list(line) for line in zip(*grid, strict=True)],
        ]
    )


def cluttered(draw, values):
    delimiter = draw.choice(",;\t")
    flag, share = draw.choice(["*", " p", " (e)"]), draw.choice([0, 0, 0.1, 1])
    cells = [str(value) + flag * (draw.random() < share) for value in values]
    cells = [cell.replace(".", ",") for cell in cells] if delimiter == ";" else cells
    first = draw.choice([1948, 1997, 2011])
    rows = layout(draw, {first + at // 12: cells[at : at + 12] for at in range(0, len(cells), 12)})
    if draw.random() < 0.3:
        rows = [["unit" if at == 0 else "tonnes", *row] for at, row in enumerate(rows)]
    if draw.random() < 0.1:
        rows.insert(at := draw.randrange(1, len(rows)), rows[at])
    above = draw.choice([[], [], ["Table 7: output", ""], ["# exported 2020-01-01"]])
    below = draw.choice([[], [], ["", "Source: the office"], ["* provisional"]])
    return "\n".join([*above, *map(delimiter.join, rows), *below]) + "\n"


def test_the_series_comes_back_or_a_message_does(read_all):
    exact = 0
    for seed in range(FILES):
        draw = random.Random(seed)
        values = np.random.default_rng(seed).normal(500, 90, 12 * draw.randint(4, 7)).round(1)
        content = cluttered(draw, values.tolist())
        try:
            found = read_all(content)
        except DataError:
            continue
        if all(one.values.tolist() == [values.tolist()] for one in found):
            exact += 1
        else:
            told = (one.error or {w.kind for w in one.warnings} - ROUTINE for one in found)
            assert all(told), f"seed {seed} was misread in silence:\n{content}"
    assert exact >= 0.95 * FILES  # refusing everything is no way to pass
