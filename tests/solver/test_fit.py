import itertools
import tracemalloc

import numpy as np
import pytest

import epw
from epw.geometry.domain import shape_of
from epw.solver import growth

GAP = 4 * np.pi / 15  # two thirds of a wavelength at κ = 5
BALL, CUBE, TETRAHEDRON = epw.Ball(), epw.cube(), epw.tetrahedron()
IRREGULAR = epw.Polyhedron(np.random.default_rng(1).uniform(-0.7, 0.7, (11, 3)))
SOURCE = epw.PointSource((1.5, 1, 1.1), 2)


def true_error(solution, field):
    domain = solution.domain
    points = np.vstack(
        [shape_of(domain).check_rule(7000).points, shape_of(domain).interior_points(1000)]
    )
    exact = field(points)
    return np.abs(solution(points) - exact).max() / np.abs(exact).max()


@pytest.mark.parametrize(
    ("domain", "position"),
    [(BALL, (1 + GAP, 0, 0)), (CUBE, (3**-0.5 + GAP, 0, 0)), (TETRAHEDRON, (0, 0, -1 / 3 - GAP))],
)
def test_the_thesis_sources_reach_their_tolerance(domain, position):
    source = epw.PointSource(position, 5)
    solution = epw.fit(source, 5, domain, tol=1e-11)
    assert solution.error <= 1e-11
    assert solution.error / 2 < true_error(solution, source) < 2 * solution.error


@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-10])
@pytest.mark.parametrize(
    ("domain", "kappa"),
    [*itertools.product([BALL, CUBE, TETRAHEDRON], [0.1, 12]), (BALL, 20), (BALL, 40)],
)
def test_asked_against_achieved(domain, kappa, tol):
    source = epw.PointSource((0, 1.2, 1.6), kappa)
    solution = epw.fit(source, kappa, domain, tol=tol)
    assert true_error(solution, source) <= min(10 * tol, 3 * solution.interior_error)


@pytest.mark.parametrize("boundary", ["neumann", "impedance"])
@pytest.mark.parametrize("domain", [BALL, IRREGULAR])
def test_other_conditions_reach_the_inside(domain, boundary):
    def data(points, normals):
        slope = (SOURCE.gradient(points) * normals).sum(axis=1)
        return slope - 2j * SOURCE(points) * (boundary == "impedance")

    solution, points = (
        epw.fit(data, 2, domain, boundary=boundary),
        shape_of(domain).interior_points(50),
    )
    assert true_error(solution, SOURCE) < min(1e-9, 3 * solution.interior_error)
    np.testing.assert_allclose(solution.gradient(points), SOURCE.gradient(points), atol=1e-9 * 0.1)


@pytest.mark.parametrize("shape", [BALL, CUBE])
def test_a_large_room_far_away_is_as_accurate(shape):
    center = np.array([4e6, -2e5, 300])
    room = (
        epw.Ball(center, 12.5) if shape is BALL else epw.Polyhedron(12.5 * shape.vertices + center)
    )
    source = epw.PointSource(center + np.array([0, 15, 20]), 0.4)
    assert true_error(epw.fit(source, 0.4, room, tol=1e-12), source) < 1e-11


@pytest.mark.parametrize("domain", [BALL, CUBE])
def test_many_targets_each_meet_the_tolerance_whatever_their_scale(domain):
    sizes = np.array([1, 1e-200, 1e200j, 0, 1, 2, 3, 4])
    solution = epw.fit(lambda x: SOURCE(x)[:, None] * sizes, 2, domain, tol=1e-8)
    assert solution.coefficients.shape == (len(solution.waves), 8)
    assert solution.gradient(np.zeros((4, 5, 3))).shape == (4, 5, 8, 3)
    assert solution.errors.max() == solution.error <= 1e-8
    np.testing.assert_allclose(solution((0, 0.1, 0)), SOURCE((0, 0.1, 0)) * sizes, rtol=1e-7)


def test_svd_is_section_2_2_on_the_given_waves_and_rule():
    waves, rule = epw.propagative_waves(2, 50), epw.extremal_points(10)
    solution = epw.fit(SOURCE, 2, waves=waves, rule=rule, solver="svd", regularization=1e-3)
    root = np.sqrt(rule.weights)
    matrix, target = root[:, None] * waves(rule.points), root * SOURCE(rule.points)
    expected = np.linalg.lstsq(matrix, target, rcond=1e-3)[0]
    assert solution.waves is waves
    np.testing.assert_allclose(solution.coefficients, expected, atol=1e-12)  # ε/1e-3
    residual = np.linalg.norm(matrix @ expected - target) / np.linalg.norm(target)
    assert solution.residual == pytest.approx(residual, rel=1e-9)


@pytest.mark.parametrize(
    ("waves", "residual", "norm"),
    [
        (lambda: epw.propagative_waves(5, 2704), 4.1e-2, 1.8e12),
        (lambda: epw.evanescent_waves(5, 2704, 25, normalization="christoffel"), 7.3e-10, 859),
    ],
)
def test_published_figures(waves, residual, norm):
    u = epw.random_solution(5, 25)
    solution = epw.fit(u, 5, waves=waves())
    assert 1 / 5 < solution.residual / residual < 5  # the author's random solution is another
    assert 1 / 5 < np.linalg.norm(solution.coefficients) / u.norm / norm < 5


@pytest.mark.parametrize("rule", ["equispaced", "chebyshev"])
def test_thesis_rules_on_polyhedra(rule):
    solution = epw.fit(SOURCE, 2, TETRAHEDRON, size=400, rule=rule)
    assert true_error(solution, SOURCE) < 1e-8


def test_a_function_of_high_degree_gets_past_its_plateau():
    u = epw.random_solution(2, 30)
    assert epw.fit(lambda x: u(x), 2, tol=1e-8).error <= 1e-8


@pytest.mark.parametrize(
    ("data", "options", "advice"),
    [
        (SOURCE, {"tol": 1e-17}, "Rounding"),
        (lambda x: np.sign(x[:, 0]), {"max_memory": 1e8}, "At the rate seen"),
        (epw.PointSource((1.5, 0, 0), 2), {"max_memory": 5e6}, "memory budget"),
        (SOURCE, {"size": 50, "tol": 1e-8}, "Try more waves"),
    ],
)
def test_an_unmet_tolerance_gives_the_best_fit_and_advice(data, options, advice):
    with pytest.warns(
        epw.AccuracyWarning, match=f"was not met: the best error was.*{advice}"
    ) as caught:
        solution = epw.fit(data, 2, **options)
    assert caught[0].filename == __file__
    assert solution.error == min(error for _, error in solution.history)
    assert solution.doubts == (str(caught[0].message),)


def test_growth_follows_the_rate_seen():
    history = [(400, 1e-4), (900, 1e-8)]  # four digits for each 10 of √P
    assert growth.next_size(history, 4e-12, 10**6) == pytest.approx(1600, abs=1)


def test_only_points_truly_outside_warn():
    solution = epw.fit(SOURCE, 2, CUBE, size=100)
    assert np.isfinite(solution(CUBE.vertices.astype(np.float32))).all()
    for function in (solution, solution.gradient):
        with pytest.warns(epw.AccuracyWarning, match="1 of 2 points are outside"):
            function([(0, 0, 0), (0.6, 0, 0)])


def test_progress_is_reported_and_can_stop_the_fit(capsys):
    seen = []
    epw.fit(SOURCE, 2, CUBE, size=200, progress=lambda size, done: seen.append(done))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1], len(seen) > 4, capsys.readouterr().err) == (0, 1, True, "")
    epw.fit(SOURCE, 2, size=200, progress=True)
    assert "200 waves: 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"kappa": k}, "kappa must be") for k in (0, -1, np.inf, np.nan, 2j, "2", [2, 2], True)),
        ({"kappa": 3}, "data were made for kappa=2.0"),
        ({"waves": epw.propagative_waves(3, 9)}, "waves were made for kappa=3.0"),
        ({"waves": epw.propagative_waves(2, 9), "size": 9}, "cannot go with them"),
        ({"waves": epw.PlaneWaves([(0, 0, 1)], 2, log_scales=900)}, "waves overflow"),
        ({"data": epw.PointSource((0, 1, 0), 2)}, "inside or on the boundary"),
        ({"data": lambda x: np.where(x[:, 0] > 0, np.nan, 1)}, "got NaN or inf at"),
        ({"data": lambda x: x.T}, "data must return shape"),
        ({"data": lambda x: None}, "data must return numbers"),
        ({"data": lambda x: x[:, 0], "boundary": "neumann"}, r"g\(points, normals\)"),
        ({"data": np.ones(5)}, "use epw.fit_samples"),
        ({"domain": "cube"}, "domain must be an epw.Ball"),
        ({"boundary": "robin"}, "boundary must be one of"),
        ({"solver": "lu"}, "solver must be one of"),
        ({"rule": CUBE.boundary_rule(9)}, "on the domain's boundary"),
        ({"tol": 0}, "tol must be greater than 0"),
        ({"size": 2.5}, "size must be an integer"),
        ({"regularization": 0}, "regularization must be greater"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        epw.fit(**{"data": SOURCE, "kappa": 2} | options)


@pytest.mark.parametrize(
    "options", [{"size": 10**6, "domain": CUBE}, {"size": 10**12}, {"kappa": 1e9}]
)
def test_a_hopeless_size_is_refused_before_anything_is_allocated(options):
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"would need about [\d,.]+ GB"):
        epw.fit(**{"data": np.sum, "kappa": 2} | options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
