"""Plane waves and point sources against their formulas, away from the origin and the unit ball."""

import mpmath
import numpy as np
import pytest

import epw

CENTER, KAPPA = np.array([5.0, -2.0, 11.0]), 1.7
RNG = np.random.default_rng(0)
DIRECTIONS = epw.direction(RNG.uniform(0, 6, (40, 4)), KAPPA)
POINTS = CENTER + RNG.uniform(-2, 2, (300, 3))
SCALES = RNG.uniform(0.1, 10, 40)
ROUNDING = 1e-13  # ε times exponents of up to 30, and a few roundings


@pytest.mark.parametrize("given", [{"scales": SCALES}, {"log_scales": np.log(SCALES)}])
def test_plane_waves_about_a_centre(given):
    waves = epw.PlaneWaves(DIRECTIONS, KAPPA, center=CENTER, radius=3, **given)
    values = SCALES * np.exp(1j * KAPPA * (POINTS - CENTER) @ DIRECTIONS.T)
    gradients = values[..., None] * 1j * KAPPA * DIRECTIONS
    assert np.abs(waves.scales / SCALES - 1).max() < ROUNDING
    assert np.abs(waves(POINTS) / values - 1).max() < ROUNDING
    assert np.abs(waves.gradient(POINTS) / gradients - 1).max() < ROUNDING


@pytest.mark.parametrize("radius", [0.2, 3])
def test_by_default_each_wave_peaks_at_one_on_its_ball(radius):
    waves = epw.PlaneWaves(DIRECTIONS, KAPPA, center=CENTER, radius=radius)
    uphill = -DIRECTIONS.imag / np.linalg.norm(DIRECTIONS.imag, axis=1, keepdims=True)
    assert np.abs(np.abs(waves(CENTER + radius * uphill).diagonal()) - 1).max() < ROUNDING


def test_conjugate_directions_with_scales_of_their_own_are_summed_as_given():
    directions = np.vstack([DIRECTIONS[:20], -DIRECTIONS[:20].conj()])
    waves, ones = epw.PlaneWaves(directions, KAPPA, SCALES, center=CENTER), np.ones(1)
    field = epw.Solution(
        waves, SCALES + 1j, epw.Ball(CENTER, 4), boundary="dirichlet", residuals=ones, errors=ones
    )
    terms = waves(POINTS) * (SCALES + 1j)
    assert (np.abs(field(POINTS) - terms.sum(axis=1)) < ROUNDING * np.abs(terms).sum(axis=1)).all()


@pytest.mark.parametrize("size", [1, 2, 89, 1000])
def test_propagative_waves_lie_on_the_fibonacci_spiral(size):
    waves = epw.propagative_waves(KAPPA, size)
    x, y, z = waves.directions.real.T
    golden = np.exp(-2j * np.pi * np.arange(size) * (1 + np.sqrt(5)) / 2)
    assert not waves.directions.imag.any()
    assert np.abs(z - np.linspace(1, -1, 2 * size + 1)[1::2]).max() < 1e-15
    assert np.abs(x + 1j * y - np.sqrt(1 - z * z) * golden).max() < 1e-14 * size  # the angle grows
    assert np.abs(np.abs(waves(POINTS)) * np.sqrt(size) - 1).max() < ROUNDING


def test_the_warning_about_phases_starts_where_eight_digits_are_lost():
    wave = epw.PlaneWaves([(0, 0, 1)], 2, center=(0, 0, 1e9))
    assert abs(wave((0, 0, 1.1e9))[0] - np.exp(2e8j)) < 1e-15  # this phase is exact
    with pytest.warns(epw.AccuracyWarning, match="phases reach"):
        wave((0, 0, 0.89e9))


@pytest.mark.parametrize(("kappa", "gap"), [(1e-3, 1), (7, 2**-20), (7, 1), (1000, 64)])
def test_a_point_source_has_the_gradient_of_its_formula(kappa, gap):
    mp, offset = mpmath.MPContext(), gap * np.array([2.0, -3.0, 6.0])
    mp.dps = 40
    slope = mp.diff(lambda r: mp.expj(kappa * r) / (4 * mp.pi * r), 7 * gap)
    found = epw.PointSource(CENTER, kappa).gradient(CENTER + offset)
    allowed = 1e-15 * (10 + 7 * gap * kappa)  # the rounding of the phase
    assert np.abs(found / (complex(slope) * offset / (7 * gap)) - 1).max() < allowed
