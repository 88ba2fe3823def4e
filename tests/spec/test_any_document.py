"""Any bytes, and any structured document, give a spec or a usage error."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from portes_cli import UsageError
from portes_cli.models.base import Spec
from portes_cli.models.loading import parse_shorthand, parse_spec
from portes_cli.spec.document import load_document

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(
    max_examples=400,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
STORED = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("schema1/*.yaml"))]
TOKENS = [*"[]{}:,-&*!|>?#%'\"\\\t\n\0\x85 ", "ar", ": ", "- ", "&a ", "*a", "!!", "---", "1e999"]
NUMBERS = st.sampled_from([0, 1, 2, -1, 0.5, 12, 1e-320, 1e307, 10**400]) | st.floats()
WORDS = st.sampled_from(
    ["auto", "aic", "t", "stable", "minus", "both", "poisson", "x", "", "\ud800"]
)
INNER_KEYS = st.sampled_from(["period", "d", "ar", "cov", "dist", "alpha", "df", "x"])
VALUES = st.recursive(
    NUMBERS | WORDS | st.none() | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(INNER_KEYS, inner, max_size=3),
    max_leaves=5,
)


@st.composite
def damaged_files(draw):
    raw = draw(st.sampled_from(STORED))
    start = draw(st.integers(0, len(raw)))
    patch = draw(st.binary(max_size=3) | st.sampled_from(TOKENS).map(str.encode))
    return raw[:start] + patch + raw[start + draw(st.integers(0, 5)) :]


@st.composite
def documents(draw):
    stored = load_document(draw(st.sampled_from(STORED)))
    keys = st.sampled_from([*parse_spec(stored).keys(stored["model"]), "innovations"])
    base = draw(st.sampled_from([stored, {"model": stored["model"]}]))
    return base | draw(st.dictionaries(keys, VALUES, max_size=2))


@seeded
@given(
    st.binary() | st.lists(st.sampled_from(TOKENS)).map("".join).map(str.encode) | damaged_files()
)
def test_any_bytes(raw):
    with suppress(UsageError):
        assert isinstance(parse_spec(load_document(raw)), Spec)


@seeded
@given(documents())
def test_any_document(document):
    with suppress(UsageError):
        assert isinstance(parse_spec(load_document(json.dumps(document).encode())), Spec)


@seeded
@given(
    st.from_regex(
        r"(ar|arima|tar|garch|auto)(\([0-2a,]{0,5}\)){0,2}(\[\d+\])?(\+arch\(1\))?", fullmatch=True
    )
)
def test_any_shorthand(text):
    with suppress(UsageError):
        assert isinstance(parse_spec(parse_shorthand(text)), Spec)
