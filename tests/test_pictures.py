"""Plots and the terminal's correlogram show what the result holds."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from statsmodels.tsa.stattools import acf

import portes_cli
from portes_cli.io.plots.portest import draw_tests
from portes_cli.io.plots.simulation import draw_simulation
from portes_cli.io.plots.stable import draw_stable_fits
from tests.helpers import SAMPLES, output_of, run

SEASONAL = portes_cli.simulate({"seasonal": {"period": 7, "ma": [0.8]}}, 400, seed=1).values


def drawn(draw, *arguments):
    figure = Figure()
    draw(*arguments, figure)
    return figure


def test_the_correlogram_is_statsmodels_acf_in_a_band_near_the_textbook_one():
    (curve,) = portes_cli.portest(SEASONAL, acf=True, nrep=4000).diagnostics.correlograms
    assert curve.values == pytest.approx(acf(SEASONAL, nlags=30)[1:])
    assert curve.upper == pytest.approx([1.96 / 20] * 30, abs=0.015)
    assert curve.lower == pytest.approx([-1.96 / 20] * 30, abs=0.015)


def test_asking_for_the_correlogram_changes_no_p_value():
    assert portes_cli.portest(SEASONAL, acf=True).rows == portes_cli.portest(SEASONAL).rows


def test_the_terminal_marks_the_lag_to_blame():
    table = output_of("test", "--acf", stdin="\n".join(map(str, SEASONAL)))
    bars = {int(line.split()[0]): line for line in table.splitlines() if "│" in line}
    assert list(bars) == list(range(1, 31))
    assert max(bars, key=lambda lag: bars[lag].count("█")) == 7
    assert bars[7].endswith("*")


def test_one_series_shows_its_residuals_and_p_values():
    result = portes_cli.portest(SEASONAL, "ar(1)", acf=True, test="monti")
    series, _, p_values = drawn(draw_tests, [result]).axes
    assert series.lines[0].get_ydata() == pytest.approx(portes_cli.fit(SEASONAL, "ar(1)").residuals)
    assert list(p_values.lines[0].get_ydata()) == [row.p_value for row in result.rows]


def test_many_columns_keep_to_five_rows_of_panels():
    result = portes_cli.portest(portes_cli.simulate(k=9, n=200, seed=1), acf=True, nrep=99, lags=3)
    figure = drawn(draw_tests, [result])
    assert len(figure.axes) == 10
    assert "4 of 9" in figure.axes[0].get_title("left") + figure.axes[0].get_title()


def test_many_series_show_the_distribution_of_their_p_values():
    results = portes_cli.portest(portes_cli.simulate(n=50, reps=120, seed=1), by="rep")
    heights = [bar.get_height() for bar in drawn(draw_tests, results).axes[0].patches]
    expected = np.histogram([result.joint_p_value for result in results], 20, (0, 1))[0]
    assert heights == list(expected)


def test_a_long_series_keeps_its_extremes():
    series = portes_cli.simulate(n=100_000, seed=1).series
    shown = drawn(draw_simulation, series, 1, 1).axes[0].lines[0].get_ydata()
    assert len(shown) <= 4000
    assert (shown.min(), shown.max()) == (series.min(), series.max())


def test_stable_draws_lie_on_the_line_of_their_fit():
    distribution = {"innovations": {"dist": "stable", "alpha": 1.6, "beta": 0.5}}
    result = portes_cli.fitstable(portes_cli.simulate(distribution, 100_000, seed=1).values)
    fitted, sample = drawn(draw_stable_fits, [result]).axes[0].lines[1].get_data()
    assert sample == pytest.approx(fitted, abs=0.05, rel=0.1)


@pytest.mark.parametrize(
    ("command", "name", "opening"),
    [
        (
            ["test", SAMPLES / "nile.csv", "-t", "all", "--method", "asymptotic"],
            "a.png",
            b"\x89PNG",
        ),
        (["simulate", "-k", "2", "--reps", "3"], "a.svg", b"<?xml"),
        (["fitstable", SAMPLES / "eu_returns.csv"], "a.pdf", b"%PDF"),
    ],
)
def test_the_extension_picks_the_format(command, name, opening, tmp_path):
    output_of(*command, "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(opening)


def test_a_name_that_looks_like_a_formula_is_drawn_as_text(tmp_path):
    data = "$\\frac{$\n" + "\n".join(map(str, SEASONAL))
    output_of("test", "--plot", tmp_path / "a.svg", stdin=data)
    assert "$\\frac{$" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_an_unknown_extension_is_refused_before_the_work(tmp_path):
    done = run("test", "absent.csv", "--plot", tmp_path / "a.bmp")
    assert done.returncode == 2
    assert ".png" in done.stderr
