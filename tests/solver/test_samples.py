import numpy as np
import pytest

import epw
from epw.solver import samples

RNG = np.random.default_rng(0)
SPHERE = RNG.normal(size=(400, 3))
SPHERE /= np.linalg.norm(SPHERE, axis=1, keepdims=True)
NOISE = RNG.normal(size=800).view(complex) / np.sqrt(2)
INSIDE = epw.Ball()._interior_points(1000)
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
    monkeypatch.setattr(samples, "_DAMPINGS", np.array([1e-2]))
    points, values = SPHERE[:60], noisy(SOURCE)[0][:60]
    solution = epw.fit_samples(points, values, 2, size=40)
    matrix = solution.waves(points)
    ridge = (1e-2 * np.linalg.norm(matrix, 2)) ** 2 * np.eye(40)
    misses = []
    for index in range(60):
        rest, known = np.delete(matrix, index, axis=0), np.delete(values, index)
        misses.append(
            values[index]
            - matrix[index] @ np.linalg.solve(rest.conj().T @ rest + ridge, rest.conj().T @ known)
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
