"""`portes test`."""

from typing import Annotated, Any

from portes_cli import defaults
from portes_cli.api.planning import METHODS
from portes_cli.api.portest import portest
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.exits import REJECTED
from portes_cli.cli.options import completing, option
from portes_cli.cli.output import Output
from portes_cli.engine.innovations import DISTRIBUTIONS
from portes_cli.errors import DataError
from portes_cli.io.writing.results import each_result
from portes_cli.messages import Message
from portes_cli.results.base import Result
from portes_cli.statistics import STATISTICS

Tests = Annotated[
    list[str] | None,
    option(
        "-t",
        "--test",
        value="NAME,NAME",
        help=f"{', '.join(STATISTICS)}; all; or file.py:function. Default: {defaults.TEST}.",
        autocompletion=completing(*STATISTICS, "all"),
    ),
]
Lags = Annotated[
    list[str] | None,
    option(
        "-l",
        "--lags",
        value="LIST",
        help="5,10 or 1:5 or 5:30:5, ends included. Default: 5:30:5, cut to the length.",
    ),
]
Method = Annotated[
    str,
    option(
        "--method",
        value="NAME",
        help="monte-carlo is a parametric bootstrap that refits the model; asymptotic uses χ².",
        autocompletion=completing(*METHODS),
    ),
]
Order = Annotated[
    int | None,
    option(
        "--order", value="N", help="ARMA coefficients behind the residuals. Default: the model's."
    ),
]
Innov = Annotated[
    str | None,
    option(
        "--innov",
        value="NAME",
        help=f"The replicates' innovations: {', '.join(DISTRIBUTIONS)}. Default: "
        f"{defaults.INNOV}, or t for a model with t errors.",
        autocompletion=completing(*DISTRIBUTIONS),
    ),
]


def _testing(
    test: Tests = None,
    lags: Lags = None,
    method: Method = defaults.METHOD,
    order: Order = None,
    season: Annotated[
        int, option("--season", value="S", help="Test the lags S, 2S, ... only.")
    ] = defaults.SEASON,
    squared: Annotated[
        bool, option("--squared", help="Test the squares, for ARCH effects.")
    ] = False,
    innov: Innov = None,
    dft: options.Dft = None,
    early_stop: options.EarlyStop = False,
    acf: Annotated[
        bool, option("--acf", help="Draw the autocorrelations under the table.")
    ] = False,
) -> None: ...


@command(
    options.model,
    _testing,
    options.replicates,
    options.level,
    options.plot,
    options.workers,
    options.reading,
)
def test(
    output: Output,
    files: options.Files = None,
    fail_on_reject: options.FailOnReject = False,
    **keywords: Any,
) -> int:
    """Test a series, or a model's residuals, for white noise.

    \b
    Examples:
      portes test returns.csv
      portes test prices.csv --transform log,diff --test ljung-box,robust --acf
      portes test air.csv --transform log --model 'arima(0,1,1)(0,1,1)[12]'
      portes test macro.parquet --model 'var(2)' --ncores 4 --format json
      portes test sales.csv --by store --model auto --fail-on-reject -o out.csv
    """
    is_drawn = output.picture is not None
    result: Result = portest(files, diagnostics=is_drawn, progress=output.progress, **keywords)
    results = each_result(result)
    if not any(one.diagnostics or one.joint_p_value for one in results):
        output.picture = None
    if keywords["acf"] and (len(results) > 1 or output.format != "table"):
        cause = "--acf draws under the table of a single series only"
        output.warn([Message("unused-option", cause, "--plot serves any run")])
    status = output.finish(result, drawing="portest.draw_tests")
    if fail_on_reject and any(one.reject is None and one.error is None for one in results):
        raise DataError("--fail-on-reject needs a verdict, and no lag can give one", "raise --lags")
    rejected = fail_on_reject and any(one.reject for one in results)
    return status or (REJECTED if rejected else 0)
