"""The values that R and its packages give, through the checker that comes with them."""

import json
import shlex
import subprocess
import sys

import pytest

from tests.helpers import PORTES, SHARED, needs_shared

FAMILIES = ["white", "modern", "ar", "var", "arima", "regression", "glm", "garch", "tar", "arfima"]


@needs_shared
@pytest.mark.parametrize("family", [*FAMILIES, "lm", "fit", "file"])
def test_the_command_agrees_with_r(family):
    cases = [case for path in SHARED.glob("cases*.json") for case in json.loads(path.read_text())]
    count = sum(case["name"].startswith(f"{family}-") for case in cases)
    command = [sys.executable, SHARED / "check", f"{family}-", "--command", shlex.join(PORTES)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == f"{count} of {count} reference cases agree\n"
