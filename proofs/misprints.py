"""Small misprints in the thesis. None of them affects a result.

Checked in the smallest case that tells them apart, or up to the degree in a step's loop: that the
printed form fails, and that the mended one holds.
Argued: nothing.
Quoted: nothing.
"""

import sympy as sp
from sympy import I, Rational, factorial, gamma, pi, sqrt

from proofs import completeness
from proofs import definitions as df

theta, phi = sp.symbols("theta phi", real=True)


def test_robin_coefficient():
    """Proof of Lemma 1.3: the coefficient of u_L should have no γ_ℓ^m, which Y_ℓ^m contains."""
    r, kappa, beta = sp.symbols("r kappa beta", positive=True)
    j = sp.Function("j")
    harmonic = df.harmonic(1, 1, theta, phi)
    wave = beta * j(kappa * r) * harmonic
    trace = (wave.diff(r) - I * kappa * wave).subs(r, 1).doit()
    mended = 1 / completeness.coefficient(kappa, beta, j(kappa), j(kappa).diff(kappa))
    assert df.vanishes(trace - mended * harmonic)
    assert not df.vanishes(trace - df.gamma_constant(1, 1) * mended * harmonic)


def test_kernel_starts_at_degree_zero():
    """Section 2.3: the sum for the kernel starts at ℓ = 0. From ℓ = 1 it is short by 1/4π."""
    kernel = sum(df.harmonic(*mode, 0, 0) * df.harmonic(*mode, theta, phi) for mode in df.modes(2))
    printed = sum((2 * n + 1) * sp.legendre(n, sp.cos(theta)) for n in (1, 2)) / (4 * pi)
    assert df.vanishes(kernel - printed - 1 / (4 * pi))


def test_determinant_needs_a_modulus():
    """Section 2.3: det K_L = |det G_L|². For L = 1, the square of det G_L is negative."""
    points = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, -1)]
    matrix = sp.Matrix([[df.polynomial_harmonic(*mode, d) for d in points] for mode in df.modes(1)])
    kernel = sp.Matrix(4, 4, lambda a, b: 1 + 3 * sp.Matrix(points[a]).dot(points[b])) / (4 * pi)
    assert kernel.det() == abs(matrix.det()) ** 2 == -(matrix.det() ** 2) > 0


def test_sign_of_the_sectoral_function():
    """Modal analysis in Chapter 3: the Ferrers function of order ℓ has the factor (−1)^ℓ."""
    for ell in range(6):
        printed = sp.factorial2(2 * ell - 1) * sp.sin(theta) ** ell
        assert df.ferrers(ell, ell, theta) == (-1) ** ell * printed
        assert df.vanishes(df.ferrers(ell, ell, theta) - printed) == (ell % 2 == 0)


def test_root_by_cases():
    """Section 4.2: the root's description by cases has the wrong sign for −1 < w < 0.

    It negates the principal root whenever Re w < 0. On the cut the two roots are equal.
    """
    outside, on_cut = Rational(-5, 4), Rational(-3, 5)
    assert df.branch_root(outside) == -sqrt(outside**2 - 1)
    assert df.branch_root(on_cut) != -sqrt(on_cut**2 - 1)
    assert df.branch_root(on_cut) == sqrt(on_cut**2 - 1) == 4 * I / 5


def test_south_pole():
    """Remark 4.4: θ = π is the point (0, 0, −1), not (0, 0, 1)."""
    assert df.real_direction(pi, phi) != sp.Matrix([0, 0, 1])
    assert df.real_direction(pi, phi) == sp.Matrix([0, 0, -1])


def test_last_wigner_term():
    """Definition 4.8: k ends at the minimum of ℓ − m and ℓ + m′, not at the maximum.

    The further terms have the factorial of a negative number, so they are undefined or zero.
    """
    ell, m, n = 1, 1, 0
    assert factorial(ell - m - max(ell - m, ell + n)) == sp.zoo
    for ell, m in df.modes(3):
        for n in df.orders(ell):
            last, printed = sorted((ell - m, ell + n))
            assert df.wigner_term(ell, m, n, last) != 0
            assert all(df.wigner_term(ell, m, n, k) == 0 for k in range(last + 1, printed + 1))


def test_constant_of_the_approximate_distribution():
    """Section 6.3: the constant before the incomplete integrals is C_ℓ^m/Γ(2ℓ + 3/2).

    It cancels in the distribution, and the approximation of α_ℓ uses the right one.
    """
    ell, m, kappa = sp.symbols("ell m kappa", positive=True)
    leading = 2**ell * gamma(ell + df.HALF) / (sqrt(pi) * factorial(ell - m))
    needed = (df.gamma_constant(ell, m) * leading) ** 2 / (2 * kappa) ** (2 * ell)
    printed = (2 * ell + 1) * gamma(ell + df.HALF) ** 2 * gamma(2 * ell + 3 * df.HALF)
    printed /= 4 * pi**2 * kappa ** (2 * ell) * factorial(ell + m) * factorial(ell - m)
    assert df.ratio(needed * gamma(2 * ell + 3 * df.HALF), printed) == 1  # Both omit e^(2κ).
    assert df.ratio(needed, printed).subs(ell, 0) == 2 / sqrt(pi) != 1


def test_source_in_the_caption():
    """A caption in Chapter 7 omits the 1 in the source (1 + 2λ/3, 0, 0), for κ = 5.

    Without it the source would lie inside the ball.
    """
    wavelength = 2 * pi / 5
    printed, mended = 2 * wavelength / 3, 1 + 2 * wavelength / 3
    assert printed < 1 < mended
