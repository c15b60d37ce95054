import numpy as np
import pytest

import epw

POINTS = np.array(
    [(0, 0, 0), (0, 0, 1), (0, 0, -1), (0.3, -0.4, 0.5), (1e-9, 0, -0.7), (0.6, 0.8, 0)]
)
FIELDS = [
    epw.PointSource((1, 2, -1), 3),
    epw.random_solution(3, 9),
    epw.SphericalExpansion(np.eye(9)[[0, 3, 5]] * 1j, 3),
    epw.evanescent_waves(3, 7, 5),
]


def differences(function, points, step=1e-3):
    """The gradient by fourth-order differences: right to about (step·k)⁴ + ε/step."""
    weights = {-2: 1, -1: -8, 1: 8, 2: -1}
    slopes = [
        sum(w * function(points + n * step * e) for n, w in weights.items()) for e in np.eye(3)
    ]
    return np.stack(slopes, axis=-1) / (12 * step)


@pytest.mark.parametrize("field", FIELDS)
def test_gradient_and_helmholtz_equation(field):
    gradient = field.gradient(POINTS)
    assert np.abs(differences(field, POINTS) - gradient).max() < 1e-8 * np.abs(gradient).max()
    laplacian = np.einsum("...ii", differences(field.gradient, POINTS))
    assert np.abs(laplacian + 9 * field(POINTS)).max() < 1e-7 * np.abs(gradient).max()


@pytest.mark.parametrize("kappa", [1e-3, 5, 64])
def test_compiled_expansion_matches_the_single_waves(kappa):
    u, modes = epw.random_solution(kappa, 30, seed=2), epw.modes(30)
    points = POINTS + np.array([0.01, 0, 0]) * (np.abs(POINTS[:, :1]) == 1e-9)
    values = epw.spherical_wave(*modes, points[:, None], kappa) @ u.coefficients
    gradients = u.coefficients @ epw.spherical_wave_gradient(*modes, points[:, None], kappa)
    assert np.abs(u(points) - values).max() < 4e-13 * np.abs(values).max()  # 1e-14·(10 + ℓ)
    assert np.abs(u.gradient(points) - gradients).max() < 4e-13 * np.abs(gradients).max()


def test_expansion_keeps_its_digits_at_high_degree():
    points = np.array([(1e-4, 0, 1), (0.368, 0, -0.93)])
    for m in (0, -700):
        coefficients = np.zeros(2001**2)
        coefficients[epw.mode_index(2000, m)] = 1
        at = points[1:] if m else points
        expected = epw.spherical_wave(2000, m, at, 5)
        np.testing.assert_allclose(
            epw.SphericalExpansion(coefficients, 5)(at), expected, rtol=2e-11
        )


def test_random_solution_follows_section_7_2():
    u, ell = epw.random_solution(5, 60), epw.modes(60)[0]
    assert np.std(u.coefficients * np.maximum(1, ell - 5)) == pytest.approx(1, abs=0.05)  # 4σ
    assert u.norm == pytest.approx(np.linalg.norm(u.coefficients), rel=1e-14)
    assert u.norm == epw.random_solution(5, 60).norm != epw.random_solution(5, 60, seed=1).norm


def test_a_source_refuses_its_own_position():
    with pytest.raises(ValueError, match="source's own position"):
        epw.PointSource((1, 0, 0), 2)([(0, 0, 0), (1, 0, 0)])
