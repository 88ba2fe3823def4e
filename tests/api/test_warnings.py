"""A warning has a kind, and is yet a plain string to YAML."""

import subprocess
import sys

import pytest

from portes_cli import DataError, portest

# The gap at the start is trimmed, with a warning. The constant column fails.
SCRIPT = """
import numpy as np, yaml
import portes_cli as portes

noise = [np.nan, *np.random.default_rng(0).normal(size=80)]
both = dict(a=noise, b=[1.0] * 81, c=[np.nan] * 81)
result = portes.{call}
texts = [str(warning) for warning in result.warnings]
assert texts and all(warning.kind and warning.cause for warning in result.warnings)
assert yaml.safe_load(yaml.safe_dump(result.warnings)) == texts
for name in ("Dumper", "SafeDumper", "CDumper", "CSafeDumper"):
    dumper = getattr(yaml, name, yaml.Dumper)
    assert yaml.dump(list(result.warnings), Dumper=dumper) == yaml.dump(texts, Dumper=dumper)
    assert yaml.safe_load(yaml.dump(result.to_dict(), Dumper=dumper)) == result.to_dict()
"""


@pytest.mark.parametrize(
    "call",
    [
        "portest(noise, nrep=19)",
        "portest(both, each=True, method='asymptotic', early_stop=True)",
        "check(noise, nrep=39)",
        "fit(noise, 'ar(1)')",
        "fitstable(noise)",
        "simulate(dict(ma=[2.0]), n=20, seed=1)",
    ],
)
def test_yaml_takes_warnings_in_a_fresh_process(call):
    command = [sys.executable, "-c", SCRIPT.format(call=call)]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


def test_yaml_takes_the_roots_in_a_fresh_process():
    code = (
        "import yaml; from portes_cli import invertq; roots = invertq(ma=[2.0]); "
        "print(yaml.safe_dump(roots.warnings), yaml.safe_load(yaml.dump(roots.to_dict()))['ok'])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n False\n"


def test_an_error_keeps_its_parts_when_the_file_is_named(tmp_path):
    (path := tmp_path / "x.csv").write_text("x\n" + "3\n-1\n2\n" * 10)
    with pytest.raises(DataError) as caught:
        portest(path, transform="log")
    message = caught.value.message
    assert message.kind == "bad-data"
    assert message.cause == f"{path}: row 3: 'x' is -1, and log needs positive values"
    assert message.remedy == "take log out of --transform, or put it before diff"
