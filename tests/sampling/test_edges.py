"""Edge waves solve the equation, decay from their edge, and fit a singular field."""

import numpy as np
import pytest
import scipy.linalg
from scipy.spatial.transform import Rotation
from scipy.special import jv

import epw

CORNERS = np.array([*np.ndindex(2, 2, 2)], float)
CUBE, EDGE = epw.Polyhedron(CORNERS), [(0, 0, 0), (0, 0, 1)]


def graded_rule():
    t, weights = np.polynomial.legendre.leggauss(36)
    graded = ((t + 1) / 2) ** 3, 3 * (t + 1) ** 2 / 8 * weights
    t, weights = np.polynomial.legendre.leggauss(20)
    points, sizes = [], []
    for axis, side in np.ndindex(3, 2):
        lines = [graded, graded, ((t + 1) / 2, weights / 2)]
        lines[axis] = np.array([side]), np.ones(1)
        grids = np.meshgrid(*(line[0] for line in lines), indexing="ij")
        points.append(np.stack(grids, axis=-1).reshape(-1, 3))
        sizes.append(np.einsum("i,j,k", *(line[1] for line in lines)).ravel())
    return np.vstack(points), np.sqrt(np.concatenate(sizes))


def test_they_fit_a_singular_field_a_hundred_times_better():
    def field(x):
        return jv(2 / 3, 5 * np.hypot(*x.T[:2])) * np.cos(2 / 3 * np.arctan2(x[:, 1], x[:, 0]))

    (points, roots), inside = graded_rule(), np.random.default_rng(0).random((10_000, 3))

    def error(waves):
        rows = np.column_stack([waves(points), field(points)]) * roots[:, None]
        damped = np.vstack([rows, 1e-11 * np.eye(len(waves), len(waves) + 1)])
        r = scipy.linalg.qr(damped, mode="r")[0][: len(waves)]
        return np.linalg.norm(waves(inside) @ np.linalg.solve(r[:, :-1], r[:, -1]) - field(inside))

    steep, own = epw.edge_waves(5, CUBE, EDGE), epw.evanescent_waves(5, 500, domain=CUBE)
    ordinary = epw.evanescent_waves(5, 500 + len(steep), domain=CUBE)
    assert 200 < len(steep) < 400
    assert error(ordinary) > 100 * error(epw.PlaneWaves.concatenate([own, steep]))


@pytest.mark.parametrize("kappa", [0.01, 4, 4 + 1j])
@pytest.mark.parametrize("degrees", [30, 90, 140])
def test_they_peak_at_one_on_their_edge_in_any_wedge(kappa, degrees):
    angle, turn = np.radians(degrees), Rotation.random(rng=1).as_matrix()
    plan = [(0, 0), (2, 0), (np.cos(angle), np.sin(angle))]
    corners = np.array([(*corner, z) for corner in plan for z in (0, 3)]) @ turn + 7
    waves = epw.edge_waves(kappa, epw.Polyhedron(corners), corners[:2])
    sizes = np.abs(waves(corners))
    assert sizes[:2] == pytest.approx(1, rel=1e-9)  # the exponents reach 1e5
    assert (sizes[2:] < 0.95).all()


def test_an_edge_is_two_points_on_it_or_two_indices():
    same = [EDGE, [0, 1], [(0, 0, 0.2), (0, 0, 0.7)]]
    first, *others = (epw.edge_waves(5, CUBE, edge).directions for edge in same)
    assert all(np.allclose(first, other) for other in others)
    assert len(epw.edge_waves(5, CUBE, EDGE, level=2)) < len(first)


BLUNT = epw.Polyhedron([(x, y, z) for x, y in ((0, 0), (1, 0.05), (-1, 0.05)) for z in (0, 1)])


@pytest.mark.parametrize(
    ("cell", "edge", "message"),
    [
        (CUBE, [(0, 0, 0), (1, 1, 0)], "on an edge of the cell"),
        (CUBE, [(0, 0, 0), (1, 1, 1)], "on an edge of the cell"),
        (CUBE, [(-1, -1, 0), (-1, -1, 1)], "on an edge of the cell"),
        (CUBE, [(0, 0, 0), (0, 0, 0)], "two different points"),
        (CUBE, [0, 8], "edge must be"),
        (CUBE, [0, 1, 2], "two points, or two indices"),
        (BLUNT, EDGE, "cut the cell in two"),
        (epw.Ball(), EDGE, "must be an epw.Polyhedron"),
    ],
)
def test_what_is_no_edge_is_refused(cell, edge, message):
    with pytest.raises((ValueError, TypeError), match=message):
        epw.edge_waves(5, cell, edge)
