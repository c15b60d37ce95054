"""Ducts and slabs, whose cells are cut smaller towards each source."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import L_PLAN, SIZE, SOURCE, points_in, relative
from benchmarks.modal_sum import WALLS, box_field, piston_field
from epw.cells.grading import gap_at, graded
from epw.cells.scene import layout_of
from epw.geometry import convex

DUCT, SLAB = (10, 0.1, 0.1), (10, 8, 0.3)


@pytest.mark.parametrize(
    ("size", "source", "tol"),
    [(DUCT, (3, 0.04, 0.03), 1e-5), (SLAB, (3, 2.5, 0.1), 1e-3), ((30, 1.5, 2.5), SOURCE, 1e-4)],
)
def test_a_thin_box_matches_its_modal_sum_in_little_memory(size, source, tol):
    box = epw.Cavity.box(size)
    field = epw.solve(box, 1.8, source=source, walls=epw.Robin(0.05), tol=tol, max_memory=1e8)
    points = points_in(box, source, 400)
    exact = box_field(size, 1.8, source, points, dict.fromkeys(WALLS, 0.05))
    assert relative(field(points), exact) < tol


def test_a_piston_in_the_rim_of_a_slab_matches_its_modal_sum():
    size, ends = (6, 5, 0.3), (2, 2.1)
    outline = [(0, 0), (6, 0), (6, 5), (0, 5), (0, ends[1]), (0, ends[0])]
    slab, walls = epw.Cavity.prism(outline, 0.3), {"side4": epw.Neumann(1), "side1": epw.Robin(1)}
    field = epw.solve(slab, 1.8, walls=walls, tol=1e-4, max_memory=1e8)
    points = points_in(slab, None, 400)
    points = points[points[:, 0] > 0.2]
    exact = piston_field(size, 1.8, (ends, (0, 0.3)), points, {"x1": 1})
    assert relative(field(points), exact) < 1e-4


def test_a_graded_field_is_saved_whole_and_fills_its_grid(tmp_path):
    field = epw.solve(epw.Cavity.box(DUCT), 2, source=[(3, 0.04, 0.03), (7, 0.02, 0.05)], tol=1e-2)
    field.save(tmp_path / "duct.npz")
    along = np.linspace(0, 10, 100)
    points = np.column_stack([along, 0 * along, 0 * along + 0.1])
    again = epw.load(tmp_path / "duct.npz").on_grid(along, 0, 0.1)[:, 0, 0]
    assert relative(again, field(points)) < 1e-9  # rounding, times the coefficients' size


def test_the_gap_is_the_shortest_way_between_walls_however_the_room_is_turned():
    turn, surface = Rotation.random(random_state=1), layout_of(epw.Cavity.prism(L_PLAN, 3)).surface
    layout = layout_of(epw.Cavity(turn.apply(surface.vertices), surface.faces))
    for point, axis, width in [((5, 1, 0.2), 1, 2.5), ((0.2, 4, 1), 2, 3)]:
        with np.errstate(all="ignore"):
            gap = gap_at(layout, turn.apply(point))
        assert gap.width == pytest.approx(width)
        assert abs(turn.inv().apply(gap.across)[axis]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("size", "count", "least", "most"),
    [(SIZE, 5, 1, 1), (DUCT, 1, 6, 10), (SLAB, 1, 8, 16), ((10, 8, 0.02), 40, 150, 150)],
)
def test_graded_cells_are_few_and_fill_the_air(size, count, least, most):
    layout = layout_of(epw.Cavity.box(size))
    points = np.random.default_rng(0).uniform(0.1, 0.9, (count, 3)) * size
    with np.errstate(all="ignore"):
        cells = graded(layout, layout.partition(), points, 1, 3).cells
    assert least <= len(cells) <= most
    assert sum(cell.volume for cell in cells) == pytest.approx(np.prod(size))
    if count == 1:
        own = min(cells, key=lambda cell: convex.heights(points[0], cell.planes).max())
        assert own.radius < 3 * min(size)
