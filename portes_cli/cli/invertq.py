"""`portes invertq`."""

from typing import Annotated

from portes_cli.api.invertq import invertq as check_roots
from portes_cli.cli import options
from portes_cli.cli.command import command
from portes_cli.cli.exits import REJECTED
from portes_cli.cli.options import coefficients, option
from portes_cli.cli.output import Output
from portes_cli.messages import Message


@command()
def invertq(
    output: Output,
    spec: options.SpecFile = None,
    ar: options.Ar = None,
    ma: options.Ma = None,
    ma_sign: options.MaSign = None,
    impulse: Annotated[
        int | None, option("--impulse", value="N", help="Add the weights Ψ₀ to Ψ_N.")
    ] = None,
    fail_on_reject: Annotated[
        bool, option("--fail-on-reject", help="Exit 3 unless stationary and invertible.")
    ] = False,
) -> int:
    """Check that a model is stationary and invertible.

    \b
    Examples:
      portes invertq --ar 0.7,-0.3,0.6
      portes invertq --ma '[[0.9,0.4],[0.3,0.1]]' --ma-sign minus
      portes invertq varma.yaml --impulse 10 --format json
    """
    given = {"ar": coefficients("--ar", ar), "ma": coefficients("--ma", ma)}
    result = check_roots(spec, ma_sign=ma_sign, impulse=impulse, **given)
    if impulse is not None and output.format in ("csv", "parquet"):
        cause = f"{output.format} has no place for the Ψ weights"
        output.warn([Message("unused-option", cause, "use --format json")])
    output.finish(result)
    return REJECTED if fail_on_reject and not result.ok else 0
