"""Results are frozen, travel by pickle, print well and convert to plain records."""

import json
import pickle

import pandas as pd
import pytest

from portes_cli import fit, portest, simulate
from tests.helpers import SAMPLES

AIR, FIRMS = SAMPLES / "air_passengers.csv", SAMPLES / "grunfeld.csv"
CALLS = {
    "Portmanteau test": lambda: portest(AIR, "ar(2)", nrep=19, acf=True),
    "Portmanteau tests of 11 series": lambda: portest(FIRMS, by="firm", nrep=19),
    "Model fit": lambda: fit(AIR, "ar(2)"),
    "Model fits of 11 series": lambda: fit(FIRMS, "ar(1)", by="firm"),
    "Simulated series": lambda: simulate(n=20, reps=2, seed=1),
}
every_result = pytest.mark.parametrize("title", CALLS)


@every_result
def test_frozen(title):
    result = CALLS[title]()
    with pytest.raises(AttributeError):
        result.warnings = ()
    with pytest.raises(AttributeError):
        del result.warnings
    assert result in {result}


@every_result
def test_pickle_and_print(title):
    result = CALLS[title]()
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert repr(copy) == str(result) and str(result).splitlines()[0] == title


@every_result
def test_records_are_plain(title):
    result = CALLS[title]()
    records = result.to_records()
    kinds = {type(value) for record in records for value in record.values()}
    assert kinds <= {str, int, float, bool, type(None)}
    assert pd.DataFrame(records).shape == (len(records), len(records[0]))
    assert json.loads(json.dumps(result.to_dict())) == result.to_dict()


@pytest.mark.parametrize("title", ["Portmanteau test", "Model fit"])
def test_changing_what_a_result_handed_out_leaves_it_alone(title):
    result = CALLS[title]()
    result.to_dict()["model"]["ar"].clear()
    assert result == CALLS[title]()


def test_residuals_are_read_only_also_after_a_pickle():
    result = CALLS["Model fit"]()
    for one in (result, pickle.loads(pickle.dumps(result))):
        assert not one.residuals.flags.writeable


def test_many_results_are_a_sequence_with_names():
    results = portest(FIRMS, by="firm", nrep=19)
    assert results["General Motors"] is results[0] and results[-2:] == tuple(results)[9:]
    assert "IBM" in results and results[3] in results and "Acme" not in results
    assert results == portest(FIRMS, by="firm", nrep=19) != portest(FIRMS, by="firm", nrep=20)
    with pytest.raises(KeyError):
        results["Acme"]


def test_the_notes_of_the_fit_are_kept_apart_too(noise):
    result = portest({"y": noise}, "auto", nrep=19)
    assert "The order was chosen by AICc." in result.fit.notes
    assert result.notes[-len(result.fit.notes) :] == result.fit.notes
