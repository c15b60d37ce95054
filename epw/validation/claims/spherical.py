"""Spherical waves (Chapter 1), and their classical Herglotz representation."""

import numpy as np

import epw
from epw import reference
from epw.validation.claims.common import (
    DOUBLE,
    Evidence,
    ball_rule,
    claim,
    context,
    deviation,
    to_digits,
)

_POINTS = np.array([(0.3, -0.5, 0.6), (0, 0, 1), (0, 0, 0), (-0.6, 0, -0.7)])


@claim("Lemma 1.2", "quadrature, ℓ ≤ 4")
def spherical_basis(digits: int, kappa: float) -> Evidence:
    """The b_ℓ^m up to degree 4 are orthonormal, by integrating values and gradients."""
    (points, weights), modes = ball_rule(10, kappa), epw.modes(4)
    values = epw.spherical_wave(*modes, points[:, None], kappa)[..., None]
    gradients = epw.spherical_wave_gradient(*modes, points[:, None], kappa) / kappa
    both = np.concatenate([values, gradients], axis=-1)
    gram = np.einsum("s,sai,sbi->ab", weights, both, both.conj(), optimize=True)
    return Evidence(deviation(gram, np.eye(25)), DOUBLE)


@claim("Lemma 1.3", "one solution")
def completeness(digits: int, kappa: float) -> Evidence:
    """A point source equals the series that the proof builds from its impedance trace.

    The coefficients have no factor γ_ℓ^m, which the printed proof includes.
    """
    source, ell = epw.PointSource((0, 0, 3), kappa), np.arange(int(kappa) + 40)
    # Fejér's rule. SciPy's Gauss weights are right to 1e-14 only, which the pole sums L² times.
    polar, k = np.pi * (np.arange(4 * len(ell)) + 0.5) / (4 * len(ell)), np.arange(1, 2 * len(ell))
    weights = (1 - np.cos(2 * polar[:, None] * k) @ (2 / (4 * k * k - 1))) * 2 / len(polar)
    meridian = np.column_stack([np.sin(polar), 0 * polar, np.cos(polar)])
    trace = (source.gradient(meridian) * meridian).sum(axis=1) - 1j * kappa * source(meridian)
    of_trace = (
        2 * np.pi * (weights * trace) @ epw.special.spherical_harmonic(ell, 0, meridian[:, None])
    )
    pole = (0, 0, 1)
    robin = epw.spherical_wave_gradient(ell, 0, pole, kappa)[
        :, 2
    ] - 1j * kappa * epw.spherical_wave(ell, 0, pole, kappa)
    coefficients = of_trace * epw.special.spherical_harmonic(ell, 0, pole) / robin
    series = epw.spherical_wave(ell, 0, _POINTS[:, None], kappa) @ coefficients
    # The mean of the trace is κ times smaller than the trace, and is divided by κ.
    return Evidence(deviation(series, source(_POINTS)), DOUBLE * max(1, 1 / kappa))


@claim("Lemma 1.4", "mpmath")
def beta_formula(digits: int, kappa: float) -> Evidence:
    """The formula for β_ℓ equals the defining integral, taken term by term in the power series."""
    ctx = context(digits + int(kappa) + 7)  # the series cancels e^(2κ), or κ² where κ is small
    errors, fast_errors = [], []
    for ell in (0, 1, 7, 30):
        terms = [ctx.mpf(kappa) ** ell / ctx.fac2(2 * ell + 1)]  # of r^(ℓ+2k) in j_ℓ(κr)
        while abs(terms[-1]) > ctx.eps * terms[0]:
            k = len(terms)
            terms.append(-terms[-1] * kappa * kappa / (2 * k * (2 * ell + 2 * k + 1)))
        powers, square = range(ell, ell + 2 * len(terms), 2), ctx.mpf(kappa) ** 2
        norm = ctx.fsum(
            a * b * (ctx.one / (p + q + 3) + (p * q + ell * (ell + 1)) / (square * (p + q + 1)))
            for a, p in zip(terms, powers, strict=True)
            for b, q in zip(terms, powers, strict=True)
        )
        errors.append(abs(ctx.sqrt(norm) * reference.beta(ell, kappa, digits=digits) - 1))
        fast_errors.append(abs(ctx.sqrt(norm) * float(epw.beta(ell, kappa)) - 1))
    return to_digits(errors, digits, fast_errors)


@claim("Section 3.2", "quadrature, ℓ ≤ 3", kappas=(1, 50))
def classical_herglotz(digits: int, kappa: float) -> Evidence:
    """b_ℓ^m is the classical Herglotz function of the density β_ℓ Y_ℓ^m/(4π i^ℓ)."""
    ell, m = epw.modes(3)
    factors = epw.beta(ell, kappa) / (4 * np.pi * 1j**ell)
    found = epw.herglotz_function(
        lambda d: factors * epw.special.spherical_harmonic(ell, m, d[:, None]), _POINTS, kappa, 3
    )
    expected = reference.spherical_wave(ell, m, _POINTS[:, None], kappa, digits=20)
    direct = epw.spherical_wave(ell, m, _POINTS[:, None], kappa)
    return Evidence(deviation(found, expected), DOUBLE, deviation(direct, expected))
