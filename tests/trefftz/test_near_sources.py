"""Sources and data that are far sharper than the waves, and receivers at edges."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import epw
from benchmarks import exact_draws
from benchmarks.modal_sum import box_field
from benchmarks.shapes import regular_polygon
from benchmarks.wedge import WedgeField, at, sector
from epw.geometry.domain import fibonacci

SHIFT = np.array([3, -1, 2])
CORNERS = fibonacci(300) + SHIFT
HULL = ConvexHull(CORNERS)
PRISM = regular_polygon(24, 1, 0.2)


def even_field(kappa, beta, volume, area, flow=1):
    """Far below the first mode the field is even, to κ·radius·β and (κ·radius)²."""
    return -flow / (kappa**2 * volume + 1j * kappa * beta * area)


@pytest.mark.parametrize("depth", [1e-3, 1e-2])
def test_a_source_in_a_vertex_of_a_curved_wall_keeps_its_strength(depth):
    source = SHIFT + (1 - depth) * (CORNERS[77] - SHIFT)
    cavity = epw.Cavity(CORNERS, HULL.simplices)
    field = epw.solve(cavity, 0.01, source=source, walls=epw.Robin(0.02))
    even = even_field(0.01, 0.02, HULL.volume, HULL.area)
    assert field(SHIFT) == pytest.approx(even, rel=1e-3)


def test_a_source_at_a_fold_gives_what_the_reciprocal_solve_does():
    cavity, there, back = epw.Cavity.prism(PRISM, 1), (*(0.99 * PRISM[5]), 0.43), (0.1, -0.2, 0.3)
    first, second = (
        epw.solve(cavity, 0.05, source=source, walls=epw.Robin(0.1), receivers=receiver)(receiver)
        for source, receiver in ((there, back), (back, there))
    )
    assert first == pytest.approx(second, rel=1e-3)


def test_the_data_of_a_source_just_behind_a_curved_wall_are_integrated():
    """Its whole flow through the walls is nearly 0, as what is left of a sharp peak."""
    outside = epw.PointSource(SHIFT + 1.003 * (CORNERS[77] - SHIFT), 0.01)
    cavity = epw.Cavity(CORNERS, HULL.simplices)
    field = epw.solve(cavity, 0.01, source=SHIFT, walls=epw.Robin(0.02, outside), tol=1e-2)
    far, even = SHIFT - (CORNERS[77] - SHIFT) / 2, even_field(0.01, 0.02, HULL.volume, HULL.area)
    assert field(far) == pytest.approx(even + outside(far), rel=1e-3)


def test_a_receiver_beside_a_source_at_a_fold_counts_the_peak_under_it():
    opening, kappa = np.radians(165), 0.02
    exact = WedgeField(kappa, opening, at(2e-3, 0.3 * opening, 0.45), along=200)
    receiver, walls = at(8e-3, 0.9 * opening, 0.455), {"rest": epw.Robin(0.5, exact)}
    field = epw.solve(
        sector(opening, 20), kappa, source=exact.source, walls=walls, receivers=receiver, tol=2e-2
    )
    assert field.error / 5 < abs(field(receiver) / exact(receiver) - 1) < field.error


def test_the_wedge_s_field_is_that_of_its_images_at_sixty_degrees():
    source, points = at(0.2, 0.3, 0.1), np.array([at(0.5, angle, 0.4) for angle in (0, 0.4, 1)])
    images = [
        at(0.2, sign * 0.3 + turn * 2 * np.pi / 3, 0.1) for sign in (1, -1) for turn in range(3)
    ]
    expected = sum(epw.PointSource(image, 2)(points) for image in images)
    np.testing.assert_allclose(WedgeField(2, np.pi / 3, source)(points), expected, rtol=1e-7)


def test_a_flow_that_rough_data_lose_is_amplified_like_any_source():
    """Two equal discs move against each other in a nearly rigid box, so no net flow is meant."""
    size, kappa = (3, 2, 1.7), 0.002

    def discs(points, normals):
        first, second = (np.hypot(*(points[:, 1:] - c).T) < 0.3 for c in ((0.53, 0.6), (1.4, 1.13)))
        return 1.0 * first - second

    with pytest.warns(epw.AccuracyWarning, match="too rough to integrate"):
        field = epw.solve(epw.Cavity.box(size), kappa, walls={"x0": epw.Neumann(discs)}, tol=0.2)
    # At a distance, a disc is a source of its area.
    points = np.array([(2.5, 0.3, 0.3), (2, 1.5, 1.2)])
    exact = [box_field(size, 0.05, (0, *c), points, {}) for c in ((0.53, 0.6), (1.4, 1.13))]
    true = (
        np.abs(field(points) - 0.09 * np.pi * np.subtract(*exact)).max()
        / np.abs(field(points)).max()
    )
    assert 0.2 < true < 3 * field.error


def test_a_receiver_in_a_corner_counts_the_mirror_images_of_the_error():
    """Without them, the error is over three times as reported."""
    outcome = exact_draws.draw(129)
    assert outcome.true < 2.5 * outcome.reported


@pytest.mark.filterwarnings("ignore::epw.AccuracyWarning")
@pytest.mark.parametrize("degrees", [300, 360])
def test_round_an_edge_the_peak_counts_in_whichever_cell_it_lies(degrees):
    opening = 2 * np.pi * degrees / 360
    exact = WedgeField(1, opening, at(1e-3, 0.1 * opening, 0.5), along=100)
    receiver, walls = at(1e-3, 0.3 * opening, 0.5003), {"rest": epw.Robin(0.3, exact)}
    given = {"source": exact.source, "walls": walls, "receivers": receiver, "max_memory": 1e7}
    field = epw.solve(sector(opening, 4), 1, tol=0.1, **given)
    assert field.error / 30 < abs(field(receiver) - exact(receiver)) / 100 < 1.5 * field.error


def test_a_receiver_at_a_rim_counts_the_residuals_at_all_distances_from_it():
    """Without them, the error is over five times as reported."""
    outcome = exact_draws.draw(56)
    assert outcome.true < 1.5 * outcome.reported
    assert not outcome.is_warned
