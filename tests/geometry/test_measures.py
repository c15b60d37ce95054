"""Areas, volumes, centroids, normals and degrees of exactness, on shifted and scaled bodies."""

import itertools
import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull, distance
from scipy.spatial.transform import Rotation
from scipy.special import eval_legendre

import epw

TURN, SHIFT = Rotation.from_rotvec((0.3, -1.1, 0.7)).as_matrix(), np.array([5.0, -2.0, 11.0])
AXIS = np.array([2, -3, 6]) / 7
ROUNDING = 1e-12  # ε, times the distance from the origin in radii, times a few hundred


def placed(points, scale=2.5):
    return scale * np.asarray(points) @ TURN.T + SHIFT


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


RAYS = unit(np.random.default_rng(0).normal(size=(400, 3)))
PYRAMID = [(0, 0, 0), (4, 0, 0), (4, 2, 0), (0, 2, 0), (1, 0.5, 3)]
# Two of its faces are trapezia, on which the area element varies.
WEDGE = [(x, y, z) for x, z in ((0, 0), (3, 0), (1, 1), (0, 1)) for y in (0, 2)]
BALLS = {"large": epw.Ball(SHIFT, 3.5), "small": epw.Ball((0.1, 0, -0.2), 0.03)}
POLYHEDRA = {
    "pyramid": epw.Polyhedron(placed(PYRAMID)),
    "wedge": epw.Polyhedron(placed(WEDGE, 0.2)),
    "irregular": epw.Polyhedron(placed(np.random.default_rng(1).normal(size=(10, 3)))),
}
# Too many faces for a Gauss rule on each. The cone has a sharp rim, where the points crowd.
RIM = [(np.cos(t), np.sin(t), 0) for t in np.arange(60) * np.pi / 30]
FACETED = {
    "ellipsoid": epw.Polyhedron(placed(RAYS * (1, 2, 3))),
    "cone": epw.Polyhedron(placed([*RIM, (0.3, 0, 2)])),
}


def each(bodies):
    return pytest.mark.parametrize("body", bodies.values(), ids=bodies)


def surface_moment(body, degree):
    """∫ t^degree dσ for t = AXIS·(x − center)/radius, triangle by triangle in closed form."""
    corners = body.vertices[ConvexHull(body.vertices).simplices]
    areas = np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1) / 2
    a, b, c = ((corners - body.center) @ AXIS / body.radius).T
    pairs = itertools.combinations_with_replacement(range(degree + 1), 2)
    monomials = sum(a**i * b ** (j - i) * c ** (degree - j) for i, j in pairs)
    return areas @ monomials / math.comb(degree + 2, 2)


def rule_moment(rule, body, degree):
    return rule.weights @ ((rule.points - body.center) @ AXIS / body.radius) ** degree


@each(BALLS)
@pytest.mark.parametrize(("kind", "size"), [("gauss", 1), ("gauss", 900), ("extremal", 16)])
def test_area_and_normals_of_a_sphere(body, kind, size):
    rule = body.boundary_rule(size, kind)
    assert rule.weights.sum() == pytest.approx(4 * np.pi * body.radius**2, rel=ROUNDING, abs=0)
    assert np.abs(np.linalg.norm(rule.normals, axis=1) - 1).max() < ROUNDING
    assert np.abs((rule.points - body.center) / body.radius - rule.normals).max() < ROUNDING


@each(BALLS)
@pytest.mark.parametrize(
    ("kind", "size"), [("gauss", 1), ("gauss", 30), ("gauss", 200), ("extremal", 16)]
)
def test_a_rule_on_a_sphere_is_exact_to_its_degree_and_no_further(body, kind, size):
    rule = body.boundary_rule(size, kind)
    cosines = (rule.points - body.center) @ RAYS[:20].T / body.radius
    errors = [
        np.abs(rule.weights @ eval_legendre(ell, cosines)).max() / rule.weights.sum()
        for ell in range(1, rule.degree + 2)
    ]
    assert np.max(errors[:-1]) < ROUNDING < errors[-1]


@each(POLYHEDRA | FACETED)
@pytest.mark.parametrize("kind", ["gauss", "equispaced", "chebyshev"])
def test_every_kind_of_rule_has_the_area_and_the_normals_of_the_hull(body, kind):
    rule, hull = body.boundary_rule(500, kind), ConvexHull(body.vertices)
    assert len(rule) >= 500
    assert rule.weights.sum() == pytest.approx(hull.area, rel=ROUNDING)
    # Each point lies in the plane of a face that has its normal, and beyond no plane.
    heights = (rule.points @ hull.equations[:, :3].T + hull.equations[:, 3]) / body.radius
    turns = distance.cdist(rule.normals, hull.equations[:, :3])
    assert heights.max() < ROUNDING
    assert (np.abs(heights) + turns).min(axis=1).max() < 100 * ROUNDING  # slim faces tilt more


@pytest.mark.parametrize(
    ("corners", "volume", "centroid"),
    [(PYRAMID, 8, (1.75, 0.875, 0.75)), (WEDGE, 4, (13 / 12, 1, 5 / 12))],
    ids=["pyramid", "wedge"],
)
@pytest.mark.parametrize("scale", [0.2, 700])
def test_volume_centroid_and_radius_in_closed_form(corners, volume, centroid, scale):
    body = epw.Polyhedron(placed([*corners, (0.5, 0.5, 0.1)], scale))  # a point inside is ignored
    rule, radius = body.boundary_rule(400), distance.cdist(corners, [centroid]).max()
    assert np.abs(body.center - placed(centroid, scale)).max() < ROUNDING * scale
    assert body.radius == pytest.approx(scale * radius, rel=ROUNDING)
    flux = (rule.weights * rule.normals.T) @ (rule.points - body.center)
    assert np.abs(flux / (volume * scale**3) - np.eye(3)).max() < ROUNDING


@each(POLYHEDRA | FACETED)
def test_the_centre_is_the_centroid(body):
    """By the divergence theorem, on triangles: the midpoints of the sides integrate squares."""
    hull = ConvexHull(body.vertices)
    corners = (body.vertices[hull.simplices] - body.center) / body.radius
    areas = np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1)
    squares = ((corners + np.roll(corners, 1, axis=1)) ** 2).mean(axis=1)
    assert np.abs(areas @ (squares * hull.equations[:, :3])).max() < ROUNDING


@each(POLYHEDRA | FACETED)
def test_the_triangles_cover_the_hull(body):
    corners, hull = body.vertices[body.triangles] - body.center, ConvexHull(body.vertices)
    assert np.abs(np.linalg.det(corners)).sum() / 6 == pytest.approx(hull.volume, rel=ROUNDING)


@each(POLYHEDRA)
@pytest.mark.parametrize("size", [1000, 3000])
def test_a_rule_on_faces_is_exact_to_its_degree(body, size):
    rule = body.boundary_rule(size)
    assert rule.degree >= 2
    for degree in range(rule.degree + 1):
        error = rule_moment(rule, body, degree) - surface_moment(body, degree)
        assert abs(error) < ROUNDING * rule.weights.sum()


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_degree_on_triangles_is_all_that_the_points_give(count):
    """n by n points, collapsed to a triangle, spend one of their 2n − 1 degrees on the area."""
    body = epw.Polyhedron(placed(epw.tetrahedron().vertices))
    rule = body.boundary_rule(4 * count**2)
    assert (len(rule), rule.degree) == (4 * count**2, 2 * count - 2)
    exact, beyond = (
        abs(rule_moment(rule, body, n) - surface_moment(body, n)) / rule.weights.sum()
        for n in (rule.degree, rule.degree + 1)
    )
    assert exact < ROUNDING < beyond


@each(FACETED)
def test_a_thinned_rule_weighs_its_points_fairly(body):
    rule = body.boundary_rule(3000)
    assert (len(rule), rule.degree) == (3000, 0)
    for degree in (1, 2, 4):
        error = rule_moment(rule, body, degree) - surface_moment(body, degree)
        assert abs(error) < 1e-3 * rule.weights.sum()  # random points would leave 6e-3


@each(BALLS | POLYHEDRA | FACETED)
def test_the_boundary_has_a_margin_of_a_millionth_of_the_radius(body):
    rule = body.boundary_rule(200)
    within, beyond = (rule.points + gap * body.radius * rule.normals for gap in (0.9e-6, 1.1e-6))
    assert body.contains(within).all()
    assert not body.contains(beyond).any()


@each(POLYHEDRA | FACETED)
def test_many_points_are_sorted_as_the_planes_of_the_faces_sort_them(body):
    points = body.center + body.radius * np.random.default_rng(2).uniform(-0.7, 0.7, (17_000, 3))
    planes = ConvexHull(body.vertices).equations
    heights = np.max([points @ plane[:3] + plane[3] for plane in planes], axis=0) / body.radius
    clear = np.abs(heights) > 2e-6  # of the margin
    assert np.array_equal(body.contains(points)[clear], heights[clear] < 0)


@pytest.mark.parametrize(
    ("body", "sides"),
    [
        (epw.cube(), np.repeat([4 / 3, 8 / 3, 4], [12, 12, 4])),
        (epw.tetrahedron(), np.full(6, 8 / 3)),
    ],
    ids=["cube", "tetrahedron"],
)
def test_the_bodies_of_the_thesis_are_regular_and_inscribed(body, sides):
    assert np.abs(np.sort(distance.pdist(body.vertices, "sqeuclidean")) - sides).max() < 1e-14
    assert np.abs(np.linalg.norm(body.vertices, axis=1) - 1).max() < 1e-15


@pytest.mark.parametrize(
    ("kind", "line"),
    [("equispaced", np.linspace(-1, 1, 7)), ("chebyshev", -np.cos(np.arange(7) * np.pi / 6))],
)
def test_the_grids_of_the_thesis_stretch_with_a_box(kind, line):
    box = epw.Polyhedron(np.array(list(itertools.product((-1, 1), repeat=3))) * (3, 2, 1) + SHIFT)
    grid = np.array([p for p in itertools.product(line, repeat=3) if np.abs(p).max() == 1])
    rule = box.boundary_rule(len(grid), kind)
    assert len(rule) == len(grid)
    assert distance.cdist(grid * (3, 2, 1) + SHIFT, rule.points).min(axis=1).max() < ROUNDING
    assert np.abs(rule.weights * len(grid) - 88).max() < 88 * ROUNDING
