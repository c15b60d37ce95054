import itertools

import numpy as np
import pytest

import epw
from epw.geometry.domain import fibonacci, shape_of
from epw.solver import ridge

RNG = np.random.default_rng(0)
SPHERE = RNG.normal(size=(400, 3))
SPHERE /= np.linalg.norm(SPHERE, axis=1, keepdims=True)
NOISE = RNG.normal(size=800).view(complex) / np.sqrt(2)
INSIDE = shape_of(epw.Ball()).interior_points(1000)
SOURCE = epw.PointSource((2, 0, 0), 2)


def error_at(points, solution, field=SOURCE):
    return np.abs(solution(points) - field(points)).max() / np.abs(field(points)).max()


def noisy(field, level=0.01):
    deviation = level * np.sqrt(np.mean(np.abs(field(SPHERE)) ** 2))
    return field(SPHERE) + deviation * NOISE, deviation


@pytest.mark.parametrize("told", [True, False])
@pytest.mark.parametrize("field", [SOURCE, epw.random_solution(2, 6)])
def test_one_percent_of_noise_gives_two_percent_inside(field, told):
    values, deviation = noisy(field)
    solution = epw.fit_samples(SPHERE, values, 2, noise=deviation if told else None)
    assert isinstance(solution.domain, epw.Ball)
    assert error_at(INSIDE, solution, field) < 0.02
    assert 0.009 < solution.error < 0.016  # the noise, and a little of the fit's own error


def test_the_error_is_that_of_really_leaving_each_point_out(monkeypatch):
    monkeypatch.setattr(ridge, "_DAMPINGS", np.array([1e-2]))
    points, values = SPHERE[:60], noisy(SOURCE)[0][:60]
    with pytest.warns(epw.AccuracyWarning, match="inside"):  # it is 59% wrong in the gaps
        solution = epw.fit_samples(points, values, 2, size=40)
    matrix = solution.waves(points)
    damping = (1e-2 * np.linalg.norm(matrix, 2)) ** 2 * np.eye(40)
    misses = []
    for index in range(60):
        rest, known = np.delete(matrix, index, axis=0), np.delete(values, index)
        misses.append(
            values[index]
            - matrix[index] @ np.linalg.solve(rest.conj().T @ rest + damping, rest.conj().T @ known)
        )
    assert solution.error == pytest.approx(
        np.linalg.norm(misses) / np.linalg.norm(values), rel=1e-8
    )


def test_many_points_in_a_volume_and_several_targets():
    points, source = RNG.uniform(-0.6, 0.6, (5000, 3)) + 50, epw.PointSource((53, 50, 50), 2)
    solution = epw.fit_samples(points, source(points)[:, None] * [1, 1e-9j], 2, size=400)
    assert isinstance(solution.domain, epw.Polyhedron)
    np.testing.assert_allclose(
        solution(50 + INSIDE / 2), source(50 + INSIDE / 2)[:, None] * [1, 1e-9j], rtol=1e-8
    )


def test_repeated_points_do_not_flatter_the_error():
    values = noisy(SOURCE)[0]
    once, twice = (epw.fit_samples(np.tile(SPHERE, (n, 1)), np.tile(values, n), 2) for n in (1, 2))
    assert twice.error == pytest.approx(once.error, rel=1e-6)


@pytest.mark.parametrize(
    ("count", "kappa", "options", "message"),
    [
        (60, 12, {}, "60 points are too few"),
        (400, np.pi, {}, "resonance"),
        (400, 2, {"noise": 1e-7}, "far above noise"),
    ],
)
def test_doubtful_fits_warn(count, kappa, options, message):
    values = noisy(epw.PointSource((2, 0, 0), kappa))[0]
    with pytest.warns(epw.AccuracyWarning) as caught:
        epw.fit_samples(SPHERE[:count], values[:count], kappa, **options)
    assert message in str(caught[0].message)


def test_pure_noise_warns():
    with pytest.warns(epw.AccuracyWarning, match="not those of a source-free field"):
        epw.fit_samples(SPHERE, NOISE, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"values": np.ones(3)}, "got shapes"),
        ({"values": np.full(400, np.nan)}, "values must be finite"),
        ({"points": SPHERE * (1, 1, 0)}, "lie in a plane"),
        ({"noise": -1}, "noise must be"),
        ({"domain": epw.cube()}, "points must be in the domain"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        epw.fit_samples(**{"points": SPHERE, "values": NOISE, "kappa": 2} | options)


ROOM = epw.Polyhedron(list(itertools.product((0, 6), (0, 4), (0, 3))))
SPEAKER = epw.PointSource((9, 2, 1), 2 * np.pi * 100 / 343)
PLANE = np.array(list(itertools.product(np.linspace(1, 5, 12), np.linspace(1, 3, 12), [1.2])))


def scattered(count, top=(6, 4, 3)):
    return np.random.default_rng(1).uniform(0, top, (count, 3))


def measured(points, field, level):
    values, noise = field(points), np.random.default_rng(2).normal(size=2 * len(points))
    return values + level * np.sqrt(np.mean(np.abs(values) ** 2) / 2) * noise.view(complex)


def assert_honest(solution, field):
    """The estimate may be 3 times too low; `benchmarks/arrays.py` finds it 20 too high at most."""
    domain = solution.domain
    points = np.vstack([shape_of(domain).interior_points(2000), domain.boundary_rule(500).points])
    true = min(error_at(points, solution, field), 1)
    assert true / 3 <= min(solution.interior_error, 1) <= 15 * true


@pytest.mark.parametrize("level", [0, 0.01, 0.1])
@pytest.mark.parametrize(
    ("points", "field", "kappa", "domain"),
    [
        (fibonacci(64), lambda x: np.exp(4.4934j * x[:, 2]), 4.4934, None),
        (scattered(200, 1.5), SPEAKER, SPEAKER.kappa, ROOM),
        (PLANE, SPEAKER, SPEAKER.kappa, ROOM),
    ],
    ids=["resonant sphere", "corner", "plane"],
)
def test_a_blind_array_warns_however_noisy(points, field, kappa, domain, level):
    with pytest.warns(epw.AccuracyWarning, match=r"an estimated (\d+(\.\d)?%|over 100%) inside"):
        solution = epw.fit_samples(points, measured(points, field, level), kappa, domain=domain)
    assert_honest(solution, field)
    assert "e+0" not in repr(solution)


@pytest.mark.parametrize("level", [0, 1e-4, 0.01, 0.1])
@pytest.mark.parametrize(
    ("points", "field", "domain"), [(SPHERE, SOURCE, None), (scattered(600), SPEAKER, ROOM)]
)
def test_a_well_spread_array_does_not_warn(points, field, domain, level):
    values = measured(points, field, level)
    assert_honest(epw.fit_samples(points, values, field.kappa, domain=domain), field)


def test_the_interior_error_is_the_worst_targets_whatever_their_scale():
    values = noisy(SOURCE)[0]
    alone = epw.fit_samples(SPHERE, values, 2, size=200)
    columns = np.column_stack([SOURCE(SPHERE), 1e-200 * values, 0 * values])
    together = epw.fit_samples(SPHERE, columns, 2, size=200)
    assert together.interior_error == pytest.approx(alone.interior_error, rel=1e-6)


@pytest.mark.parametrize("repeated", [1, 400])
@pytest.mark.parametrize("noise", [None, 1e-3])
def test_repeated_points_that_disagree_warn(repeated, noise):
    points = np.vstack([SPHERE, SPHERE[:repeated]])
    values = np.append(SOURCE(SPHERE), epw.PointSource((2, 0, 0), 3)(SPHERE[:repeated]))
    with pytest.warns(epw.AccuracyWarning, match="repeated points.*several frequencies"):
        epw.fit_samples(points, values, 2, noise=noise)


@pytest.mark.parametrize("repeats", [2, 50])
def test_repeated_readings_of_one_field_do_not_warn(repeats):
    points = np.tile(SPHERE, (repeats, 1))
    solution = epw.fit_samples(points, measured(points, SOURCE, 0.05), 2)
    assert solution.error < 1.3 * 0.05 / np.sqrt(repeats)


def test_a_hopeless_kappa_costs_one_small_fit():
    points = scattered(5000)
    with pytest.warns(epw.AccuracyWarning, match="5000 points are too few"):
        solution = epw.fit_samples(points, SPEAKER(points), 500)
    assert [size for size, _ in solution.history] == [400]


def test_growth_stops_once_noise_limits_the_fit():
    points = scattered(3000)
    solution = epw.fit_samples(points, measured(points, SPEAKER, 1e-5), SPEAKER.kappa)
    assert solution.history[-1] == (len(solution.waves), solution.error)
    assert solution.error < 1.5e-5
