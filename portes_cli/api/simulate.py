"""`simulate`: draw series from a model."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from portes_cli import defaults, limits
from portes_cli.api.arguments import spec_from, whole
from portes_cli.api.simulation_innovations import AS_GIVEN, choose_distribution, make_sampler
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.engine.simulation import Simulation
from portes_cli.errors import DataError, UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Spec
from portes_cli.models.events.times import Times
from portes_cli.models.loading import require_coefficients
from portes_cli.results.simulation import SimulationResult
from portes_cli.series import Series


def simulate(
    spec: Any = None,
    n: int | None = None,
    *,
    k: int | None = None,
    seed: int | None = None,
    reps: int | None = None,
    ar: Any = None,
    ma: Any = None,
    ma_sign: str | None = None,
    innov: str | None = None,
    dft: float | None = None,
    innov_file: Any = None,
    exog_file: Any = None,
    burn_in: int | None = None,
    ncores: int = defaults.NCORES,
    progress: Progress | None = None,
) -> SimulationResult:
    """Draw series from a model.

    Parameters
    ----------
    spec : path, mapping or FitResult, optional
        A model with its coefficients. With none, the series are white noise.
    n, k : int, optional
        The rows and columns. The default is 100 rows, or those of a given file, and the spec's k.
    seed : int, optional
        The default is a fresh one, which the result holds.
    reps : int, optional
        Draw this many series.
    ar, ma : array_like, optional
        Numbers, or k × k matrices. They replace the spec's.
    ma_sign : {"plus", "minus"}, optional
        Whether `ma` is of 1 + θB, the default, or of 1 − θB.
    innov : {"gaussian", "t", "stable", "bootstrap"}, optional
        The distribution of the innovations. The default is the spec's.
    dft : float, optional
        The degrees of freedom for ``innov="t"``.
    innov_file : path or data, optional
        Rows to bootstrap, or to estimate a stable distribution from. With no `innov`, the
        innovations.
    exog_file : path or data, optional
        The regressors that the spec names.
    burn_in : int, optional
        Rows to discard first. The default follows from the largest root.
    ncores, progress
        As for `portest`.

    Returns
    -------
    SimulationResult

    Raises
    ------
    UsageError
        If the spec breaks a rule, lacks a coefficient, or is not stationary.
    DataError
        If `innov_file` or `exog_file` cannot be read, or is too short.

    Examples
    --------
    >>> from portes_cli import simulate
    >>> simulate(ar=[0.7], ma=[0.4], n=50, seed=1).values.shape
    (50,)
    >>> simulate({"cov": [[1, 0.5], [0.5, 1]]}, n=50, reps=3).values.shape
    (3, 50, 2)
    """
    drawing = {
        name: value for name, value in locals().items() if name not in ("ncores", "progress")
    }
    simulation = prepare(**drawing)
    with open_pool(ncores, None, progress) as pool:
        series = np.concatenate(list(simulation.blocks(pool)))
    series.flags.writeable = False
    return SimulationResult(series, reps, simulation.seed, simulation.exog, simulation.warnings)


def prepare(
    spec: Any,
    n: int | None,
    *,
    k: int | None,
    seed: int | None,
    reps: int | None,
    ar: Any,
    ma: Any,
    ma_sign: str | None,
    innov: str | None,
    dft: float | None,
    innov_file: Any,
    exog_file: Any,
    burn_in: int | None,
) -> Simulation:
    """Everything checked and nothing drawn yet, so that the command can write block by block."""
    model = spec_from(spec, ar=ar, ma=ma, ma_sign=ma_sign)
    require_coefficients(model)
    reps = 1 if reps is None else whole("--reps", reps, 1, limits.MAX_REPS)
    seed = int.from_bytes(os.urandom(8)) if seed is None else whole("--seed", seed, 0)
    if burn_in is not None:
        burn_in = whole("--burn-in", burn_in, 0)
    rows = None if innov_file is None else _one_series(innov_file, "--innov-file")
    chosen = choose_distribution(model, innov, dft, rows is not None)
    model = _sized(model, k, rows)
    given = _regressors(model, exog_file)
    regressors = None if given is None else given.values
    if chosen.dist == AS_GIVEN and rows is not None:
        burn_in = burn_in or 0
        n = _length_of_rows(rows, n, burn_in, reps)
    if n is None:
        n = defaults.LENGTH if regressors is None else regressors.shape[1]
    n = whole("-n", n, 1, limits.MAX_SIMULATED_VALUES // (model.k or 1))
    if regressors is not None and regressors.shape[1] < n:
        raise DataError(f"--exog-file has {regressors.shape[1]} rows, but -n is {n}", "lower -n")
    exog = None if regressors is None else regressors[:, :n]
    columns = {} if exog is None else dict(zip(model.exog, exog, strict=True))
    if model.events:
        dated = _dated(model, given, n)
        events = model.events.rows(dated)
        exog = events if exog is None else np.concatenate([exog, events])
        if dated.times is not None:
            columns["time"] = np.array(list(dated.times))
    with np.errstate(all="ignore"):
        process = model.process(n, burn_in, exog)
    size = process.k * (n + process.burn_in)
    remedy = "set a shorter --burn-in, or keep the AR roots further from 1"
    limits.within(size, limits.MAX_SIMULATED_VALUES, "(-n + burn-in) × k", remedy)
    draw, warnings = make_sampler(chosen, process, rows)
    if model.document().get("cov") is not None and chosen.dist not in ("gaussian", "t"):
        warnings.append(
            Message("unused-option", "cov is not applied: these innovations bring their own scale")
        )
    warnings = [*(rows.warnings if rows else ()), *process.warnings, *warnings]
    return Simulation(process, draw, n, reps, seed, columns, tuple(warnings))


def _one_series(data: Any, flag: str, **reading: Any) -> Series:
    from portes_cli.api.inputs import load_series

    inputs = load_series(data, **reading)
    if inputs.many:
        raise DataError(f"{flag} holds many series", "give it one, with no rep column")
    return inputs.series[0]


def _regressors(spec: Spec, data: Any) -> Series | None:
    if not spec.exog and data is not None:
        raise UsageError("--exog-file is given, but the model has no exog", "drop it")
    if spec.exog and data is None:
        names = ", ".join(map(repr, spec.exog))
        raise UsageError(
            f"the model needs the regressors {names}", "give their file as --exog-file"
        )
    if data is None:
        return None
    if taken := {
        "rep",
        *["time"] * bool(spec.events),
        *(f"y{i + 1}" for i in range(spec.k or 1)),
    } & set(spec.exog):
        raise UsageError(f"exog: {taken.pop()!r} is the name of an output column", "rename it")
    given = _one_series(data, "--exog-file", exog=spec.exog, only_exog=True)
    if len(given.columns) != len(spec.exog):
        names = ", ".join(given.columns)
        raise DataError("--exog-file holds text, where exog names numbers", f"name {names} in exog")
    if set(given.columns) == set(spec.exog):  # the dummies of a column are read together
        return given._replace(values=given.values[list(map(given.columns.index, spec.exog))])
    return given


def _dated(spec: Spec, given: Series | None, n: int) -> Series:
    """The times of the events: those of --exog-file if it has any, and else the spec's."""
    times = spec.times or Times()
    if given is not None and given.times is not None and not times.differences:
        return given._replace(values=given.values[:, :n], times=given.times[:n])
    dated = times.series(n)
    is_numbered = all(x.time.replace(".", "").isdecimal() for x in spec.events.outliers)
    if not dated.timeline.is_dated and not (is_numbered and not spec.events.needs_dates):
        raise UsageError(
            "the model has events, but does not say when the series starts",
            "add a key such as `times: {start: 2020-01, step: month}`",
        )
    return dated


def _sized(spec: Spec, k: int | None, rows: Series | None) -> Spec:
    """The spec with its number of series, on which every source must agree."""
    if k is not None:
        k = whole("-k", k, 1, limits.MAX_COMPONENTS)
    own = spec.k if spec.multivariate else 1
    if None not in (k, own) and k != own:
        raise UsageError(
            f"-k is {k}, but the model is for {own} series", "drop -k, or give k × k matrices"
        )
    k = k or own
    if rows is not None and k not in (None, len(rows.columns)):
        raise DataError(
            f"--innov-file has {len(rows.columns)} columns of numbers, but the model is for {k} "
            "series",
            "give it one column for each",
        )
    return replace(spec, k=k or (len(rows.columns) if rows else 1))


def _length_of_rows(rows: Series, n: int | None, burn_in: int, reps: int) -> int:
    remedy = "add --innov bootstrap to resample them"
    if reps > 1:
        raise UsageError("the rows of --innov-file would make all --reps the same", remedy)
    available = rows.values.shape[1]
    n = max(available - burn_in, 1) if n is None else n
    if n + burn_in > available:
        raise DataError(
            f"--innov-file has {available} rows, and {n + burn_in} are needed",
            f"lower -n, or {remedy}",
        )
    return n
