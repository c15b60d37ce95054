"""Integrals over polygons against closed forms on rectangles."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from epw import reference as ref

mp = mpmath.MPContext()
mp.dps = 150
SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
# Three bars. No corner sees all of it, and one lies in the middle of a side.
U = [(0, 0), (1, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
BARS = [((0, 3), (0, 1)), ((0, 1), (1, 2)), ((2, 3), (1, 2))]
TURN = np.array([(2, 3, 6), (3, -6, 2), (6, 2, -3)]) * Fraction(1, 7)


def interval(k, low, high):
    k = mp.mpc(k)
    return (mp.expj(k * high) - mp.expj(k * low)) / (1j * k) if k else mp.mpf(high - low)


def error(value, expected):
    return abs(mp.convert(value) / expected - 1)


@pytest.mark.parametrize(
    "k",
    [
        (0, 0),
        (3, -40),
        (2 + 1j, 1e-25),
        (1e-60, 1e-60j),
        (5, 5j),  # w·w = 0
        (1e5, 1e5j),  # oscillates along the side from which it decays
        (1e5 - 1e5j, 2),
        (1e5 + 3j, -1e5j),
        (-7e4 + 1e5j, 1e5 + 7e4j),
    ],
)
def test_a_polygon_that_is_not_convex(k):
    expected = sum(interval(k[0], *x) * interval(k[1], *y) for x, y in BARS)
    for corners in U, U[4::-1] + U[:3:-1]:  # the second is closed, and runs the other way
        value = ref.face_integrals((0, 0, 1), (*k, 2), [(*x, 0) for x in corners], digits=20)
        assert error(value, expected) < 1e-20


def test_a_matrix_on_a_tilted_face():
    """The vectors are given in the face's own axes, in which it lies at the height 2."""
    test, trial = np.array([(7, 14j, 7j), (0, 7, 0)]), np.array([(7j, 0, 7), (14, 7, 0), (0, 0, 0)])
    corners, turn = np.add(SQUARE, (0, 0, 2)) @ TURN, (7 * TURN).astype(int)
    matrix = ref.face_integrals(test @ turn, trial @ turn, corners, digits=30)
    assert matrix.shape == (2, 3)
    for (q, p), value in np.ndenumerate(matrix):
        k = 7 * (trial[p] - test[q].conj())
        assert error(value, interval(k[0], 0, 1) * interval(k[1], 0, 1) * mp.expj(2 * k[2])) < 1e-30
    rounded = ref.face_integrals(test[0] @ turn, trial[0] @ turn, corners.astype(float), digits=15)
    assert error(rounded, matrix[0, 0]) < 1e-13  # |k| times the rounding of the corners
    assert ref.face_integrals([], trial, SQUARE).shape == (0, 3)


@pytest.mark.parametrize("first", range(4))
def test_a_warped_face_is_projected_on_its_mean_plane(first):
    """The corners lie above and below z = 0 in turn, so the face is SQUARE from any of them."""
    corners = [(x, y, (-1) ** (x + y) * Fraction(1, 10**10)) for x, y, _ in SQUARE]
    value = ref.face_integrals((0, 0, 0), (1, 2, 3), corners[first:] + corners[:first], digits=20)
    assert error(value, interval(1, 0, 1) * interval(2, 0, 1)) < 1e-20


def test_waves_that_are_nearly_or_exactly_orthogonal():
    value = ref.face_integrals((0, 0, 0), (2 * np.pi, 0, 0), SQUARE, digits=20)
    assert error(value, interval(2 * np.pi, 0, 1)) < 1e-20
    assert ref.face_integrals((0, 0, 0), (2 * sympy.pi, 0, 0), SQUARE, digits=5) == 0


@pytest.mark.parametrize(
    ("k", "polygon", "message"),
    [
        ((1e9, 0, 0), SQUARE, "lower digits, or the oscillation"),
        (("1e400", 0, 0), SQUARE, "lower digits, or the oscillation"),
        ((1, 0), SQUARE, r"trial must have shape \(..., 3\)"),
        ((1, 0, 0), [SQUARE], r"shape \(n, 3\)"),
        ((1, 0, 0), [], "enclose an area"),
        ((1, 0, 0), [(0, 0, 0), (1, 1, 1), (2, 2, 2)], "enclose an area"),
        ((1, 0, 0), [*SQUARE[:3], (0, 1, 1e-7)], "flat"),
        ((1, 0, 0), [(0, 0, 0), (3, 0, 0), (0, 1, 0), (1, 1, 0)], "sides 1 and 3"),
        ((1, 0, 0), [(0, 0, 0), (2, 0, 0), (1, 0, 0), (1, 1, 0)], "touch itself"),
    ],
)
def test_refusals(k, polygon, message):
    with pytest.raises(ValueError, match=message):
        ref.face_integrals((0, 0, 0), k, polygon)
