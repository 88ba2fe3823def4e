"""`portes fitstable`."""

from typing import Any

from portes_cli.api.fitstable import fitstable as estimate
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.output import Output


@command(options.plot, options.workers, options.reading)
def fitstable(output: Output, files: options.Files = None, **keywords: Any) -> int:
    """Estimate a stable distribution for each column.

    \b
    Examples:
      portes fitstable returns.csv
      portes fitstable prices.parquet --transform log,diff --plot quantiles.png

    The estimator is McCulloch's. location is in Nolan's S0 parameterization, location_s1 in S1.
    """
    result = estimate(files, progress=output.progress, **keywords)
    return output.finish(result, drawing="stable.draw_stable_fits")
