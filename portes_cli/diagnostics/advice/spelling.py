"""A model as the shortest text for `--model`, and the call that checks it."""

from contextlib import suppress

from portes_cli.diagnostics.advice.trial import Candidate, Trial
from portes_cli.diagnostics.invocation import Invocation, inline_yaml
from portes_cli.errors import UsageError
from portes_cli.models.base import Model
from portes_cli.models.loading import load_spec, white_noise_spec
from portes_cli.numerics.gaps import has_gaps
from portes_cli.spec.fields import Document


def pinned(trial: Trial, call: Invocation, before: Trial) -> tuple[Candidate, Invocation]:
    """With every choice made, and exactly as a user gets it by pasting the call."""
    series, model = trial.series, trial.model
    if (structure := trial.chosen.structure()) is not None:
        model, call = spelled(trial.chosen, call, before.chosen)
        is_plain = len(series.values) == 1 and not model.exog and not has_gaps(series.values)
        if is_plain and structure == white_noise_spec(1).structure():
            call = call.changed(model=None if model.events else "regression")
    if series.transforms != before.series.transforms:
        call = call.changed(transform=",".join(series.transforms))
    if series.exog_transforms != before.series.exog_transforms:
        call = call.changed(exog_transform=",".join(series.exog_transforms))
    return Candidate(series, model), call


def spelled(model: Model, call: Invocation, before: Model) -> tuple[Model, Invocation]:
    """The model as its text loads, and the call with that text, its regressors and its events."""
    structure = model.structure()
    assert structure is not None
    text, names = _text(model, structure), list(model.exog) or None
    loaded = load_spec(text, exog=names).with_events(model.events)
    if model.exog == before.exog:
        names = call.keywords.get("exog") or names  # the user's spelling
    return loaded, call.changed(model=text, exog=names, **model.events.values())


def _text(model: Model, structure: Document) -> str:
    if _structure_of(model.shorthand) == structure:
        return model.shorthand
    needed = dict(structure)
    for key in [key for key in structure if key != "model"]:
        fewer = {name: value for name, value in needed.items() if name != key}
        if _structure_of(fewer) == structure:
            needed = fewer
    return inline_yaml(needed)


def _structure_of(source: str | Document) -> Document | None:
    with suppress(UsageError):
        return load_spec(source).structure()
    return None
