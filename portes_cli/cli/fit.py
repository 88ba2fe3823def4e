"""`portes fit`."""

from typing import Annotated, Any

from portes_cli import defaults
from portes_cli.api.arguments import comma_separated
from portes_cli.api.fit import fit as fit_model
from portes_cli.cli import options
from portes_cli.cli.options import option
from portes_cli.cli.output import Output, refuse_overwrites
from portes_cli.io.writing.destination import Destination
from portes_cli.io.writing.formats import FORMATS, choose_format
from portes_cli.io.writing.residuals import write_residuals
from portes_cli.io.writing.results import each_result
from portes_cli.results.base import Results


@options.reads_series
def fit(
    files: options.Files = None,
    model: options.Model = None,
    exog: options.Exog = None,
    exog_transform: options.ExogTransform = None,
    residuals: Annotated[
        str | None, option("--residuals", value="FILE", help="Write the residuals here too.")
    ] = None,
    ncores: options.Ncores = defaults.NCORES,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output_file: options.OutputFile = None,
    quiet: options.Quiet = False,
    **reading: Any,
) -> int:
    """Fit a model: estimates, likelihood and a reusable spec.

    \b
    Examples:
      portes fit air.csv --transform log --model 'auto[12]'
      portes fit air.csv --model 'arma(2,1)' -o air.yaml --residuals resid.csv
      portes fit sales.csv --by store --model auto --format csv
    """
    output = Output(output_file, form, quiet, allowed=(*FORMATS, "yaml"))
    beside = None if residuals is None else Destination(residuals, "--residuals")
    beside_format = choose_format(None, beside, "csv") if beside else ""
    refuse_overwrites([*(files or ()), model], output.destination, beside)
    result = fit_model(
        files,
        model,
        exog=exog,
        exog_transform=exog_transform,
        ncores=ncores,
        scheduler=scheduler,
        progress=output.progress,
        **reading,
    )

    def keep_residuals() -> None:
        if beside:
            named_by_key = reading["by"] and not reading["each"] and len(files or ()) == 1
            keys = comma_separated(reading["by"]) if named_by_key else ["series"]
            write_residuals(
                each_result(result),
                keys if isinstance(result, Results) else [],
                beside_format,
                beside,
            )

    return output.finish(result, then=keep_residuals)
