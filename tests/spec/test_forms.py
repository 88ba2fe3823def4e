"""However a spec was saved or abbreviated, it reads as its clean twin."""

import pytest

from portes_cli.models.loading import load_spec

CLEAN = "model: arima\nar: [0.5, -0.001]\nseasonal:\n  period: 12\n  d: 1\n"
TWIN = {"ar": [0.5, -0.001], "seasonal": {"period": 12, "d": 1}}
FORMS = {
    "clean": CLEAN.encode(),
    "CRLF and a mark": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": f"# Größe – €\n{CLEAN}".encode("cp1252"),
    "exponents": CLEAN.replace("0.5", "5E-1").replace("-0.001", "-1e-3").encode(),
    "a Unicode minus": CLEAN.replace("-", "−").encode(),
    "capitals": CLEAN.upper().encode(),
    "an alias of the model": CLEAN.replace("arima", "varima").encode(),
    "document marks": f"---\nschema: 1\n{CLEAN}...\n".encode(),
    "a leading zero": CLEAN.replace("12", "012").encode(),
    "JSON": b'{\r\n\t"AR":[0.5,-1e-3],\r\n\t"seasonal":{"period":12,"d":1}\r\n}',
    "flow YAML": b"{ar: [.5, -.001], seasonal: {period: 12, d: 1}}",
}


def document(source):
    return load_spec(source).document()


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_its_twin(tmp_path, form):
    (tmp_path / "spec").write_bytes(FORMS[form])
    assert document(tmp_path / "spec") == document(TWIN)


@pytest.mark.parametrize(
    ("shorthand", "spec"),
    [
        ("ar(2)", {"model": "ar", "p": 2}),
        ("ma(1)", {"q": 1}),
        (" ARMA(1, 2) ", {"p": 1, "q": 2}),
        (
            "arima(0,1,2)(3,1,4)[12]",
            {"d": 1, "q": 2, "seasonal": {"p": 3, "d": 1, "q": 4, "period": 12}},
        ),
        ("auto", dict.fromkeys("pdq", "auto")),
        (
            "auto[4]",
            dict.fromkeys("pdq", "auto")
            | {"seasonal": dict.fromkeys("pdq", "auto") | {"period": 4}},
        ),
        ("var(3)", {"model": "var", "p": 3}),
        ("varma(1,2)", {"model": "varma", "p": 1, "q": 2}),
        ("garch(2,1)", {"model": "garch", "arch": 2, "garch": 1}),
        ("ar(3)+garch(1,1)", {"model": "garch", "p": 3}),
        ("arfima(1,0)", {"model": "arfima", "p": 1}),
        ("tar(1,2)", {"model": "tar", "p": [1, 2]}),
    ],
)
def test_a_shorthand_stands_for_a_spec(shorthand, spec):
    assert load_spec(shorthand) == load_spec(spec)


def test_a_minus_sign_turns_both_moving_averages():
    spec = document({"ma": [0.4], "ma_sign": "minus", "seasonal": {"period": 4, "ma": [0.6]}})
    assert (spec["ma"], spec["seasonal"]["ma"]) == ([-0.4], [-0.6])


def test_matrices_are_written_row_by_row():
    assert load_spec({"ar": [[[0.1, 0.2], [0.3, 0.4]]]}).arma.regular.ar[0, 0, 1] == 0.2


@pytest.mark.parametrize(("d", "terms"), [(0, "constant"), (1, "none")])
def test_a_differenced_model_has_no_constant_by_default(d, terms):
    assert document({"d": d})["deterministic"] == terms
