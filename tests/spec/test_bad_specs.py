"""A bad spec is a usage error that names the file, the key and the rule."""

import pytest

from portes_cli import UsageError
from portes_cli.models.loading import load_spec


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("- 1", "key: value"),
        ("ar: [0.5", "broken YAML at line"),
        ("seasonal:\n\tperiod: 4", "broken YAML at line 2"),
        ("p: 1\n---\np: 2", "several YAML documents"),
        ("p: 1\np: 2", "'p' is repeated"),
        ("p: 1\nP: 2", "'p' is repeated"),
        ('{"p": 1, "p": 2}', "'p' is repeated"),
        ("seasonal: {d: 1, d: 0}", "'d' is repeated"),
        ("a: &a [*a]", "alias"),
        ("sesonal: {}", "unknown key 'sesonal'.*did you mean 'seasonal'"),
        ("seasonal: {perod: 4}", "'seasonal.perod'.*did you mean 'period'"),
        ("{model: var, q: 1}", "unknown key 'q' for model var"),
        ("model: grach", "model: .*did you mean 'garch'"),
        ("schema: 2", "schema: upgrade"),
        ("p: 1.5", "p: must be a whole number"),
        ("p: -1", "p: must be a whole number"),
        ('{"p": true}', "p: must be a whole number"),
        ("{p: 2, ar: [0.5]}", "p: must be 1, the length of ar"),
        ("ar: [[[1, 2, 3], [4, 5, 6]]]", "ar: .*square"),
        ("ar: [1e999]", "ar: "),
        ('{"ar": [NaN]}', "ar: "),
        ("{ar: [[[0, 0], [0, 0]]], mean: [1, 2, 3]}", "mean: is for 3 series, but ar is for 2"),
        ("{model: ar, cov: [[1, 0], [0, 1]]}", "cov: .*model ar takes one"),
        ("cov: [[1, 0.5], [0.2, 1]]", "cov: must be symmetric"),
        ("cov: [[1, 1], [1, 1]]", "cov: must be positive definite"),
        ("cov: 0", "cov: must be positive definite"),
        ("seasonal: {d: 1}", "seasonal.period: .*needs its period"),
        ("innovations: {dist: stable, alpha: 0}", r"innovations.alpha: must lie in \(0, 2\]"),
        ("innovations: {dist: stable, alpha: 1, beta: 2}", "innovations.beta: must lie"),
        ("innovations: {dist: t, df: 0}", "innovations.df: must be above 0"),
        ("innovations: {df: 5}", "'innovations.df' for dist gaussian"),
        ("{model: ar, subset: [1, 1]}", "subset: must name each lag once"),
        ("{model: ar, p: 2, max_p: 5}", "max_p"),
        ("{model: ar, method: burg, exog: [x]}", "method: ols"),
        ("{model: arfima, d: 0.5}", "d: must lie strictly between"),
        ("{model: garch, alpha: [-0.1]}", "alpha: must hold no negative"),
        ("{model: tar, trim: [0.9, 0.1]}", "trim: must be two rising"),
        ("{model: glm, family: poisson, link: logit}", "link: unknown value"),
        ("{exog: [x], slopes: {z: 1}}", "slopes: must map each column"),
    ],
)
def test_a_bad_spec(tmp_path, text, message):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(UsageError, match=rf"bad\.yaml: .*{message}"):
        load_spec(tmp_path / "bad.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "ar()",
        "ar(1,2)",
        "ar(-1)",
        "ar(1.5)",
        "arima(1,1,1)[12]",
        "arima(0,1,1)(0,1,1)",
        "var(1)+garch(1,1)",
    ],
)
def test_a_bad_shorthand_is_named(text):
    with pytest.raises(UsageError) as raised:
        load_spec(text)
    assert str(raised.value).startswith(f"{text}: ")
