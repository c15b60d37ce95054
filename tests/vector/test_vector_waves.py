import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epw
from epw import elastic, maxwell, reference
from epw.geometry.patches import triangle_rule

CELL = epw.Ball((2, -1, 0.5), 0.8)
TRIANGLE = CELL.center + np.array([(0.5, 0, 0.1), (-0.2, 0.6, 0), (0, -0.3, 0.6)])
SETS = {
    "maxwell": maxwell.waves(3, 41, domain=CELL),
    "elastic": elastic.waves(1, 3, 50, domain=CELL),
}


@pytest.mark.parametrize(
    ("name", "boundary"), [(name, own) for name in SETS for own in SETS[name].equation.boundaries]
)
def test_face_integrals_of_traces_are_those_of_quadrature(name, boundary):
    waves, normal = SETS[name], np.cross(*(TRIANGLE[1:] - TRIANGLE[0]))
    points, weights = triangle_rule(TRIANGLE[None], 30)
    traces = waves.trace(boundary, points.reshape(-1, 3), normal)
    exact = np.einsum("s,sqi,spi->qp", weights.ravel(), traces[:, 5:20].conj(), traces)
    on_face = waves.on_face(boundary, normal)
    found = maxwell.face_integrals(on_face[5:20], on_face, TRIANGLE)
    np.testing.assert_allclose(found, exact, atol=1e-12 * np.abs(exact).max())


@pytest.mark.parametrize("name", SETS)
def test_gradients_are_differences_and_each_wave_peaks_at_one(name):
    waves, steps = SETS[name], 1e-6 * np.eye(3)
    differences = (waves(TRIANGLE[0] + steps) - waves(TRIANGLE[0] - steps)) / 2e-6
    np.testing.assert_allclose(
        waves.gradient(TRIANGLE[0]), np.moveaxis(differences, 0, -1), atol=1e-8
    )
    peaks = np.linalg.norm(waves(CELL.boundary_rule(5000).points), axis=-1).max(axis=0)
    np.testing.assert_allclose(peaks, 1, rtol=0.01)  # the points are 0.04 apart
    assert [len(part) for part in waves[:2]] == [1, 1]


def test_sets_from_two_centres_keep_their_functions():
    pressure, shear = epw.evanescent_waves(1, 7, domain=CELL), epw.evanescent_waves(3, 4)
    both = elastic.polarized(pressure, shear)
    expected = pressure(TRIANGLE)[..., None] * both.polarizations[8:]
    np.testing.assert_allclose(both(TRIANGLE)[:, 8:], expected, rtol=1e-13)


def test_the_expansion_holds_to_100_digits():
    node, p, x = (1.1, 2.3, 0.7, 9), ("1/3", "2j", 0), ("1/32", "-1/16", "1/24")
    identity = reference.vector_jacobi_anger(node, p, x, 2, digits=100)
    assert identity.error < 1e-100
    assert identity.tail_bound < 1e-100


@given(st.tuples(*[st.integers(0, 300).map(lambda n: n / 50)] * 4), st.floats(0.5, 3))
def test_each_polarisation_holds_only_its_own_kinds(node, kappa):
    scalar, (ell, m) = epw.PlaneWaves(epw.direction(node, kappa), kappa, 1), epw.modes(28)
    x, transverse = (0.2, 0.1, -0.3), maxwell.polarized(scalar).polarizations
    for kinds, vectors in (("MN", transverse), ("L", scalar.directions)):
        series = sum(
            (epw.vector_modal_coefficient(kind, *modes, node, kappa) @ vectors.T).T
            @ epw.vector_spherical_wave(kind, *modes, x, kappa)
            for kind in kinds
            for modes in [(ell[kind != "L" :], m[kind != "L" :])]
        )
        np.testing.assert_allclose(series, scalar(x) * vectors, atol=1e-11 * np.abs(vectors).max())
