"""The values that R and its packages give, through the checker that comes with them."""

import json
import shlex
import subprocess
import sys

import pytest

from tests.helpers import PORTES, SHARED, needs_shared

CASES = SHARED / "cases.json"


@needs_shared
@pytest.mark.parametrize(
    "family",
    ["white", "modern", "ar", "var", "arima", "regression", "glm", "garch", "tar", "arfima"],
)
def test_the_command_agrees_with_r(family):
    count = sum(case["name"].startswith(f"{family}-") for case in json.loads(CASES.read_text()))
    command = [sys.executable, SHARED / "check", f"{family}-", "--command", shlex.join(PORTES)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == f"{count} of {count} reference cases agree\n"
