import itertools

import numpy as np
import pytest

import epw
from epw.geometry.domain import fibonacci, shape_of

BOX = epw.Polyhedron(list(itertools.product((0, 6), (0, 4), (0, 3))))
IRREGULAR = epw.Polyhedron(np.random.default_rng(0).normal(size=(12, 3)))
ROUND = epw.Polyhedron(fibonacci(2000) * (1, 2, 3))
DOMAINS = [epw.Ball((5, -2, 1), 3), epw.cube(), epw.tetrahedron(), BOX, IRREGULAR, ROUND]


@pytest.mark.parametrize("size", [30, 700])
@pytest.mark.parametrize("kind", ["gauss", "extremal"])
def test_sphere_rule_is_exact_to_its_degree(kind, size):
    rule = epw.Ball().boundary_rule(size if kind == "gauss" else size // 10, kind)
    assert rule.degree >= 1
    integrals = rule.weights @ epw.special.spherical_harmonic(
        *epw.modes(rule.degree), rule.points[:, None]
    )
    integrals[0] -= np.sqrt(4 * np.pi)
    assert np.abs(integrals).max() < 1e-13  # ε times the number of points


@pytest.mark.parametrize("domain", [epw.cube(), epw.tetrahedron(), IRREGULAR])
def test_face_rule_is_exact_to_its_degree(domain):
    coarse, fine = domain.boundary_rule(2000), domain.boundary_rule(40000)
    assert 2 <= coarse.degree < fine.degree
    integrals = [
        r.weights @ (r.points @ (0.3, -0.5, 0.8) + 1) ** coarse.degree for r in (coarse, fine)
    ]
    assert integrals[0] == pytest.approx(integrals[1], rel=1e-12)


def test_normals_satisfy_the_divergence_theorem():
    rule = BOX.boundary_rule(200)
    assert rule.weights @ (rule.points * rule.normals).sum(axis=1) == pytest.approx(3 * 72)


@pytest.mark.parametrize("domain", DOMAINS)
def test_rules_lie_on_the_boundary_and_checks_avoid_them(domain):
    rule, checks = domain.boundary_rule(900), shape_of(domain).check_rule(900)
    assert 900 <= len(rule) < 1400
    for each in (rule, checks):
        assert domain.contains(each.points).all()
        assert not domain.contains(each.points + 1e-4 * domain.radius * each.normals).any()
    assert np.linalg.norm(rule.points[:, None] - checks.points, axis=-1).min() > 1e-6
    assert domain.contains(shape_of(domain).interior_points(100)).all()


@pytest.mark.parametrize("axis", [*np.eye(3), *-np.eye(3)])
def test_a_small_ball_far_from_the_origin_contains_its_own_boundary(axis):
    """Coordinates are rounded to 1e-7 there, which is 1e-4 of the radius."""
    ball = epw.Ball(1e9 * axis, 1e-3)
    rule = ball.boundary_rule(100)
    assert ball.contains(rule.points).all()
    assert not ball.contains(rule.points + 1e-5 * rule.normals).any()  # 100 roundings


def test_checks_include_the_corners():
    points = shape_of(BOX).check_rule(100).points
    assert np.linalg.norm(BOX.vertices[:, None] - points, axis=-1).min(axis=1).max() < 1e-14


@pytest.mark.parametrize("kind", ["equispaced", "chebyshev"])
def test_thesis_grids_have_the_counts_of_section_7_4(kind):
    on_cube = epw.cube().boundary_rule(600, kind)
    on_tetrahedron = epw.tetrahedron().boundary_rule(200, kind)
    assert (len(on_cube), len(on_tetrahedron)) == (6 * 10**2 + 2, 2 * 10**2 + 2)
    np.testing.assert_allclose(on_cube.weights, 8 / len(on_cube))
    steps = np.diff(np.unique(on_cube.points[:, 0].round(12)))
    assert np.allclose(steps, steps[0]) == (kind == "equispaced")


def test_interior_vertices_are_dropped():
    assert len(epw.Polyhedron([*epw.cube().vertices, (0, 0, 0.1)]).vertices) == 8


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: epw.Polyhedron(np.eye(3)), "at least 4"),
        (lambda: epw.Polyhedron([(0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)]), "flat"),
        (lambda: epw.Polyhedron(np.ones((5, 3))), "flat"),
        (lambda: epw.Polyhedron(np.ones((5, 2))), r"vertices must have shape \(..., 3\)"),
        (lambda: epw.Ball(radius=0), "radius must be a positive"),
        (lambda: epw.Ball((0, np.nan, 0)), "center must be finite"),
        (lambda: epw.Ball().boundary_rule(9, "chebyshev"), "kind must be one of 'gauss'"),
    ],
)
def test_bad_geometry_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
