import numpy as np
import pytest

import epw
from epw.geometry.domain import shape_of
from epw.solver import resonance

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


@pytest.mark.parametrize(
    ("domain", "kappa", "boundary", "detuning"),
    [(*case, step) for case, step in zip(EIGENVALUES[:3], (3e-3, 5e-3, 1e-3), strict=True)],
)
def test_a_gain_too_small_for_a_warning_counts_inside(domain, kappa, boundary, detuning):
    """The worse target is one of the probes, so the estimate must be its true error."""
    kappa *= 1 + detuning
    places = domain.center + domain.radius * resonance.SOURCES[:2]
    easy, hard = (epw.PointSource(place, kappa) for place in places)

    def data(points, normals=None):
        if boundary == "dirichlet":
            return np.column_stack([easy(points), hard(points)])
        return np.column_stack([(u.gradient(points) * normals).sum(axis=1) for u in (easy, hard)])

    solution = epw.fit(data, kappa, domain, boundary=boundary, size=150)
    points = shape_of(domain).interior_points(resonance._INTERIOR_POINTS)
    inside = np.abs(solution(points)[:, 1] - hard(points)).max() / np.abs(hard(points)).max()
    assert solution.resonance_error == 0
    assert solution.error < inside
    assert solution.interior_error == pytest.approx(inside, rel=1e-6)  # rounding of a small misfit
