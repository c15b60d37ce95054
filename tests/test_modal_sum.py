"""The exact fields of a box meet the equation and the walls' conditions, and are reciprocal."""

import itertools

import numpy as np
import pytest

from benchmarks import modal_sum
from benchmarks.modal_sum import WALLS, box_field, piston_field

SIZE, SOURCE, PATCH = (6, 4, 3), np.array([1.3, 1.1, 1.2]), ((1, 1.3), (0.9, 1.5))
MIXED = dict(zip(WALLS, (0.05, 0.3 + 0.2j, np.inf, 2 - 1j, 0, 0.02), strict=True))
CLINGING = dict.fromkeys(WALLS, 0.05 - 0.4j)  # at κ = 18, pairs of modes agree to 1e-19
CASES = [(0.37, MIXED), (1.8, {}), (4 + 0.3j, MIXED), (18.3, MIXED), (18.3, CLINGING)]


@pytest.mark.parametrize(("kappa", "betas"), CASES)
@pytest.mark.parametrize(("function", "source"), [(box_field, SOURCE), (piston_field, PATCH)])
def test_equation_and_walls(function, source, kappa, betas):
    """Derivatives come from 12 points on a line, and lose up to four digits for each order."""
    rate, inner = abs(kappa) + 4, np.array([2.3, 2.1, 2.2])  # where the axis of the sum changes
    t = (1 - np.cos(np.linspace(0, np.pi, 12))) / (4 * rate)
    lines = [(inner, e) for e in np.eye(3)]
    names = WALLS[function is piston_field :]
    for axis, end in (divmod(WALLS.index(name), 2) for name in names):
        e = np.eye(3)[axis]
        lines.append((np.where(e, end * SIZE[axis], inner), (1 - 2 * end) * e))
    values = function(SIZE, kappa, source, [x + np.outer(t, e) for x, e in lines], betas)
    fits, u = [np.polynomial.Chebyshev.fit(t, row, 11) for row in values], values[0, 0]
    laplacian = sum(fit.deriv(2)(0) for fit in fits[:3])
    assert abs(laplacian + kappa**2 * u) < 1e-6 * abs(u) * rate**2
    for name, fit in zip(names, fits[3:], strict=True):
        beta = betas.get(name, 0)
        residual = fit(0) if beta == np.inf else fit.deriv()(0) + 1j * kappa * beta * fit(0)
        assert abs(residual) < 1e-8 * abs(u) * rate, name


@pytest.mark.parametrize(("kappa", "betas"), CASES)
def test_reciprocity_and_the_three_sums_agree(kappa, betas):
    """The sums along different axes share no modes, so a lost one would show."""
    points = SOURCE + 0.5 + 1e-13 * np.eye(3)
    values = [*box_field(SIZE, kappa, SOURCE, points, betas)]
    values.append(box_field(SIZE, kappa, points[0], SOURCE, betas))
    np.testing.assert_allclose(values, values[0], rtol=1e-9)


def test_images():
    """At Im κ = 4, images more than 7 away add under 1e-12."""
    kappa, point, total = 2 + 4j, np.array([1.1, 0.9, 1.0]), 0
    for signs in itertools.product((1, -1), repeat=3):
        for shift in itertools.product((-2, 0, 2), repeat=3):
            r = np.linalg.norm(signs * SOURCE + np.multiply(shift, SIZE) - point)
            total += signs[1] * (-1) ** (shift[1] // 2) * np.exp(1j * kappa * r) / (4 * np.pi * r)
    value = box_field(SIZE, kappa, SOURCE, point, {"y0": np.inf})
    assert value == pytest.approx(total, rel=1e-9)


def test_a_piston_is_a_sheet_of_sources():
    t, w = np.polynomial.legendre.leggauss(14)
    y, z = (low + (high - low) * (t + 1) / 2 for low, high in PATCH)
    sheet, point = np.stack(np.broadcast_arrays(0, y[:, None], z), axis=-1), (0.6, 1.9, 1)
    expected = 2j * 0.18 / 4 * w @ box_field(SIZE, 5, point, sheet, MIXED) @ w
    assert piston_field(SIZE, 5, PATCH, point, MIXED, 2j) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("beta", "amplitude"), [(0, 1j / 3), (0.5, 1j / 4.5), (np.inf, 1)])
def test_a_duct_carries_one_plane_wave(beta, amplitude):
    value = piston_field(SIZE, 3, ((0, 4), (0, 3)), (0.2, 1, 1), {"x0": beta, "x1": 1})
    assert value == pytest.approx(amplitude * np.exp(0.6j), rel=1e-9)


def test_a_lost_mode_is_an_error(monkeypatch):
    unique = np.unique
    monkeypatch.setattr(np, "unique", lambda *a, **k: [x[1:] for x in unique(*a, **k)])
    with pytest.raises(ArithmeticError, match="two modes"):
        piston_field(SIZE, 2, PATCH, (3, 1, 1), MIXED)


@pytest.mark.parametrize(
    ("kappa", "point", "betas", "kind", "message"),
    [
        (np.pi / 4, (5, 1, 1), {}, ArithmeticError, "resonance"),
        (18, (5, 1, 1), {"y0": -0.4j, "y1": 1e-9 - 0.4j}, ArithmeticError, "two modes"),
        (1, SOURCE + 1e-3, {}, ValueError, f"over {modal_sum.MAX_MODES} modes"),
        (1, SOURCE, {}, ValueError, "away from the source"),
        (1, (7, 1, 1), {}, ValueError, "lie in the box"),
        (1 - 1j, (5, 1, 1), {}, ValueError, "no negative part"),
        (1, (5, 1, 1), {"z0": 1}, ValueError, "the walls are"),
        (1, (5, 1, 1), {"x0": -1}, ValueError, "Re β ≥ 0"),
    ],
)
def test_refusals(kappa, point, betas, kind, message):
    with pytest.raises(kind, match=message):
        box_field(SIZE, kappa, SOURCE, point, betas)
