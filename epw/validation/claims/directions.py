"""Complex directions (Chapter 4), and the bounds on Legendre functions of Chapter 5."""

from collections.abc import Callable
from typing import Any

import numpy as np

import epw
from epw import reference, special
from epw._checks import Array
from epw.validation.claims.common import NODE, Evidence, claim, context, deviation, to_digits

_CANCELLATION = 1e6  # at most, so that a sum in doubles is still held to six digits
_GENTLE = 3  # up to this κ|x|, even a decaying wave's series cancels less than that


def _upward(ell: Array, m: Array, z: float) -> Array:
    """Y_ℓ^m(d↑(z))."""
    return special.spherical_harmonic(ell, m, (1j * np.sqrt(z * z - 1), 0, z))


def _sum_deviation(terms: Array, expected: Any) -> float:
    """A sum in double precision can be right only relative to the size of its terms."""
    if (size := np.abs(terms).sum()) > _CANCELLATION * abs(complex(expected)):
        raise ArithmeticError("a series cancels so far that double precision cannot check it")
    return deviation(terms.sum(), expected, size)


def _rotation(angles: tuple[float, ...]) -> Array:
    from scipy.spatial.transform import Rotation

    return Rotation.from_euler("ZYZ", [angles[1], angles[0], angles[2]]).as_matrix()


@claim("Proposition 4.3", "mpmath")
def addition_theorem(digits: int, kappa: float) -> Evidence:
    """Σ_m Y_ℓ^m(d↑) conj Y_ℓ^m(x) = (2ℓ+1)/4π · P_ℓ(d↑·x), in both hemispheres and at a pole."""
    errors, fast_errors = [], []
    cases = [
        (1, 1.25, (1, 2, 2)),
        (9, 1 + 5 / kappa, (2, -3, -6)),
        (40, 1.5, (-4, 1, 8)),
        (12, 3, (0, 0, -1)),
    ]
    for ell, z, x in cases:
        both, m = reference.addition_theorem(ell, z, x, digits=digits), np.arange(-ell, ell + 1)
        at_point = special.spherical_harmonic(ell, m, np.divide(x, np.linalg.norm(x)))
        errors.append(both.error)
        fast_errors.append(
            _sum_deviation(_upward(np.array(ell), m, z) * at_point.conj(), both.right)
        )
    return to_digits(errors, digits, fast_errors)


@claim("Lemma 4.5", "mpmath")
def legendre_expansion(digits: int, kappa: float) -> Evidence:
    """The sum in powers of w ∓ 1 is P_ℓ^m(w) off the cut, and i^(−m) times Ferrers's on it."""
    ctx, errors, fast_errors = context(digits + 10), [], []
    for ell, m in ((0, 0), (3, 1), (8, 3), (8, 8), (15, 6)):
        for w in (2.5, -1.75, 0.25, -0.625, -0.5j, -1 + 2j, 0.75 - 0.125j):
            below, above = ctx.sqrt(ctx.mpc(w) - 1), ctx.sqrt(ctx.mpc(w) + 1)
            total = ctx.fsum(
                ctx.binomial(ell, k)
                * ctx.binomial(ell, m + k)
                * below ** (2 * (ell - k) - m)
                * above ** (m + 2 * k)
                for k in range(ell - m + 1)
            )
            total *= ctx.factorial(ell + m) / (2**ell * ctx.factorial(ell))
            errors.append(abs(total - reference.legendre(ell, m, w, digits=digits)) / abs(total))
            fast_errors.append(deviation(special.legendre(ell, m, w), total))
            if not w.imag and abs(w) < 1:
                on_cut = total * ctx.j**m
                errors.append(
                    abs(on_cut - reference.ferrers(ell, m, w, digits=digits)) / abs(total)
                )
                fast_errors.append(deviation(special.ferrers(ell, m, w), on_cut))
    return to_digits(errors, digits, fast_errors)


@claim("Proposition 4.6", "mpmath")
def legendre_series(digits: int, kappa: float) -> Evidence:
    """e^(irw) = Σ i^ℓ (2ℓ+1) j_ℓ(r) P_ℓ(w), for complex w and r = κ.

    Where the left side decays, the series cancels too far for doubles, so they take r ≤ 3.
    """
    errors, fast_errors, ell = [], [], np.arange(int(3 * kappa) + 25)
    for w in (0.3, 1.5 + 0.5j, -0.25 - 1j):
        errors.append(reference.legendre_expansion(kappa, w, digits=digits).error)
        r = kappa if w.imag <= 0 else min(kappa, _GENTLE)
        radial = np.exp(special.log_spherical_bessel(ell, r))
        terms = 1j ** (ell % 4) * (2 * ell + 1) * radial * special.legendre(ell, 0, w)
        fast_errors.append(_sum_deviation(terms, np.exp(1j * r * w)))
    return to_digits(errors, digits, fast_errors)


@claim("Theorem 4.7", "mpmath")
def jacobi_anger(digits: int, kappa: float) -> Evidence:
    """An evanescent wave equals its series in spherical waves, for ζ from 0 to 2κ.

    The fast path's compiled wave and its own series are both held to the high-precision value. That
    series is taken where it does not cancel: on the wave's high side, and at κ|x| ≤ 3.
    """
    errors, fast_errors = [], []
    (ell, m), rotation = epw.modes(int(3 * kappa) + 25), _rotation(NODE)
    for z, x in ((1, (0.6, 0, -0.79)), (1.25, (0.3, -0.5, 0.6)), (2, (-0.2, 0.4, 0.1))):
        node = (*NODE, 2 * kappa * (z - 1))
        both = reference.jacobi_anger(node, x, kappa, digits=digits)
        compiled = epw.PlaneWaves(epw.direction(node, kappa), kappa, 1)(x)
        errors.append(both.error)
        fast_errors.append(deviation(compiled, both.right))
        high = np.linalg.norm(x) * rotation @ (-0.96, 0, 0.28)
        for point in (high, np.multiply(x, min(1, _GENTLE / kappa))):
            radius = np.linalg.norm(point)
            radial = 4 * np.pi * 1j ** (ell % 4) * special.spherical_bessel(ell, kappa * radius)
            angular = np.exp(special.log_spherical_harmonic(ell, m, point @ rotation / radius))
            expected = reference.plane_wave(node, point, kappa, digits=20)
            fast_errors.append(_sum_deviation(radial * _upward(ell, m, z) * angular, expected))
    return to_digits(errors, digits, fast_errors)


@claim("Definition 4.8", "mpmath")
def wigner_rotation(digits: int, kappa: float) -> Evidence:
    """Y_ℓ^m(d) = Σ_m′ conj D_ℓ^(m,m′) Y_ℓ^m′(R d): the matrices rotate harmonics as stated."""
    ctx, ell, m = context(digits), 5, np.arange(-5, 6)
    # d is complex here. Both sides are polynomials in d, so the formula extends to it.
    upward, rotated = (
        reference.direction((*a, 2.5), 1, digits=digits + 5) for a in ((0, 0, 0), NODE)
    )
    before, after = (
        ctx.matrix(list(reference.spherical_harmonic(ell, m, d, digits=digits + 5)))
        for d in (upward, rotated)
    )
    matrix = ctx.matrix(reference.wigner_D(ell, NODE, digits=digits).tolist())
    error = ctx.norm(matrix.conjugate() * after - before) / ctx.norm(before)
    fast_after = special.spherical_harmonic(ell, m, epw.direction((*NODE, 2.5), 1))
    return to_digits(
        [error], digits, [deviation(special.wigner_D(ell, NODE).conj() @ fast_after, list(before))]
    )


@claim("Remark 4.9", "mpmath")
def wigner_eigenvectors(digits: int, kappa: float) -> Evidence:
    """The Fourier series from the eigenvectors of J_y gives the matrix of Wigner's sum."""
    ctx, errors, fast_errors = context(digits), [], []
    for ell, theta in ((1, 0.4), (4, 2.5)):
        spin = ctx.zeros(2 * ell + 1)
        for m in range(1 - ell, ell + 1):
            spin[ell + m, ell + m - 1] = ctx.sqrt((ell + m) * (ell - m + 1)) / 2j
        orders, vectors = ctx.eigh(spin + spin.H)
        series = vectors * ctx.diag([ctx.expj(order * theta) for order in orders]) * vectors.H
        errors.append(
            ctx.norm(
                series - ctx.matrix(reference.wigner_d(ell, theta, digits=digits).tolist()), ctx.inf
            )
        )
        fast_errors.append(deviation(special.wigner_d(ell, theta), series.tolist()))
    return to_digits(errors, digits, fast_errors)


@claim("Proposition 4.10", "mpmath")
def modal_expansion(digits: int, kappa: float) -> Evidence:
    """An evanescent wave equals Σ c_ℓ^m b_ℓ^m, with c from Wigner matrices, where κ|x| ≤ 1."""
    node, x = (*NODE, kappa), np.array([0.3, -0.5, 0.6]) / max(1, kappa)
    both, low = reference.modal_expansion(node, x, kappa, digits=digits), epw.modes(3)
    series = epw.SphericalExpansion(epw.modal_coefficient(*epw.modes(25), node, kappa), kappa)(x)
    coefficients = deviation(
        epw.modal_coefficient(*low, node, kappa),
        reference.modal_coefficient(*low, node, kappa, digits=20),
    )
    return to_digits([both.error], digits, [deviation(series, both.left), coefficients])


def _bounds(digits: int, upper: Callable[[Any], Any]) -> Evidence:
    """By how much (z−1)^ℓ ≤ √π (ℓ−m)! P_ℓ^m(z)/(2^ℓ Γ(ℓ+½)) ≤ upper(z)^ℓ is broken, if at all."""
    ctx, errors, fast_errors = context(digits), [], []
    for ell in (0, 1, 2, 5, 12, 25):
        for m in sorted({-ell, -(ell // 2), 0, ell // 3, ell}):
            for z in map(ctx.mpf, (1 + 2**-20, 1.5, 4, 1000)):
                value = ctx.convert(reference.legendre(ell, m, z, digits=digits)).real
                scaled = (
                    ctx.sqrt(ctx.pi)
                    * ctx.factorial(ell - m)
                    * value
                    / (2**ell * ctx.gamma(ell + 0.5))
                )
                errors += [
                    0,
                    abs((z - 1) ** ell / scaled) - 1,
                    abs(scaled) / upper(z) ** ell - 1,
                    2 * (scaled < 0),
                ]
                fast_errors.append(deviation(special.legendre(ell, m, float(z)), value))
    return to_digits(errors, digits, fast_errors)


@claim("Lemma 5.2", "mpmath, ℓ ≤ 25")
def legendre_bounds(digits: int, kappa: float) -> Evidence:
    """The scaled P_ℓ^m(z) lies between (z−1)^ℓ and (z+1)^ℓ."""
    return _bounds(digits, lambda z: z + 1)


@claim("Remark 5.3", "mpmath, ℓ ≤ 25")
def legendre_upper_bound(digits: int, kappa: float) -> Evidence:
    """The upper bound z^ℓ, which the thesis conjectures, holds; proofs/ has it for every ℓ."""
    return _bounds(digits, lambda z: z)
