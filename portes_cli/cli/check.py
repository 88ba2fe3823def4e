"""`portes check`."""

from functools import partial
from typing import Annotated, Any

from portes_cli import defaults
from portes_cli.api.check import check as run_checks
from portes_cli.cli import options
from portes_cli.cli.exits import REJECTED
from portes_cli.cli.options import option
from portes_cli.cli.output import Output, refuse_overwrites
from portes_cli.io.plots import PlotFile
from portes_cli.io.writing.formats import FORMATS
from portes_cli.io.writing.results import each_result
from portes_cli.results.base import Result

Periods = Annotated[
    list[str] | None,
    option(
        "--period",
        value="S,S",
        help="The seasons to check, in steps; 1 for none. Default: what the dates give.",
    ),
]


@options.reads_series
def check(
    files: options.Files = None,
    model: options.Model = None,
    exog: options.Exog = None,
    exog_transform: options.ExogTransform = None,
    period: Periods = None,
    nrep: options.Nrep = defaults.NREP,
    early_stop: options.EarlyStop = True,
    seed: options.Seed = defaults.SEED,
    alpha: options.Alpha = defaults.ALPHA,
    fail_on_reject: options.FailOnReject = False,
    plot: options.Plot = None,
    ncores: options.Ncores = defaults.NCORES,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output_file: options.OutputFile = None,
    quiet: options.Quiet = False,
    **reading: Any,
) -> int:
    """Say what is wrong with a model, and what to try next.

    The verdict covers autocorrelation, seasonality and bias. Heteroskedasticity and normality are
    checked too; they bear on forecast intervals, and not on the verdict.

    \b
    Examples:
      portes check sales.csv
      portes check air.csv --transform log --model auto -o report.html
      portes check backtest.csv --column actual --forecast predicted
      portes check sales.csv --by store --model auto --fail-on-reject -o out.csv
    """
    output = Output(output_file, form, quiet, allowed=(*FORMATS, "html"))
    picture = None if plot is None else PlotFile(plot)
    refuse_overwrites([*(files or ()), model], output.destination, picture)
    result: Result = run_checks(
        files,
        model,
        period=period or None,
        nrep=nrep,
        early_stop=early_stop,
        seed=seed,
        alpha=alpha,
        exog=exog,
        exog_transform=exog_transform,
        ncores=ncores,
        scheduler=scheduler,
        progress=output.progress,
        **reading,
    )
    results = each_result(result)

    def plot_checks() -> None:
        if picture and any(one.error is None for one in results):
            from portes_cli.io.plots.check import draw_checks

            output.draw(picture, partial(draw_checks, results))

    status = output.finish(result, then=plot_checks)
    rejected = fail_on_reject and any(one.reject for one in results)
    return status or (REJECTED if rejected else 0)
