"""`portes fitstable`."""

from functools import partial
from typing import Any

from portes_cli import defaults
from portes_cli.api.fitstable import fitstable as estimate
from portes_cli.cli import options
from portes_cli.cli.output import Output, refuse_overwrites
from portes_cli.io.plots import PlotFile
from portes_cli.io.writing.results import each_result


@options.reads_series
def fitstable(
    files: options.Files = None,
    plot: options.Plot = None,
    ncores: options.Ncores = defaults.NCORES,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output_file: options.OutputFile = None,
    quiet: options.Quiet = False,
    **reading: Any,
) -> int:
    """Estimate a stable distribution for each column.

    \b
    Examples:
      portes fitstable returns.csv
      portes fitstable prices.parquet --transform log,diff --plot quantiles.png

    The estimator is McCulloch's. location is in Nolan's S0 parameterization, location_s1 in S1.
    """
    output = Output(output_file, form, quiet)
    picture = None if plot is None else PlotFile(plot)
    refuse_overwrites(files or (), output.destination, picture)
    result = estimate(
        files, ncores=ncores, scheduler=scheduler, progress=output.progress, **reading
    )

    def plot_fits() -> None:
        if picture and any(one.error is None for one in each_result(result)):
            from portes_cli.io.plots.stable import draw_stable_fits

            output.draw(picture, partial(draw_stable_fits, each_result(result)))

    return output.finish(result, then=plot_fits)
