import numpy as np
import pytest

from portes_cli.numerics import least_squares
from portes_cli.numerics.least_squares import QR, Basis, cholesky, collinear, gram_factor, solve


def test_a_basis_agrees_with_numpy(rng):
    x, y = rng.normal(size=(3, 40)) * [[1], [1e6], [1e-3]], rng.normal(size=(5, 40))
    expected = np.linalg.lstsq(x.T, y.T)[0].T
    assert Basis(x).coefficients(y) == pytest.approx(expected)
    assert Basis(x).remove(y) == pytest.approx(y - expected @ x)


@pytest.mark.parametrize("gap", [1.0, 1e-7])
def test_the_gram_factor_keeps_its_digits_when_nearly_collinear(rng, gap):
    x, e = rng.normal(size=(2, 50))
    left = e - x * (x @ e) / (x @ x)
    factor = gram_factor(np.array([[x, x + gap * e]]))[0]
    assert abs(factor[1, 1]) == pytest.approx(gap * np.linalg.norm(left), rel=1e-7, abs=0)


def test_one_singular_matrix_loses_no_other():
    stack = np.tile(4 * np.eye(2), (5, 1, 1))
    stack[3] = 0
    for found, value in ((cholesky(stack), 2), (solve(stack, np.ones((5, 2, 1))), 0.25)):
        assert np.isnan(found[3]).all()
        assert (found[[0, 1, 2, 4], 0, 0] == value).all()


def test_collinear_names_only_the_variables_involved(rng):
    a, b, c = rng.normal(size=(3, 30))
    assert collinear(np.array([a, b, c, 1e9 * a - 1e9 * c]), "abcd", 1e-9) == ["a", "c", "d"]
    assert collinear(np.array([a, 0 * b]), "ab", 1e-9) == ["b"]
    assert collinear(np.array([a, 1e-12 * b, c]), "abc", 1e-9) == []


def test_working_in_slabs_changes_nothing(monkeypatch):
    variables = np.random.default_rng(0).normal(size=(2, 6, 200))
    basis = least_squares.Basis(variables[0, :2] ** 2)
    removed = basis.remove(variables)
    monkeypatch.setattr(least_squares, "_SLAB_VALUES", 500)
    upper = least_squares.triangle(variables)
    assert upper.swapaxes(1, 2) @ upper == pytest.approx(variables @ variables.swapaxes(1, 2))
    assert basis.remove_in_place(variables.copy()) == pytest.approx(removed)
    assert least_squares.collinear(variables[0], "abcdef", 1e-12) == []
    variables[0, 4] = variables[0, 1] - 3 * variables[0, 2]
    assert least_squares.collinear(variables[0], "abcdef", 1e-12) == ["b", "c", "e"]


def assert_decomposes(found, variables):
    np.testing.assert_allclose(found.upper.T @ found.basis, variables, atol=1e-10)
    np.testing.assert_allclose(found.basis @ found.basis.T, np.eye(len(variables)), atol=1e-11)
    np.testing.assert_allclose(np.tril(found.upper, -1), 0, atol=1e-12)


@pytest.mark.parametrize("own_share", [1, 0.1, 1e-6, 0])
def test_the_basis_of_many_variables_is_orthonormal_however_collinear_they_are(rng, own_share):
    variables = rng.normal(size=60) + own_share * rng.normal(size=(20, 60))
    assert_decomposes(QR.of(variables), variables)


@pytest.mark.parametrize("places", [[], [0, 1], [1, 2, 4], [0, 3], [0, 1, 2, 3, 4]])
def test_a_decomposition_loses_and_gains_variables(rng, places):
    old, new = rng.normal(size=(5, 30)), rng.normal(size=(2, 30))
    assert_decomposes(QR.of(old).keeping(places).extended(new), np.vstack([old[places], new]))
