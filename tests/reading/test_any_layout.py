"""A known series, written in a random layout with clutter, comes back or gets a message."""

import random
from collections import namedtuple
from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest

from portes_cli.errors import DataError

FILES = 50
# Warnings that say nothing of what was lost, and so excuse no wrong reading.
ROUTINE = {"sorted", "flags", "duplicates"}
PORTUGUESE = "jan fev mar abr mai jun jul ago set out nov dez"
QUARTERS = ("Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec")
TOTALS = ("Total {y}", "{y} total", "Annual", "")

# The seasons that the times must imply, and how a time is spelled: whole, and within its year.
Calendar = namedtuple("Calendar", "periods whole within totals")
CALENDARS = {
    "month": Calendar(
        (12,),
        ("{y}-{n:02}", "{y}M{n:02}", "{y}{n:02}", "{d:%b} {y}", "{n:02}/{y}", "{d}", "{d:%d.%m.%Y}",
         "{n}/1/{y}", "{d:%y.%m.%d}", "{d:%b-%y}", "{pt} de {y}", "{y}MM{n:02}", "{y}.{n}"),
        ("{d:%b}", "{d:%B}", "M{n:02}"),
        (*TOTALS, "{y}13", "{y}M13"),
    ),
    "quarter": Calendar(
        (4,),
        ("{y}Q{n}", "{y}{n}", "{y}.{n}", "{y}:{n}", "{y}KW{n:02}", "{span} {y}", "{y} {span}"),
        ("Q{n}", "Qtr{n}", "{span}"),
        TOTALS,
    ),
    "week": Calendar((52,), ("{y}{n:02}", "{y}-{n:02}", "KW {n}/{y}"), ("W{n:02}", "Week {n}"),
                     TOTALS),
    "day": Calendar((7, 365), ("{d}", "{d:%d%m%y}", "{d:%y%m%d}", "{d:%Y%j}"), ("{d.day}",), ()),
}  # fmt: skip


def times(part, first, years):
    """For each time, the fields that its spellings use."""
    for y in range(first, first + years):
        size = {"month": 12, "quarter": 4, "week": 52, "day": 365 + (y % 4 == 0)}[part]
        for n in range(1, size + 1):
            d = date(y, n, 1) if part == "month" else date(y, 1, 1) + timedelta(n - 1)
            pt = PORTUGUESE.split()[d.month - 1]
            yield {"y": y, "n": n, "d": d, "pt": pt, "span": QUARTERS[(n - 1) % 4]}


def transposed(rows):
    return [list(line) for line in zip(*rows, strict=True)]


def daily_layout(draw, dated):
    step, whole = draw.choice([1, 1, -1]), draw.choice(CALENDARS["day"].whole)
    months = groupby(dated, lambda pair: pair[0]["d"].replace(day=1))
    months = {first: ([cell for _, cell in own] + [""] * 3)[:31] for first, own in months}
    days = [str(day) for day in range(1, 32)]
    names, years = [f"{first:%b}" for first in months][:12], {}
    for first, cells in months.items():
        years.setdefault(str(first.year), []).append(cells)
    by_month = [["day", *days], *([f"{first:%Y-%m}", *cells] for first, cells in months.items())]
    return draw.choice(
        [
            [["when", "y"], *([whole.format(**time), cell] for time, cell in dated[::step])],
            [["year", "month", *days], *([str(d.year), str(d.month), *months[d]] for d in months)],
            [["year", "day", *names]]
            + [[y, *line] for y, own in years.items() for line in transposed([days, *own])],
            [["month", *days], *by_month[1:][::step]],
            transposed(by_month),
        ]
    )


def layout(draw, part, dated):
    """The rows of cells, header first."""
    own, step = CALENDARS[part], draw.choice([1, 1, -1])
    whole, within = draw.choice(own.whole), draw.choice(own.within)
    total = draw.choice([None] * 4 + [*own.totals])
    pairs, lines, pivot = [], [], []
    for y, year in groupby(dated, lambda pair: pair[0]["y"]):
        year = list(year)
        names = [within.format(**time) for time, _ in year] + ["Total"] * (total is not None)
        pairs += [[whole.format(**time), cell] for time, cell in year]
        pairs += [] if total is None else [[total.format(y=y), "60000"]]
        lines.append([str(y), *(cell for _, cell in year), "60000"][: len(names) + 1])
        pivot += [[str(y), "60000"], *([within.format(**time), cell] for time, cell in year)]
    grid = [["Year", *names], *lines[::step]]
    parts = [[y, *pair] for y, *cells in lines for pair in zip(names, cells, strict=True)]
    layouts = [
        [["date", "y"], *pairs[::step]],
        [["y", "when"], *(pair[::-1] for pair in pairs[::step])],
        [["year", part, "y"], *parts[::step]],
        [["year", part, "y"], *([y * (name == names[0]), name, cell] for y, name, cell in parts)],
        transposed([["area", "North"], *pairs[::step]]),
        grid,
        transposed(grid),
        [["Row Labels", "Sum of y"], *pivot, ["Grand Total", "300000"]],
    ]
    return draw.choice(layouts)


def cluttered(draw, part, calendar, values):
    delimiter = draw.choice(",;\t")
    flag, share = draw.choice(["*", " p", " (e)"]), draw.choice([0, 0, 0.1, 1])
    cells = [str(value) + flag * (draw.random() < share) for value in values]
    cells = [cell.replace(".", ",") for cell in cells] if delimiter == ";" else cells
    dated = list(zip(calendar, cells, strict=True))
    rows = daily_layout(draw, dated) if part == "day" else layout(draw, part, dated)
    if draw.random() < 0.3:
        rows = [["unit" if at == 0 else "tonnes", *row] for at, row in enumerate(rows)]
    if draw.random() < 0.1:
        rows.insert(at := draw.randrange(1, len(rows)), rows[at])
    above = draw.choice([[], [], ["Table 7: output", ""], ["# exported 2020-01-01"]])
    below = draw.choice([[], [], ["", "Source: the office"], ["* provisional"]])
    return "\n".join([*above, *map(delimiter.join, rows), *below]) + "\n"


def written(part, seed):
    draw = random.Random(f"{part} {seed}")
    years = draw.randint(4, 7) if part in ("month", "quarter") else draw.randint(2, 3)
    calendar = list(times(part, draw.choice([1948, 1997, 2011]), years))
    values = np.random.default_rng(seed).normal(500, 90, len(calendar)).round(1).tolist()
    return cluttered(draw, part, calendar, values), values


@pytest.mark.parametrize("part", CALENDARS)
def test_the_series_comes_back_or_a_message_does(read_all, part):
    exact = 0
    for seed in range(FILES):
        content, values = written(part, seed)
        try:
            found = read_all(content)
        except DataError:
            continue
        known = ([values], CALENDARS[part].periods)
        if all((one.values.tolist(), one.periods) == known for one in found):
            exact += 1
        else:
            told = (one.error or {w.kind for w in one.warnings} - ROUTINE for one in found)
            assert all(told), f"seed {seed} was misread in silence:\n{content}"
    assert exact >= 0.9 * FILES  # refusing everything is no way to pass
