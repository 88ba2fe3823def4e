"""A picture does not depend on the user's settings, and never costs the result."""

import os
from pathlib import Path

import pytest
from matplotlib import get_data_path
from matplotlib.font_manager import fontManager

from portes_cli.io.plots import portest as plots
from portes_cli.io.plots.rendering import render
from tests.helpers import SAMPLES, run

QUICK = ["test", SAMPLES / "lynx.csv", "--method", "asymptotic", "-q"]
OWN_SETTINGS = "text.usetex: True\nfont.family: Absent\naxes.facecolor: black\nno.such.key: 1\n"


def test_the_picture_is_the_same_and_silent_in_a_strange_home(portes, tmp_path):
    result = portes(*QUICK, "--plot", "usual.png").out
    Path("matplotlibrc").write_text(OWN_SETTINGS)
    Path("scratch").mkdir()
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MPL", "XDG"))}
    strange = {
        "MPLBACKEND": "the_back_end_of_a_notebook",
        "HOME": os.devnull,
        "TMPDIR": str(tmp_path / "scratch"),
    }
    done = run(*QUICK, "--plot", "strange.png", env=inherited | strange)
    assert (done.returncode, done.stdout, done.stderr) == (0, result, "")
    assert Path("strange.png").read_bytes() == Path("usual.png").read_bytes()
    assert os.listdir("scratch") == []


def test_a_picture_that_fails_loses_no_result(portes, monkeypatch):
    monkeypatch.setattr(plots, "draw_tests", lambda *_: 1 / 0)
    status, out, err = portes(*QUICK, "--plot", "a.png")
    assert (status, out) == (1, portes(*QUICK).out) and os.listdir() == []
    assert "could not draw the picture (ZeroDivisionError" in err and err.count("\n") == 1


def test_a_character_that_our_font_lacks_is_taken_from_another():
    # matplotlib ships STIX, which has this circled letter; DejaVu Sans has not.
    picture, warnings = render(lambda figure: figure.suptitle("Ⓐ"), "svg")
    assert warnings == [] and b"LastResort" not in picture


@pytest.mark.parametrize(("quiet", "lines"), [([], 1), (["-q"], 0)])
def test_a_character_that_no_font_has_is_a_warning(
    portes, write_csv, noise, monkeypatch, quiet, lines
):
    shipped = [font for font in fontManager.ttflist if font.fname.startswith(get_data_path())]
    monkeypatch.setattr(fontManager, "ttflist", shipped)
    status, _, err = portes("test", write_csv({"売上": noise}), "--plot", "a.png", *quiet)
    assert status == 0 and err.count("no installed font has '売上'") == err.count("\n") == lines
