"""`portes check`."""

from typing import Annotated, Any

from portes_cli.api.check import check as run_checks
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.exits import REJECTED
from portes_cli.cli.options import option
from portes_cli.cli.output import Output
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

Follow = Annotated[
    bool,
    option("--follow", help="Take the advice until the check passes or nothing helps."),
]

Against = Annotated[
    list[str] | None,
    option(
        "--against",
        value="A,B",
        help="Other columns: does their present or their past predict the residuals?",
    ),
]

Horizon = Annotated[
    int | None,
    option(
        "--horizon",
        value="H",
        help="The forecasts are H steps ahead. Default: what a cutoff column gives, else 1.",
    ),
]

Nrep = Annotated[
    int | None,
    option(
        "--nrep",
        value="N",
        help="Monte Carlo replicates, at most. Default: 1000, but a clear failure stops sooner.",
    ),
]


@command(
    options.model,
    options.level,
    options.plot,
    options.workers,
    options.reading,
    also=["html", "yaml"],
)
def check(
    output: Output,
    files: options.Files = None,
    period: Periods = None,
    follow: Follow = False,
    against: Against = None,
    horizon: Horizon = None,
    nrep: Nrep = None,
    early_stop: options.EarlyStop = True,
    fail_on_reject: options.FailOnReject = False,
    **keywords: Any,
) -> int:
    """Say what is wrong with a model, and what to try next.

    The verdict covers autocorrelation, seasonality and bias. Heteroskedasticity and normality are
    checked too; they bear on forecast intervals, and not on the verdict.

    \b
    Examples:
      portes check sales.csv
      portes check sales.csv --follow -o model.yaml
      portes check air.csv --transform log --model auto -o report.html
      portes check sales.csv --column units --model auto --against price,promo
      portes check backtest.csv --column actual --forecast predicted
      portes check sales.csv --by store --model auto --fail-on-reject -o out.csv
    """
    keywords |= {
        "period": period,
        "follow": follow,
        "against": against,
        "horizon": horizon,
        "nrep": nrep,
        "early_stop": early_stop,
        "progress": output.progress,
    }
    result: Result = run_checks(files, **keywords)
    status = output.finish(result, drawing="check.draw_checks")
    if output.format == "yaml":
        output.show_beside(result)
    rejected = fail_on_reject and any(one.reject for one in each_result(result))
    return status or (REJECTED if rejected else 0)
