"""The kernel's own logarithm and exponential, against libm's, compiled with the kernel's flags."""

import ctypes
import math
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from portes_cli.kernel import build, library

TINY, HUGE = sys.float_info.min, sys.float_info.max
NATIVE = library.widths()


@pytest.fixture(params=[2, 4, 8])
def width(request):
    """The compiler emulates a width that the processor lacks."""
    return request.param


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    compiler = build.own_compiler() or build.zig_compiler()

    @cache
    def compiled(width):
        path = tmp_path_factory.mktemp("lanes") / "probe.so"
        instructions = build._X86_WIDTHS[width] if width in NATIVE else ["-Wno-psabi"]
        flags = [*build._FLAGS, *instructions, f"-DWIDTH={width}", f"-I{build.SOURCES}"]
        source = Path(__file__).with_name("lanes_probe.c")
        subprocess.run([*compiler, *flags, "-shared", source, "-lm", "-o", path], check=True)
        return ctypes.CDLL(str(path))

    def apply(name, x, width):
        padded = np.append(x, np.ones(-len(x) % width))
        function = getattr(compiled(width), f"probe_lanes_{name}")
        function(ctypes.c_void_p(padded.ctypes.data), ctypes.c_int64(len(padded)))
        return padded[: len(x)]

    return apply


def with_neighbours(x):
    return np.concatenate([x, np.nextafter(x, -np.inf), np.nextafter(x, np.inf)])


def arguments(name, rng):
    """The whole range, where the result nears 0 or 1, and where the argument reduction switches."""
    small = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-17, -0.01, 20_000)
    if name == "log":
        powers = 2.0 ** np.arange(-1021, 1023)
        switches = with_neighbours(np.append(powers, powers * math.sqrt(2)))
        wide, near = 2 ** rng.uniform(-1022, 1023, 50_000), rng.uniform(0.5, 2, 50_000)
        return np.concatenate([wide, near, 1 + small, switches, [TINY, HUGE]])
    switches = with_neighbours(np.arange(-2018, 2019) / 2 * math.log(2))
    return np.concatenate([rng.uniform(-700, 700, 100_000), small, switches, [-700, 700]])


@pytest.mark.parametrize("name", ["log", "exp"])
def test_they_are_within_two_units_in_the_last_place_of_libm(probe, rng, width, name):
    x = arguments(name, rng)
    expected = np.array([getattr(math, name)(value) for value in x.tolist()])
    found = probe(name, x, width)
    np.testing.assert_array_max_ulp(found, expected, maxulp=2)
    np.testing.assert_array_equal(found, probe(name, x, 2))


@pytest.mark.parametrize(
    ("name", "outside", "inside", "exact"),
    [
        ("log", [0.0, -0.0, -1.0, TINY / 2, np.inf, -np.inf, np.nan], 1.0, 0.0),
        ("exp", [700.001, -700.001, HUGE, -HUGE, np.inf, -np.inf, np.nan], 0.0, 1.0),
    ],
)
def test_an_argument_out_of_range_is_nan_in_its_own_lane_only(
    probe, width, name, outside, inside, exact
):
    found = probe(name, np.ravel([(value, inside, inside) for value in outside]), width)
    np.testing.assert_array_equal(found, [np.nan, exact, exact] * len(outside))
