"""The options that several commands share, declared once. A function here is a group of them."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from portes_cli import defaults
from portes_cli.errors import UsageError
from portes_cli.models import shorthand_examples


def option(*names: str, help: str, value: str | None = None, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar=value, **more)


def completing(*choices: str) -> Callable[[str], list[str]]:
    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(incomplete)]

    return complete


Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[FILE]...",
        help="CSV or other text, Parquet, Feather or a workbook; - or a pipe is standard input.",
        show_default=False,
    ),
]
SpecFile = Annotated[
    str | None,
    typer.Argument(metavar="[SPEC]", help="A YAML spec with coefficients; - is standard input."),
]
Model = Annotated[
    str | None,
    option(
        "-m",
        "--model",
        value="SPEC",
        help="A YAML spec, as a file or in braces; file.py:Name; or a shorthand: "
        f"{', '.join(shorthand_examples())}.",
    ),
]
Exog = Annotated[
    list[str] | None,
    option(
        "--exog",
        value="A,B",
        help="Columns that are exogenous regressors. A.L3 is A three rows before.",
    ),
]
ExogTransform = Annotated[
    list[str] | None,
    option("--exog-transform", value="STEPS", help="As --transform, for the regressors; or none."),
]
Outliers = Annotated[
    list[str] | None,
    option(
        "--outliers",
        value="LIST",
        help="Additive outliers, level shifts and temporary changes: ao:2020-04, ls:1983-02, "
        "tc:2001-10, ao:2020-03..2020-12, or auto.",
    ),
]
Calendar = Annotated[
    list[str] | None,
    option(
        "--calendar",
        value="LIST",
        help="trading-day, working-day, leap-year, easter:8; for daily data day-of-week, "
        "month-start, month-end; or auto.",
    ),
]
Holidays = Annotated[
    list[str] | None,
    option(
        "--holidays",
        value="LIST",
        help="A country such as US or DE-BY, a date such as 12-25, or a file of dates and names.",
    ),
]
Holdout = Annotated[
    int | None,
    option(
        "--holdout",
        value="N",
        help="Estimate on all but the last N rows, and judge the one-step errors of those.",
    ),
]
Fixed = Annotated[
    bool,
    option("--fixed", help="Estimate nothing: use the spec's coefficients, and its transforms."),
]
Ar = Annotated[
    str | None, option("--ar", value="LIST", help="AR coefficients: 0.7,-0.3 or [[.5,.1],[.4,.5]].")
]
Ma = Annotated[
    str | None, option("--ma", value="LIST", help="MA coefficients, written as for --ar.")
]
MaSign = Annotated[
    str | None,
    option(
        "--ma-sign",
        value="SIGN",
        help="plus for 1 + θB (the default, as in R and statsmodels), minus for 1 − θB.",
        autocompletion=completing("plus", "minus"),
    ),
]
Dft = Annotated[float | None, option("--dft", value="N", help="Degrees of freedom for --innov t.")]
Nrep = Annotated[int, option("--nrep", value="N", help="Monte Carlo replicates, at most.")]
EarlyStop = Annotated[
    bool,
    option(
        "--early-stop/--no-early-stop",
        help="Stop drawing replicates once a p-value is clearly not significant.",
    ),
]
Seed = Annotated[int, option("--seed", value="N", help="The replicates' seed.")]
Alpha = Annotated[
    float, option("--alpha", value="P", help="The significance level of the verdict.")
]
FailOnReject = Annotated[bool, option("--fail-on-reject", help="Exit 3 if a verdict rejects.")]
Ncores = Annotated[
    int, option("--ncores", value="N", help="Cores to use; -1 for all. No result depends on it.")
]
Scheduler = Annotated[
    str | None, option("--scheduler", value="ADDRESS", help="Run on this Dask cluster instead.")
]
Plot = Annotated[str | None, option("--plot", value="FILE", help="Draw a PNG, SVG or PDF picture.")]
Format = Annotated[
    str | None,
    option(
        "-f",
        "--format",
        value="NAME",
        help="table, csv, json or jsonl; with -o also parquet; yaml for fit; html for check.",
        autocompletion=completing("table", "csv", "json", "jsonl", "parquet", "yaml", "html"),
    ),
]
OutputFile = Annotated[
    str | None,
    option("-o", "--output", value="FILE", help="Write here; the extension picks the format."),
]
Quiet = Annotated[bool, option("-q", "--quiet", help="Show no warnings and no progress.")]


def model(
    model: Model = None,
    exog: Exog = None,
    exog_transform: ExogTransform = None,
    outliers: Outliers = None,
    calendar: Calendar = None,
    holidays: Holidays = None,
    holdout: Holdout = None,
    fixed: Fixed = False,
) -> None: ...
def replicates(nrep: Nrep = defaults.NREP) -> None: ...
def level(seed: Seed = defaults.SEED, alpha: Alpha = defaults.ALPHA) -> None: ...
def workers(ncores: Ncores = defaults.NCORES, scheduler: Scheduler = None) -> None: ...
def plot(plot: Plot = None) -> None: ...
def output(form: Format = None, output_file: OutputFile = None, quiet: Quiet = False) -> None: ...
def reading(
    columns: Annotated[
        list[str] | None,
        option(
            "-c",
            "--column",
            value="A,B",
            help="Names or 1-based positions. Default: every numeric column that is not time, a "
            "row number, a key or a regressor.",
        ),
    ] = None,
    each: Annotated[bool, option("--each", help="Each column is a series of its own.")] = False,
    by: Annotated[
        list[str] | None, option("--by", value="KEY,KEY", help="Long format: one series a key.")
    ] = None,
    transform: Annotated[
        list[str] | None,
        option(
            "--transform",
            value="STEPS",
            help="Applied in order: log, sqrt, boxcox:0.3, diff, diff:12, abs.",
        ),
    ] = None,
    forecast: Annotated[
        list[str] | None,
        option("--forecast", value="A,B", help="Take the errors of these columns of forecasts."),
    ] = None,
    layout: Annotated[
        str | None,
        option(
            "--layout",
            value="NAME",
            help="columns; rows for a series a row; grid for one series read across, then down.",
            autocompletion=completing("columns", "rows", "grid"),
        ),
    ] = None,
    table: Annotated[
        str | None,
        option("--table", value="NAME|N", help="A sheet or a table of the file; all joins them."),
    ] = None,
    time: Annotated[
        str | None,
        option("--time", value="COL", help="The time column, its parts (year,month), or none."),
    ] = None,
    time_format: Annotated[
        str | None,
        option("--time-format", value="FORMAT", help="How times are spelled, such as %d.%m.%Y."),
    ] = None,
    start: Annotated[
        str | None,
        option("--start", value="TIME", help="The first time to take, or else a row number."),
    ] = None,
    end: Annotated[
        str | None, option("--end", value="TIME", help="The last; 2019 means all of that year.")
    ] = None,
    na: Annotated[
        list[str] | None,
        option("--na", value="TEXT", help="A mark of a missing value, such as -99.99; repeatable."),
    ] = None,
    missing: Annotated[
        str,
        option(
            "--missing",
            value="RULE",
            help="For gaps inside a series: error, keep, drop, interpolate or zero.",
            autocompletion=completing("error", "keep", "drop", "interpolate", "zero"),
        ),
    ] = defaults.MISSING,
    duplicates: Annotated[
        str,
        option(
            "--duplicates",
            value="RULE",
            help="For rows that share a time: error, first, last, mean or sum.",
            autocompletion=completing("error", "first", "last", "mean", "sum"),
        ),
    ] = defaults.DUPLICATES,
    delimiter: Annotated[
        str | None,
        option("--delimiter", value="MARK", help="The separator; also tab, space or none."),
    ] = None,
    decimal: Annotated[
        str | None, option("--decimal", value="MARK", help="The decimal mark: . or ,")
    ] = None,
    encoding: Annotated[
        str | None, option("--encoding", value="NAME", help="The encoding, such as cp1252.")
    ] = None,
    header: Annotated[
        bool | None, option("--header/--no-header", help="Whether the first row holds names.")
    ] = None,
    skip_rows: Annotated[
        int | None, option("--skip-rows", value="N", help="Lines to skip above the header.")
    ] = None,
    day_first: Annotated[
        bool | None, option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
) -> None: ...


def coefficients(flag: str, text: str | None) -> object:
    """Inline coefficients, written as the inside of a YAML list."""
    if text is None:
        return None
    from portes_cli.spec.document import load_document

    if not text.strip():
        raise UsageError(f"{flag} is empty", "give coefficients such as 0.7,-0.3, or leave it out")
    try:
        values: Any = load_document(f"[{text.replace(',', ', ')}]".encode(errors="replace"))
    except UsageError:
        raise UsageError(
            f"{flag} cannot be {text!r}", "write 0.7,-0.3 or [[.5,.1],[.4,.5]]"
        ) from None
    return values[0] if len(values) == 1 else values
