"""The Jacobi–Anger identity for a complex argument (Proposition 4.6, Theorem 4.7).

For r ≥ 0 and complex w,

    e^(irw) = Σ_ℓ i^ℓ (2ℓ + 1) j_ℓ(r) P_ℓ(w),

and term ℓ is at most (r(|w| + 1))^ℓ/ℓ! in modulus. With r = κ|x| and w = d·x/|x|, the addition
theorem turns this into Theorem 4.7. The proof compares powers of r, so w is complex throughout.

Checked for all ℓ: the recurrence in the power of r, the ratios of the majorant, the rotation, and
the factors of both statements.
Checked up to r⁸: the identity itself.
Checked up to r³: Theorem 4.7 for the upward direction.
Argued: the induction on the power; that the series converges absolutely and may be reordered; the
use of the addition theorem.
Quoted: |j_ℓ(r)| is at most the first term of its series, by Poisson's integral.
"""

import sympy as sp
from sympy import I, factorial

from proofs import definitions as df
from proofs.strength import rests_on

ell, k, r, w = sp.symbols("ell k r w", positive=True)


def factor(degree):
    """That of j_ℓ(r) P_ℓ(w) in Proposition 4.6."""
    return I**degree * (2 * degree + 1)


def coefficient(degree, index):
    """The coefficient of (ir)^n P_ℓ(w) on the right, where n = ℓ + 2·index."""
    return factor(degree) / I**degree * df.bessel_term(degree, index, 1) / (-1) ** index


def truncated(degree, power):
    """The series of j_ℓ(r) up to a power of r."""
    return sum(df.bessel_term(degree, index, r) for index in range((power - degree) // 2 + 1))


@rests_on("legendre_recurrences.same_order")
def test_induction_on_the_power():
    """Let c_n(w) be the coefficient of (ir)^n. Then c_0 = 1 and n c_n = w c_{n−1}.

    Bonnet's recurrence splits each w P in w c_{n−1}; compare what multiplies P_ℓ. So c_n = w^n/n!.
    """
    assert coefficient(0, 0) == 1
    assert df.cancels(
        (ell + 2 * k) * coefficient(ell, k),
        -ell / (2 * ell - 1) * coefficient(ell - 1, k),
        -(ell + 1) / (2 * ell + 3) * coefficient(ell + 1, k - 1),
    )


@rests_on("induction_on_the_power", "legendre_bounds.each_factor_is_bounded", proves="4.6")
def test_majorant():
    """The zeros of P_ℓ lie in (−1, 1), so |P_ℓ(w)| ≤ (|w| + 1)^ℓ times its leading coefficient.

    The resulting bounds start at 1 and have the ratio r(|w| + 1)/(ℓ + 1). The series of j_ℓ with
    all signs positive is at most e^(r²/4) times its first term, so the double series converges
    absolutely and may be ordered by powers of r.
    """
    leading = df.derivative_at_one(ell, ell) / factorial(ell)
    bound = factor(ell) / I**ell * df.bessel_term(ell, 0, r) * leading * (w + 1) ** ell
    assert bound.subs(ell, 0) == 1
    assert df.ratio(bound.subs(ell, ell + 1), bound) == r * (w + 1) / (ell + 1)


@rests_on("majorant", "addition_theorem.proposition_follows", proves="4.7")
def test_rotated_direction():
    """d(y)·x = d↑·R⁻¹x, so Proposition 4.3 at R⁻¹x/|x| expands each P_ℓ as Theorem 4.7 has it."""
    *angles, t = sp.symbols("theta1:4 t", real=True)
    turn = df.rotation(angles)
    assert all(df.vanishes(entry) for entry in turn.T * turn - sp.eye(3))
    assert df.direction(angles, t) == turn * df.direction((0, 0, 0), t)
    assert df.vanishes(df.expansion_factor(ell) * df.addition_factor(ell) - factor(ell))


def test_identity():
    """Both sides have the same Taylor polynomial in r."""
    right = sum(factor(n) * truncated(n, 8) * df.rodrigues(n, 0, w) for n in range(9))
    assert df.vanishes(right - sum((I * r * w) ** n / factorial(n) for n in range(9)))


def test_plane_wave_expansion():
    """e^(iκ d·x) = 4π Σ i^ℓ j_ℓ(κ|x|) Y_ℓ^m(d) Y_ℓ^m(x/|x|) for the upward d."""
    theta, phi, t = sp.symbols("theta phi t", real=True)
    phase = I * r * df.direction((0, 0, 0), t).dot(df.real_direction(theta, phi))
    right = sum(
        df.expansion_factor(n)
        * truncated(n, 3)
        * df.upward_harmonic(n, m, t)
        * df.harmonic(n, m, theta, phi)
        for n, m in df.modes(3)
    )
    assert df.vanishes(right - sum(phase**n / factorial(n) for n in range(4)))
