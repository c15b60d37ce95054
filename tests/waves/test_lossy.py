"""Wavenumbers with Im κ > 0, against the formulas written out."""

import mpmath
import numpy as np
import pytest

import epw
from epw.geometry.domain import fibonacci
from epw.waves.plane import combine

KAPPA = 3 + 0.8j
POINTS = np.random.default_rng(0).uniform(-0.5, 0.5, (20, 3))
CELL = epw.Polyhedron([(1, 0, 0), (3, 0, 0), (1, 1, 0), (1.5, 0.5, 2)])
DIRECTIONS = epw.evanescent_waves(3, 10, 5).directions
ROUNDING = 100 * np.finfo(float).eps  # exponents stay under 50
MAKERS = [
    lambda kappa: epw.PlaneWaves(DIRECTIONS, kappa),
    lambda kappa: epw.propagative_waves(kappa, 5),
    lambda kappa: epw.evanescent_waves(kappa, 5),
    lambda kappa: epw.PointSource((3, 0, 0), kappa),
]


def test_values_gradients_and_sums():
    d = np.vstack([DIRECTIONS, -DIRECTIONS.conj()])  # conjugate pairs, if κ were real
    waves = epw.PlaneWaves(d, KAPPA, 0.5, center=(0.1, 0, 0.2))
    expected = 0.5 * np.exp(1j * KAPPA * (POINTS - waves.center) @ d.T)
    np.testing.assert_allclose(waves(POINTS), expected, rtol=ROUNDING)
    slopes = expected[..., None] * 1j * KAPPA * d
    np.testing.assert_allclose(waves.gradient(POINTS), slopes, rtol=ROUNDING)
    np.testing.assert_allclose(combine(waves, np.eye(20), POINTS), expected, rtol=ROUNDING)


def test_default_scales_peak_on_the_ball():
    own = epw.PlaneWaves(DIRECTIONS, KAPPA, center=(1, 2, 3), radius=2)
    for waves, peak in ((own, 1), (epw.propagative_waves(KAPPA, 16), 0.25)):
        rates = (KAPPA * waves.directions).imag
        tops = waves.center - waves.radius * rates / np.linalg.norm(rates, axis=1)[:, None]
        np.testing.assert_allclose(np.abs(waves(tops).diagonal()), peak, rtol=ROUNDING)
        assert np.abs(waves(waves.center + waves.radius * fibonacci(500))).max() <= peak


@pytest.mark.parametrize("normalization", ["max", "christoffel"])
def test_evanescent_waves_peak_as_for_a_real_wavenumber(normalization):
    lossy, real = (
        epw.evanescent_waves(kappa, 40, domain=CELL, normalization=normalization)
        for kappa in (KAPPA, abs(KAPPA))
    )
    np.testing.assert_array_equal(lossy.directions, real.directions)
    peaks = [np.abs(waves(CELL.vertices)).max(axis=0) for waves in (lossy, real)]
    np.testing.assert_allclose(*peaks, rtol=ROUNDING)


def test_lossy_waves_fit_a_lossy_source():
    cube, source = epw.cube(), epw.PointSource((2, 0.5, 0), KAPPA)
    waves, points = epw.evanescent_waves(KAPPA, 500, domain=cube), cube.boundary_rule(1000).points
    coefficients = np.linalg.lstsq(waves(points), source(points), rcond=1e-14)[0]
    # As many waves reach 3e-10 without losses.
    np.testing.assert_allclose(waves(POINTS) @ coefficients, source(POINTS), rtol=1e-8)


def test_point_source():
    def exact(*x):
        r = mpmath.norm([x[0] - 2, x[1], x[2] + 1])
        return mpmath.exp(1j * KAPPA * r) / (4 * mpmath.pi * r)

    source, x = epw.PointSource((2, 0, -1), KAPPA), POINTS[0].tolist()
    slopes = [complex(mpmath.diff(exact, x, order)) for order in np.eye(3, dtype=int).tolist()]
    np.testing.assert_allclose(source(x), complex(exact(*x)), rtol=ROUNDING)
    np.testing.assert_allclose(source.gradient(x), slopes, rtol=ROUNDING)


@pytest.mark.parametrize("make", MAKERS)
def test_a_real_wavenumber_stays_a_float(make):
    kinds = [type(make(kappa).kappa) for kappa in (2, np.float32(2), 2 + 0j, np.complex64(2 + 1j))]
    assert kinds == [float, float, float, complex]


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(
    ("kappa", "message"),
    [
        (2 - 1e-9j, "imaginary part of at least 0"),
        *((bad, "positive real part") for bad in (0, 1j, -2 + 1j, np.inf, complex(2, np.nan), "2")),
        ([2, 3], "single number"),
    ],
)
def test_other_wavenumbers_are_refused(make, kappa, message):
    with pytest.raises((ValueError, TypeError), match=f"kappa must .*{message}"):
        make(kappa)


@pytest.mark.parametrize("kappa", [KAPPA, 3 + 1e-20j])
@pytest.mark.parametrize(
    "call",
    [
        lambda k: epw.fit(epw.PointSource((3, 0, 0), k), k),
        lambda k: epw.fit(epw.PointSource((3, 0, 0), k), 3),
        lambda k: epw.fit(epw.PointSource((3, 0, 0), 3), 3, waves=epw.evanescent_waves(k, 9)),
        lambda k: epw.fit_samples(POINTS, POINTS[:, 0], k),
        lambda k: epw.validation.audit_waves(epw.propagative_waves(k, 9)),
        lambda k: epw.HerglotzTransform(k, 2),
        lambda k: epw.herglotz_function(lambda d: d[:, 0], POINTS, k, 1),
        lambda k: epw.direction((0, 0, 0, 1), k),
        lambda k: epw.Solution(
            epw.propagative_waves(k, 1),
            np.ones(1),
            epw.Ball(),
            boundary="dirichlet",
            residuals=np.zeros(1),
            errors=np.zeros(1),
        ),
    ],
)
def test_what_needs_a_real_wavenumber_says_so(call, kappa):
    with pytest.raises((ValueError, TypeError), match=r"real (wave)?number, got"):
        call(kappa)
