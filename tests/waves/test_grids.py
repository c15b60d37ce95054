"""`on_grid` gives the values of a call, and NaN outside."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import L_PLAN, SOURCE, patched
from epw.cells.scene import layout_of

TURN = Rotation.random(rng=2).as_matrix()


def check(field, region, *axes, precision):
    found = field.on_grid(*axes)
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    inside = region.contains(points)
    expected = field(points[inside])
    assert found.shape == inside.shape + expected.shape[1:]
    assert 0 < inside.sum() < inside.size
    assert np.isnan(found[~inside]).all()
    assert np.abs(found[inside] - expected).max() < precision * np.abs(expected).max()


@pytest.mark.parametrize(
    "domain",
    [
        epw.Ball((0.1, 0, 0.2), 0.8),
        epw.tetrahedron(),
        epw.Polyhedron(epw.Ball().boundary_rule(300).points),
    ],
)
@pytest.mark.parametrize("paired", [True, False])
def test_fits(domain, paired):
    sources = [epw.PointSource(position, 3) for position in ((2, 0, 0), (0, 3, 1))]
    options = {"size": 300} if paired else {"waves": epw.evanescent_waves(3, 301)}
    solution = epw.fit(lambda x: np.column_stack([s(x) for s in sources]), 3, domain, **options)
    x, y = np.linspace(-1, 1, 23), np.array([0.3, -0.2, 900, 0.01])  # unsorted, and far outside
    for axes in ((x, y, x[::2]), (0.1, x, x), (x, x[3:], [0.05])):
        check(solution, domain, *axes, precision=1e-12)


def test_edge_waves_do_not_overflow_in_a_turned_room():
    vertices, faces, walls = layout_of(epw.Cavity.prism(L_PLAN, 3)).surface
    cavity = epw.Cavity(vertices @ TURN, faces, walls)
    field = epw.solve(cavity, 2 + 0.1j, source=[SOURCE, (5, 1, 1)] @ TURN, walls=epw.Robin(0.1))
    axis = np.linspace(-8, 8, 41)
    check(field, cavity, axis, axis, axis, precision=1e-10)  # the coefficients reach 1e4


def test_walls_are_inside_and_pistons_count():
    cavity = patched(1, 1, 0.3)
    field = epw.solve(cavity, 1, walls={"patch": epw.Neumann(1), "x1": epw.Robin(1)}, tol=0.01)
    check(field, cavity, np.arange(-1, 7), np.arange(5), [0, 1.1, 3], precision=1e-10)


def test_a_source_and_an_empty_grid_give_nan_and_bad_axes_are_refused():
    field = epw.solve(epw.Cavity.box((2, 2, 2)), 1, source=(1, 1, 1), walls=epw.Robin(1))
    assert np.isnan(field.on_grid([0.5, 1], 1, 1)).ravel().tolist() == [False, True]
    assert np.isnan(field.on_grid(5, 1, 1)).all()
    assert field.on_grid([], 1, 1).shape == (0, 1, 1)
    with pytest.raises(ValueError, match="y must be a number or one-dimensional"):
        field.on_grid(1, np.ones((2, 2)), 1)
    with pytest.raises(ValueError, match="GB"):
        field.on_grid(*np.zeros((3, 10**5)))
