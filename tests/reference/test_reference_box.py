"""The Green's function of a box against the sum in doubles, against images, and against itself."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy

from benchmarks.modal_sum import WALLS, box_field
from epw import reference as ref
from epw.reference import _box_modes

mp = mpmath.MPContext()
mp.dps = 60
SIZE, SOURCE, POINT = (6, 1.25, 1), (1.25, 0.125, 0.25), (5, 1, 0.875)
MIXED = dict(zip(WALLS, (0.05, 0.3 + 0.2j, np.inf, 2 - 1j, 0, 1e-9), strict=True))


def error(value, expected):
    return abs(mp.convert(value) / mp.convert(expected) - 1)


@pytest.mark.parametrize(
    ("kappa", "betas"),
    [(0.4, MIXED), (3, {}), (5 + 0.3j, MIXED), (9, {"y0": 0.01 - 4j, "y1": 0.01 - 4j, "x1": 1})],
)
def test_against_doubles(kappa, betas):
    value = ref.box_green(SIZE, kappa, SOURCE, POINT, betas, digits=10)
    assert error(value, box_field(SIZE, kappa, SOURCE, POINT, betas)) < 1e-9  # what doubles promise


def test_images():
    """Images that are left out lie 2.5 farther away than the source, and weigh under e^(−75)."""
    kappa, total = 2 + 30j, 0
    for signs in itertools.product((1, -1), repeat=3):
        for shift in itertools.product((0, 2), *[range(-6, 7, 2)] * 2):
            r = mp.norm(np.multiply(signs, SOURCE) + np.multiply(shift, SIZE) - POINT)
            total += signs[1] * (-1) ** (shift[1] // 2) * mp.expj(kappa * r) / (4 * mp.pi * r)
    value = ref.box_green(SIZE, kappa, SOURCE, POINT, {"y0": mpmath.inf}, digits=25)
    assert error(value, total) < 1e-25


def test_reciprocity():
    there, back = ref.box_green(SIZE, 2, [SOURCE, POINT], [POINT, SOURCE], MIXED, digits=20)
    assert error(there, back) < 2e-20


def test_sums_along_two_axes_agree():
    """They have different modes. The points are too near each other for the field to differ."""
    points = (1, 1 - mp.mpf(10) ** -30, 0.125), (1 - mp.mpf(10) ** -30, 1, 0.125)
    values = ref.box_green((1, 1, 0.125), 2, (0, 0, 0), points, MIXED | {"y0": 1j}, digits=20)
    assert error(*values) < 2e-20


@pytest.mark.parametrize("wall", ["y0", "y1", "floor", "ceiling"])
def test_a_surface_wave_is_kept_however_fast_it_decays_from_its_wall(wall):
    """Its wavenumber across the duct is far beyond those of the other modes that arrive."""
    order = [0, 1, 2] if wall[0] == "y" else [0, 2, 1]
    points = np.array([(0.25, 0.02, 0.1), (3.5, 0.01, 0.2)])
    if wall in ("y1", "ceiling"):
        points[:, 1] = 1 - points[:, 1]
    arguments = np.array([4, 1, 0.25])[order], 2, *points[:, order], {wall: 0.01 - 20j}
    value = ref.box_green(*arguments, digits=10)
    assert error(value, box_field(*arguments)) < 1e-9  # what doubles promise


def test_a_tiny_value_keeps_its_digits():
    """Between soft walls, only the lowest mode is left after 100 widths."""
    betas, gamma = {"y0": np.inf, "y1": np.inf}, mp.sqrt(mp.pi**2 - 1)
    value = ref.box_green((300, 1, 0.25), 1, (100, 0.5, 0), (200, 0.5, 0), betas)
    assert error(value, 4 * mp.exp(-100 * gamma) / gamma) < 1e-15
    assert ref.box_green(SIZE, 1, SOURCE, (5, 1.25, 1), betas) == 0


def test_a_lost_mode_is_an_error(monkeypatch):
    arange = np.arange
    monkeypatch.setattr(np, "arange", lambda low, high: arange(low, high)[:3])
    with pytest.raises(ArithmeticError, match="two modes"):
        _box_modes.wavenumbers(mp, (1, 0.123), (1, 0.456), 20)


@pytest.mark.parametrize(
    ("changes", "kind", "message"),
    [
        ({"kappa": sympy.pi / 2}, ArithmeticError, "resonance"),
        ({"admittances": {"y0": -40j, "y1": 1e-9 - 40j}}, ArithmeticError, "two modes"),
        ({"point": np.add(SOURCE, 1e-3)}, ValueError, "move away from the source"),
        ({"kappa": "1e400"}, ValueError, "lower digits, kappa"),
        ({"digits": 2000}, ValueError, "lower digits"),
        ({"point": SOURCE}, ValueError, "point must be away from the source"),
        ({"source": (1, 2, 1)}, ValueError, "source must be in the box"),
        ({"size": (6, 0, 1)}, ValueError, "size must be positive"),
        ({"kappa": 1 - 1j}, ValueError, "no negative part"),
        ({"admittances": 0.1}, TypeError, "must map walls"),
        ({"admittances": {"z0": 1}}, ValueError, "a wall must be one of"),
        ({"admittances": {"x0": -1}}, ValueError, "Re β ≥ 0"),
        ({"admittances": {"x0": np.nan}}, ValueError, "x0 must be finite"),
    ],
)
def test_refusals(changes, kind, message):
    with pytest.raises(kind, match=message):
        ref.box_green(**{"size": SIZE, "kappa": 1, "source": SOURCE, "point": POINT} | changes)
