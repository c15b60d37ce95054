"""Where singular creases end, the cuts that this takes, and the parts of the air."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks import openings
from benchmarks.cavities import FURNITURE, L_PLAN, SOURCE, furnished
from benchmarks.shapes import Box, union_of_boxes
from epw.cells.parts import parts_of
from epw.cells.scene import layout_of
from epw.cells.tips import are_tips, pointed, rays_from, touches
from epw.sampling.tips import cone_axis, tip_vectors

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # `solve` silences these
TURN = Rotation.random(random_state=2).as_matrix()


def moved(cavity):
    vertices, faces, walls = layout_of(cavity).surface
    return layout_of(epw.Cavity(vertices @ TURN + (7, -3, 2), faces, walls))


def two_rooms(low, high):
    passage = Box((4, *low), (4.1, *high))
    return union_of_boxes([Box((0, 0, 0), (4, 3, 2.5)), passage, Box((4.1, 0, 0), (7, 3, 2.5))])


@pytest.mark.parametrize(
    ("cavity", "count"),
    [
        (epw.Cavity.prism(L_PLAN, 3), 0),
        (two_rooms((0, 1), (3, 1.1)), 0),  # a slit from wall to wall
        (two_rooms((1, 0), (2, 0.05)), 4),  # under a door: only its upper corners
        (openings.vent(40).cavity, 8),
        (furnished(FURNITURE[:1]), 4),
    ],
    ids=["L", "slit", "door", "vent", "block"],
)
def test_each_tip_becomes_a_sharp_vertex_of_cells_that_still_fill_the_air(cavity, count):
    layout = moved(cavity)
    ends, slack = layout.creases.ends[layout.reentrant], layout.slack
    tips = ends[are_tips(layout.partition().cells, ends, slack)]
    assert len(np.unique(tips.round(4), axis=0)) == count
    cells = pointed(layout, layout.partition(), tips).cells
    assert sum(cell.volume for cell in cells) == pytest.approx(cavity.volume)
    for cell in cells:
        for tip in tips[touches(cell, tips, slack)]:
            rays = rays_from(cell, tip, slack)
            assert (rays @ cone_axis(rays)).min() > 0.5  # an octant has 1/√3


def test_the_axis_of_a_cone_is_equally_near_its_edges_and_a_half_space_has_none():
    rays = np.vstack([np.eye(3), [0.6, 0.8, 0]]) @ TURN
    assert cone_axis(rays) == pytest.approx(np.ones(3) / np.sqrt(3) @ TURN)
    assert cone_axis(np.vstack([rays, -rays[:2]])) is None


@pytest.mark.parametrize("kappa", [3, 2 + 0.5j])
def test_tip_waves_solve_the_equation_and_span_their_rates(kappa):
    vectors = tip_vectors(kappa, TURN[0], 1.3, 5, 4000)
    assert (vectors**2).sum(axis=1) == pytest.approx(kappa**2, abs=1e-7)  # 4000² times rounding
    rates = (vectors @ TURN[0]).imag
    assert (rates.min(), np.log(rates.max())) == (pytest.approx(5), pytest.approx(8.3, abs=0.4))


@pytest.mark.parametrize(
    ("cavity", "volumes"),
    [
        (furnished(FURNITURE), [69.3]),
        (two_rooms((1, 0), (1.9, 2)), [21.75, 30]),
        (openings.resonator(100).cavity, [1e-3, 30]),
        (union_of_boxes([Box((0, 0, 0), (4, 3, 2.5)), Box((4, 1, 1), (5, 1.1, 1.1))]), [0.01, 30]),
    ],
    ids=["furniture", "door", "resonator", "tube"],
)
def test_narrow_passages_part_the_air(cavity, volumes):
    partition = moved(cavity).partition()
    found = np.bincount(parts_of(partition), [cell.volume for cell in partition.cells])
    assert sorted(found) == pytest.approx(volumes, rel=0.01)  # the passage goes to either side


def test_points_just_beyond_a_wall_are_safe_from_the_steepest_waves():
    """They count as inside, and a wave that is 100 times shorter than that would overflow there."""
    walls = {"hole": epw.Dirichlet()}
    room = union_of_boxes([Box((0, 0, 0), (4, 3, 2.5)), Box((4, 1, 1), (4, 1.02, 1.02), "hole")])
    field = epw.solve(room, 1, source=SOURCE, walls=walls, tol=3e-4)
    beyond, along = 4 + 0.9 * layout_of(room).slack, np.linspace(0.99, 1.03, 5)
    on, off = ([[(x, y, z) for z in (1.005, 1.01)] for y in along] for x in (4, beyond))
    size = np.abs(field(on)).max()
    for values in (field(off), field.on_grid(beyond, along, (1.005, 1.01))[0]):
        assert values == pytest.approx(field(on), abs=0.1 * size)  # √(slack/width) at the rim
