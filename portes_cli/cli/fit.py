"""`portes fit`."""

from typing import Annotated, Any

from portes_cli.api.arguments import comma_separated
from portes_cli.api.fit import fit as fit_model
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.options import option
from portes_cli.cli.output import Output
from portes_cli.io.writing.destination import Destination
from portes_cli.io.writing.formats import choose_format
from portes_cli.io.writing.residuals import write_residuals
from portes_cli.io.writing.results import each_result
from portes_cli.results.base import Results


@command(options.model, options.workers, options.reading, also=["yaml"])
def fit(
    output: Output,
    files: options.Files = None,
    residuals: Annotated[
        str | None, option("--residuals", value="FILE", help="Write the residuals here too.")
    ] = None,
    **keywords: Any,
) -> int:
    """Fit a model: estimates, likelihood and a reusable spec.

    \b
    Examples:
      portes fit air.csv --transform log --model 'auto[12]'
      portes fit air.csv --model 'arma(2,1)' -o air.yaml --residuals resid.csv
      portes fit sales.csv --by store --model auto --format csv
    """
    beside = None if residuals is None else output.claim(Destination(residuals, "--residuals"))
    beside_format = choose_format(None, beside, "csv") if beside else ""
    result = fit_model(files, progress=output.progress, **keywords)

    def keep_residuals() -> None:
        if beside:
            named_by_key = keywords["by"] and not keywords["each"] and len(files or ()) == 1
            keys = comma_separated(keywords["by"]) if named_by_key else ["series"]
            keys = keys if isinstance(result, Results) else []
            write_residuals(each_result(result), keys, beside_format, beside)

    return output.finish(result, then=keep_residuals)
