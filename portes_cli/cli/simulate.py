"""`portes simulate`."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Any

import numpy as np

from portes_cli import defaults
from portes_cli.api.simulate import prepare
from portes_cli.api.simulation_innovations import DISTRIBUTIONS
from portes_cli.arrays import Floats
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.options import coefficients, completing, option
from portes_cli.cli.output import Output
from portes_cli.engine.pools import open_pool
from portes_cli.io.plots.simulation import SHOWN_REPS
from portes_cli.io.writing.columns import write_columns
from portes_cli.results.simulation import column_types, long_columns

Length = Annotated[
    int | None,
    option(
        "-n", "--length", value="N", help=f"Rows. Default: {defaults.LENGTH}, or a given file's."
    ),
]
Innov = Annotated[
    str | None,
    option(
        "--innov",
        value="NAME",
        help=f"{', '.join(DISTRIBUTIONS)}. Default: the spec's, else gaussian.",
        autocompletion=completing(*DISTRIBUTIONS),
    ),
]
InnovFile = Annotated[
    str | None,
    option(
        "--innov-file",
        value="FILE",
        help="Rows to bootstrap or to estimate a stable distribution from; with no --innov, "
        "the innovations themselves.",
    ),
]
BurnIn = Annotated[
    int | None,
    option("--burn-in", value="N", help="Rows to discard first. Default: from the largest root."),
]


def _drawing(
    spec: options.SpecFile = None,
    n: Length = None,
    k: Annotated[int | None, option("-k", value="N", help="Columns. Default: the spec's.")] = None,
    seed: Annotated[int | None, option("--seed", value="N", help="Default: a fresh one.")] = None,
    reps: Annotated[
        int | None, option("--reps", value="R", help="Draw R series, after a rep column.")
    ] = None,
    ar: options.Ar = None,
    ma: options.Ma = None,
    ma_sign: options.MaSign = None,
    innov: Innov = None,
    dft: options.Dft = None,
    innov_file: InnovFile = None,
    exog_file: Annotated[
        str | None, option("--exog-file", value="FILE", help="The columns that exog names.")
    ] = None,
    burn_in: BurnIn = None,
) -> None: ...


@command(_drawing, options.plot, default="csv")
def simulate(output: Output, ncores: options.Ncores = defaults.NCORES, **keywords: Any) -> int:
    """Draw series from a model, or white noise, as CSV.

    \b
    Examples:
      portes simulate --ar 0.7,0.2 --ma -0.5 -n 500 --seed 1
      portes simulate varma.yaml -n 500 | portes test - --model 'var(2)'
      portes simulate air.yaml -n 144 --reps 1000 -o replicates.parquet
    """
    keywords |= {name: coefficients(f"--{name}", keywords[name]) for name in ("ar", "ma")}
    simulation = prepare(**keywords)
    output.warn(simulation.warnings)
    shown: list[Floats] = []

    def tables(blocks: Iterator[Floats]) -> Iterator[dict[str, Floats]]:
        done = 0
        for block in blocks:
            if output.picture:
                shown.extend(block[: SHOWN_REPS - len(shown)])
            yield long_columns(block, done + 1 if keywords["reps"] else None, simulation.exog)
            done += len(block)

    # On a terminal, the rows themselves show the progress.
    progress = None if output.destination.is_terminal else output.progress
    with open_pool(ncores, None, progress) as pool:
        rest = tables(simulation.blocks(pool))
        first = next(rest)
        fields = column_types(first)
        with output.destination.open() as file:
            blocks = (list(table.values()) for table in chain([first], rest))
            write_columns(file, output.format, fields, blocks)
    output.draw("simulation.draw_simulation", np.array(shown), simulation.reps, simulation.seed)
    return 0
