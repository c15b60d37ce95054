import numpy as np
import pytest

import epw
from epw.geometry.domain import shape_of

EIGENVALUES = [
    (epw.Ball(), np.pi, "dirichlet"),
    (epw.Ball(), 2.0815759778181, "neumann"),
    (epw.Ball((9, 9, 9), 2), 9.355812111042747 / 2, "dirichlet"),  # degree 5
    (epw.cube(), 1.5 * np.pi, "dirichlet"),
]


def fit_and_inside(domain, kappa, **options):
    source = epw.PointSource(domain.center + domain.radius * np.array([1.5, 1, 1.1]), kappa)
    solution, points = (
        epw.fit(source, kappa, domain, **options),
        shape_of(domain).interior_points(2000),
    )
    return solution, np.abs(solution(points) - source(points)).max() / np.abs(source(points)).max()


@pytest.mark.parametrize("detuning", [0, 1e-9])
@pytest.mark.parametrize(("domain", "kappa", "boundary"), EIGENVALUES)
def test_resonance_warns_with_the_right_order_of_error(domain, kappa, boundary, detuning):
    with pytest.warns(epw.AccuracyWarning, match="resonance.*inside.*impedance"):
        solution, inside = fit_and_inside(domain, kappa * (1 + detuning), boundary=boundary)
    assert solution.error < 1e-10 < inside
    assert 1 / 30 < solution.resonance_error / inside < 30
    assert solution.interior_error == solution.resonance_error


@pytest.mark.parametrize("tol", [1e-2, 1e-9])
@pytest.mark.parametrize(("domain", "kappa", "boundary"), EIGENVALUES)
def test_impedance_data_or_one_percent_are_enough(domain, kappa, boundary, tol):
    assert fit_and_inside(domain, kappa, boundary="impedance", tol=tol)[1] < 10 * tol
    for factor in (0.99, 1.01):
        assert fit_and_inside(domain, kappa * factor, boundary=boundary, tol=tol)[1] < 10 * tol


def test_a_fit_of_fixed_size_warns_too():
    with pytest.warns(epw.AccuracyWarning, match="resonance"):
        fit_and_inside(epw.Ball(), np.pi, size=300, solver="svd")
