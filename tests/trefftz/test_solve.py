"""`solve` against exact fields, published values, and the laws that every field obeys."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import (
    FURNITURE,
    L_PLAN,
    SIZE,
    SOURCE,
    furnished,
    patched,
    points_in,
    relative,
    wavenumber,
)
from benchmarks.modal_sum import box_field, piston_field
from benchmarks.tolerances import MIXED
from epw.cells.scene import layout_of
from epw.geometry.patches import triangle_rule

BOX, BENT, KAPPA = epw.Cavity.box(SIZE), epw.Cavity.prism(L_PLAN, 3), wavenumber(100)
WALLS = {name: epw.Robin(admittance) for name, admittance in MIXED.items()}
SOME = epw.Robin(0.1)
few = settings(max_examples=4, phases=[Phase.generate])  # each example is a solve or two


@pytest.mark.parametrize(
    ("kappa", "source", "tol"),
    [
        (wavenumber(20), SOURCE, 1e-5),
        (wavenumber(500), SOURCE, 1e-5),
        (wavenumber(150) * (1 + 0.1j), SOURCE, 1e-4),
        (0.5 + 2j, SOURCE, 1e-4),
        (1e-3, SOURCE, 1e-4),
        (KAPPA, (0.1, 0.1, 0.1), 1e-4),
        (KAPPA, (5.99, 2, 0.02), 1e-4),
    ],
)
def test_a_box_matches_its_modal_sum(kappa, source, tol):
    field = epw.solve(BOX, kappa, source=source, walls=WALLS, tol=tol)
    points = points_in(BOX, source, 400)  # in lossy air, fewer would miss most of the field
    assert field.error <= tol
    assert relative(field(points), box_field(SIZE, kappa, source, points, MIXED)) < 3 * field.error


@pytest.mark.parametrize(
    ("beta", "kappa", "source", "tol"),
    [
        ({"floor": -8j}, 0.6, (1.3, 1.1, 0.9), 1e-2),  # these two carry short surface waves
        ({"floor": 0.05 - 5j, "x1": 0.1}, 1, (1.3, 1.1, 0.3), 1e-3),
        (dict.fromkeys(["x0", "y0", "floor"], 10), 1.5, (0.05, 0.06, 0.04), 3e-3),
        (dict.fromkeys(["x0", "y0", "floor"], 1), 1.5, (0.1, 0.12, 0.09), 1e-3),
    ],
)
def test_walls_of_large_admittance(beta, kappa, source, tol):
    walls = {name: epw.Robin(value) for name, value in beta.items()}
    points = points_in(BOX, source, 200)
    field = epw.solve(BOX, kappa, source=source, walls=walls, tol=tol)
    assert relative(field(points), box_field(SIZE, kappa, source, points, beta)) < 3 * field.error
    assert field.history[-1][0] < 3000


def test_soft_walls_and_admittances_that_depend_on_kappa():
    walls = {"x0": epw.Dirichlet(), "floor": epw.Dirichlet(), "y1": epw.Robin(lambda k: 0.1 * k)}
    source, beta = (0.3, 1, 0.2), {"x0": np.inf, "floor": np.inf, "y1": 0.2}
    field = epw.solve(BOX, 2, source=source, walls=walls, tol=1e-4)
    points = points_in(BOX, source, 100)
    assert relative(field(points), box_field(SIZE, 2, source, points, beta)) < 3e-4


@pytest.mark.parametrize(("y", "z", "beta"), [(1.5, 1, 0), (1.5, 1, 0.3), (0.05, 0.05, 0.02)])
def test_a_small_piston_matches_its_modal_sum(y, z, beta):
    cavity = patched(y, z, 0.2)
    walls = WALLS | {"x0": epw.Robin(beta), "patch": epw.Robin(beta, 2j)}
    field, points = epw.solve(cavity, KAPPA, walls=walls), points_in(cavity, None, 100)
    points = points[points[:, 0] > 0.2]
    exact = piston_field(
        SIZE, KAPPA, ((y, y + 0.2), (z, z + 0.2)), points, MIXED | {"x0": beta}, 2j
    )
    assert relative(field(points), exact) < 1e-3
    on_it = (0, y + 0.1, z + 0.1)
    slope = -field.gradient(on_it)[0] - 1j * KAPPA * beta * field(on_it)
    assert slope == pytest.approx(2j, rel=0.01)  # a slope at one point is far worse than the mean


@pytest.mark.parametrize("hertz", [100, 1500])
def test_the_long_duct_carries_one_plane_wave(hertz):
    duct, kappa = epw.Cavity.box((3.4, 0.2, 0.2)), wavenumber(hertz)
    field = epw.solve(duct, kappa, walls={"x0": epw.Neumann(1), "x1": epw.Robin(1)}, tol=1e-5)
    points = points_in(duct, None)
    assert relative(field(points), 1j / kappa * np.exp(1j * kappa * points[:, 0])) < 1e-5


@pytest.mark.parametrize(
    ("hertz", "expected"),
    [
        (100, [0.016326 + 0.010426j, 0.004802 - 0.013679j]),
        (250, [-0.003937 - 0.010872j, 0.036030 - 0.037517j]),
    ],
)
def test_the_l_gives_the_values_of_finite_elements(hertz, expected):
    field = epw.solve(BENT, wavenumber(hertz), source=SOURCE, walls=SOME, tol=5e-5)
    # They are rounded to 5e-7, and 5e-5 of the field is 1.5e-6.
    assert field([(5, 1, 1.5), (1, 4, 1)]) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(
    ("cavity", "soft", "expected"),
    [
        (furnished(FURNITURE[:1]), {}, 0.0132552 + 0.0087081j),
        (patched(1.5, 0.5, 1.5), {"patch": epw.Dirichlet()}, 0.0138485 + 0.0103803j),
    ],
)
def test_a_table_and_a_soft_window_give_the_values_of_finite_elements(cavity, soft, expected):
    """From NGSolve at order 7, where they moved by 2e-5 at most from order 6."""
    field = epw.solve(cavity, KAPPA, source=SOURCE, walls=dict.fromkeys(cavity.walls, SOME) | soft)
    assert field((5, 1, 1.5)) == pytest.approx(expected, rel=3 * field.error)


def test_every_kind_of_data_gives_back_the_field_that_it_came_from():
    outside = epw.PointSource((5.5, 4.5, 1), KAPPA)  # in the notch of the L

    def robin(points, normals):
        return (outside.gradient(points) * normals).sum(axis=1) - 0.5j * KAPPA * outside(points)

    walls = dict.fromkeys(BENT.walls, epw.Robin(0.2 + 0.1j, outside)) | {
        "floor": epw.Robin(0.5, robin),
        "side0": epw.Neumann(outside),
        "side1": epw.Dirichlet(outside),
        "side5": epw.Dirichlet(lambda points: outside(points)),
    }
    field, points = epw.solve(BENT, KAPPA, walls=walls, tol=1e-4), points_in(BENT, None)
    assert relative(field(points), outside(points)) < 3e-4
    assert (
        relative(field.gradient(points), outside.gradient(points)) < 3e-3
    )  # a slope loses a digit


def test_a_curved_wall_and_a_polyhedron_are_cavities():
    corners, outside = epw.Ball().boundary_rule(400).points, epw.PointSource((3, 1, 0), 3)
    for cavity in (epw.Cavity(corners, ConvexHull(corners).simplices), epw.tetrahedron()):
        field = epw.solve(cavity, 3, walls=epw.Robin(0.3, outside), tol=1e-6)
        assert relative(field(corners / 4), outside(corners / 4)) < 3e-6


def test_a_source_in_a_meshed_ball_gives_nearly_the_ball_s_field():
    corners = epw.Ball().boundary_rule(3000).points
    cavity = epw.Cavity(corners, ConvexHull(corners).simplices)
    radius = (cavity.volume * 3 / (4 * np.pi)) ** (1 / 3)
    field = epw.solve(cavity, 2, source=(0, 0, 0), walls=epw.Dirichlet())
    exact = np.sin(2 * (radius - 0.5)) / np.sin(2 * radius) / (2 * np.pi)
    assert field((0, 0.3, 0.4)) == pytest.approx(exact, rel=1e-3)


def test_many_sources_and_many_data_stand_side_by_side():
    sources, seats = [SOURCE, (5, 1, 0.3), (3.5, 1, 1)], [(1, 4, 1), (2, 2, 2)]  # one between cells
    field = epw.solve(BENT, KAPPA, source=sources, walls=SOME)
    assert (field(seats).shape, field.gradient(seats).shape, field.errors.shape) == (
        (2, 3),
        (2, 3, 3),
        (3,),
    )
    for column, source in zip(field(seats).T, sources, strict=True):
        assert relative(column, epw.solve(BENT, KAPPA, source=source, walls=SOME)(seats)) < 3e-3
    assert epw.solve(BOX, 1, source=[SOURCE], walls=SOME)(seats).shape == (2, 1)

    both = {"x0": epw.Robin(1, lambda x, n: np.outer(np.ones(len(x)), [0, 1]))}
    alone, driven = epw.solve(BOX, 1, source=SOURCE, walls=both)(seats).T
    assert relative(alone, box_field(SIZE, 1, SOURCE, seats, {"x0": 1})) < 3e-3
    assert relative(driven - alone, epw.solve(BOX, 1, walls={"x0": epw.Robin(1, 1)})(seats)) < 3e-3


def test_three_pieces_of_furniture_make_many_cells_and_no_doubt():
    field = epw.solve(furnished(FURNITURE), KAPPA, source=SOURCE, walls=SOME, tol=1e-2)
    assert (len(field.cavity.cells) > 30, len(field.history), field.doubts) == (True, 1, ())


def test_nothing_drives_no_field():
    field = epw.solve(BENT, 1, walls=SOME)
    assert (field(SOURCE), field.error) == (0, 0)


ROOMS = [BENT, furnished(FURNITURE[:1]), patched(1.5, 0.5, 1.5)]


@few
@given(st.sampled_from(ROOMS), st.floats(0.3, 2.5), st.floats(0, 0.2), st.integers(0, 400))
def test_source_and_receiver_can_change_places(cavity, kappa, loss, index):
    walls = dict.fromkeys(cavity.walls, SOME) | {cavity.walls[0]: epw.Robin(0.4 - 0.2j)}
    pair = points_in(cavity, None)[[index, index + 1]]
    field = epw.solve(cavity, kappa + 1j * loss, source=pair, walls=walls, tol=2e-3)
    size = np.sqrt((np.abs(field(points_in(cavity, None)[500:])) ** 2).mean())
    assert abs(field(pair[1])[0] - field(pair[0])[1]) < 6e-3 * size


def test_a_source_beside_a_reentrant_edge_converges_too():
    pair = np.array([(3.6, 2.4, 1.2), (1, 4, 1)])
    near = epw.solve(BENT, KAPPA, source=pair[0], walls=SOME)
    far = epw.solve(BENT, KAPPA, source=pair[1], walls=SOME, tol=1e-4)
    assert near(pair[1]) == pytest.approx(far(pair[0]), rel=2e-3)
    assert near.history[-1][0] < 2500


@few
@given(st.sampled_from(ROOMS[:2]), st.floats(0.3, 2.5), st.floats(0.05, 2), st.floats(-1, 1))
def test_the_walls_absorb_the_power_that_the_source_gives(cavity, kappa, real, imag):
    field = epw.solve(cavity, kappa, source=SOURCE, walls=epw.Robin(complex(real, real * imag)))
    corners = [wall.corners for wall in layout_of(cavity).partition().walls]
    triangles = [c[[0, k, k + 1]] for c in corners for k in range(1, len(c) - 1)]
    points, weights = triangle_rule(np.array(triangles), 16)
    given = field(np.add(SOURCE, 1e-7)).imag  # which is smooth at the source
    assert kappa * real * weights @ np.abs(field(points)) ** 2 == pytest.approx(given, rel=3e-3)


@few
@given(st.integers(0, 10**6), st.floats(-4, 4))
def test_turning_and_scaling_the_problem_turns_and_scales_the_field(seed, power):
    turn, scale = Rotation.random(rng=seed).as_matrix() * (1 - 2 * (seed % 2)), 10**power
    vertices, faces, names = layout_of(BENT).surface

    def move(points):
        return scale * (np.array(points) @ turn + (30, -20, 10))

    walls, points = {"floor": epw.Robin(0.3), "side2": SOME}, points_in(BENT, SOURCE)
    plain = epw.solve(BENT, KAPPA, source=SOURCE, walls=walls)
    cavity = epw.Cavity(move(vertices), faces, names)
    moved = epw.solve(cavity, KAPPA / scale, source=move(SOURCE), walls=walls, seed=seed)
    assert relative(scale * moved(move(points)), plain(points)) < 3 * (plain.error + moved.error)


def test_the_field_is_continuous_between_cells_and_meets_the_walls():
    field = epw.solve(BENT, KAPPA, source=SOURCE, walls=SOME, tol=1e-4)
    left, on, right = np.add((3.5, 1, 1), np.outer([-1e-3, 0, 1e-3], (1, 0, 0)))
    assert field(on) == pytest.approx((field(left) + field(right)) / 2, rel=1e-3)
    assert field.gradient(left) == pytest.approx(field.gradient(right), abs=5e-4)  # of 0.05
    assert field.gradient((6, 1, 1))[0] == pytest.approx(0.1j * KAPPA * field((6, 1, 1)), abs=1e-4)
    assert np.isfinite(field.gradient([(3.5, 2.5, 1), (0, 0, 0)])).all()
    steps = 1e-5 * np.eye(3)
    differences = (field(np.add((2, 1, 1), steps)) - field(np.subtract((2, 1, 1), steps))) / 2e-5
    assert field.gradient((2, 1, 1)) == pytest.approx(differences, rel=1e-6)
    with pytest.warns(epw.AccuracyWarning, match="1 of 2 points are outside the cavity"):
        field([(1, 1, 1), (6.001, 1, 1)])
    with pytest.warns(epw.AccuracyWarning, match="infinite at its source"):
        assert np.isnan(field(SOURCE))
