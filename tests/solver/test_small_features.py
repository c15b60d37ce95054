import itertools

import numpy as np
import pytest
from scipy.spatial import KDTree, distance

import epw
from epw.geometry.ball import BallShape
from epw.geometry.domain import fibonacci, shape_of

ROOM = epw.Polyhedron(list(itertools.product((0, 6), (0, 4), (0, 3))))
KAPPA = 2 * np.pi * 100 / 343
SMALL = {"max_memory": 2e7}  # so that growth gives up soon


def r2(points):
    return (points[:, 1] - 1.3) ** 2 + (points[:, 2] - 1.1) ** 2


@pytest.mark.parametrize("options", [SMALL, SMALL | {"tol": 1e-3}, {"size": 290}])
@pytest.mark.parametrize(
    "data",
    [
        lambda p, n: 1.0 * (n[:, 0] < -0.5) * (r2(p) < 0.08**2),
        lambda p, n: (n[:, 0] < -0.5) * (1e-3 + np.exp(-r2(p) / 0.05**2)),
    ],
    ids=["piston", "bump"],
)
def test_a_spot_between_the_points_is_seen(data, options):
    with pytest.warns(epw.AccuracyWarning, match="was not met|too small for"):
        solution = epw.fit(data, KAPPA, ROOM, boundary="neumann", **options)
    assert solution.interior_error >= solution.error > 0.5


def test_the_warning_says_where_and_one_target_is_enough():
    source, spot = epw.PointSource((3, 0, 0), 2), np.array([0.6, 0, -0.8])

    def data(points):
        inside = np.linalg.norm(points - spot, axis=1) < 0.02
        return source(points)[:, None] * (1 + np.outer(inside, [0, 1]))

    with pytest.warns(epw.AccuracyWarning, match=r"a feature near \(0\.[56]\d*, \S+, -0\.[78]"):
        solution = epw.fit(data, 2, size=400)
    assert solution.errors[0] < 1e-4 < 0.3 < solution.errors[1]


@pytest.mark.parametrize(
    "domain",
    [
        epw.Ball((5, 0, 0), 3),
        ROOM,
        epw.tetrahedron(),
        epw.Polyhedron([(0, 0, 0), (9, 0, 0), (4, 0.3, 0), (5, 0.1, 0.2)]),
        epw.Polyhedron(fibonacci(300)),
    ],
)
def test_no_spot_of_one_percent_escapes_on_any_face(domain):
    calls, source = [], epw.PointSource((0, 0, 90), 0.1)

    def data(points, normals):
        calls.append(np.hstack([points, 1e3 * normals * isinstance(domain, epw.Polyhedron)]))
        return (source.gradient(points) * normals).sum(axis=1)

    epw.fit(data, 0.1, domain, boundary="neumann", size=200)
    data((dense := shape_of(domain).check_rule(100_000)).points, dense.normals)
    diameter = distance.pdist(getattr(domain, "vertices", [(-3, 0, 0), (3, 0, 0)])).max()
    assert 0.004 < KDTree(calls[-2]).query(calls[-1])[0].max() / diameter < 0.01


def test_only_the_accepted_fit_of_a_users_function_is_surveyed(monkeypatch):
    counts, source = [], epw.PointSource((2, 0, 0), 5)
    solution = epw.fit(lambda x: counts.append(len(x)) or source(x), 5, tol=1e-7)
    assert len(solution.history) > 1
    assert [count > 15_000 for count in counts] == [False, False] * len(solution.history) + [True]
    monkeypatch.setattr(BallShape, "fine_rule", None)
    assert epw.fit(source, 5, tol=1e-7).error < 1e-7


def test_growth_goes_on_if_the_survey_just_misses_the_tolerance():
    source = epw.PointSource((1.4, 0.3, 0.2), 2)
    size, error = epw.fit(source, 2, tol=0.5).history[0]
    surveyed = epw.fit(lambda x: source(x), 2, size=size).error
    assert error < surveyed
    tol = np.sqrt(error * surveyed)
    assert epw.fit(lambda x: source(x), 2, tol=tol).error <= tol


@pytest.mark.parametrize(
    ("domain", "position"), [(ROOM, (-1e-5, 1.3, 1.1)), (None, (1 + 1e-5, 0, 0))]
)
def test_a_source_that_nearly_touches_the_wall_is_seen(domain, position):
    """Half of its flux passes through a spot as wide as the gap."""
    source = epw.PointSource(position, KAPPA)
    with pytest.warns(epw.AccuracyWarning, match="was not met|too small for"):
        solution = epw.fit(source, KAPPA, domain, boundary="neumann", tol=0.5, **SMALL)
    assert solution.error > 0.9
