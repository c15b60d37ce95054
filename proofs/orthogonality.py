"""The spherical waves and the Herglotz densities are orthonormal (Lemmas 1.2 and 5.5).

Each space is defined as the closed span of its family, so orthonormality is all there is to prove.
It also shows that the α_ℓ of Definition 5.1 is finite, positive and the same for all m.
Both lemmas follow from Schur's relations,

    ∫ D_ℓ^{m,n} conj(D_q^{m′,n′}) sin θ₁ dθ = 8π²/(2ℓ + 1) if (ℓ, m, n) = (q, m′, n′), or else 0.

With X as in `wigner` and g_n = (m − n cos θ)/sin θ, two operators move along a row of d_ℓ:

    (∂ + g_n) d^{m,n} = X(n + 1) d^{m,n+1},     (−∂ + g_n) d^{m,n} = X(n) d^{m,n−1}.

They are adjoint for the weight sin θ, which carries every integral to the last column.

Checked for all ℓ: the two operators and their adjointness, the last column, and the constants of
each norm.
Checked up to degree 3: the integrals over θ₁, on whole matrices.
Argued: the walk along a row that gives Schur's relations, and the separation of the integrals in
both lemmas.
Quoted: Euler's beta integral.
"""

import itertools

import sympy as sp
from sympy import I, cos, factorial, gamma, pi, sin

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, n, k, c, s = sp.symbols("ell m n k c s")
theta, phi, turn = sp.symbols("theta phi turn", real=True)
u, v = sp.Function("u")(theta), sp.Function("v")(theta)
ENTRY = 2 / (2 * ell + 1)  # ∫ (d_ℓ^{m,n})² sin θ dθ


def moved(function, column, sign):
    """(±∂ + g_column) applied to a function of θ."""
    return sign * function.diff(theta) + (m - column * cos(theta)) / sin(theta) * function


def integral(a, b):
    """∫ c^a s^b sin θ dθ over [0, π], where c = cos θ/2 and s = sin θ/2."""
    return 2 * gamma(df.HALF * a + 1) * gamma(df.HALF * b + 1) / gamma(df.HALF * (a + b) + 2)


@rests_on("wigner.roots_combine")
def test_ladder():
    """2 g_n = (m − n) c/s + (m + n) s/c. Compare the coefficients of s^(2k+m−n−1)."""
    cosine, sine = cos(theta / 2), sin(theta / 2)
    assert df.vanishes(2 * cosine * sine - sin(theta))
    assert df.vanishes((m - n) * cosine**2 + (m + n) * sine**2 - (m - n * cos(theta)))
    for sign, index in ((1, k), (-1, k - 1)):
        assert df.cancels(
            (m - n + sign * (2 * k + m - n)) * df.wigner_term(ell, m, n, k),
            (m + n - sign * (2 * (ell - k + 1) + n - m)) * df.wigner_term(ell, m, n, k - 1),
            -2 * (ell + sign * n + 1) * df.wigner_term(ell, m, n + sign, index),
        )


@rests_on("ladder")
def test_operators_are_adjoint():
    """The difference is the derivative of u v sin θ, which vanishes at both ends.

    So J_n = ∫ d_ℓ^{m,n} d_q^{m,n} sin θ dθ obeys X_ℓ(n + 1) J_{n+1} = X_q(n + 1) J_n.
    """
    difference = sin(theta) * (moved(u, n, 1) * v - u * moved(v, n + 1, -1))
    assert sp.expand(difference - (sin(theta) * u * v).diff(theta)) == 0


@rests_on("operators_are_adjoint")
def test_degrees_are_orthogonal():
    """X_q(n + 1) > 0 for −q ≤ n < q, but X_ℓ(ℓ + 1) = 0.

    For ℓ < q this gives J_ℓ = 0, and from there every J_n = 0. For ℓ = q all J_n are equal.
    """
    above, below = sp.Symbol("above", positive=True), sp.Symbol("below", nonnegative=True)
    square = df.ladder((above + below) / 2, (below - above) / 2 + 1) ** 2  # q − n and q + n
    assert sp.expand(square).is_positive
    assert df.ladder(ell, ell + 1) == 0


@rests_on("degrees_are_orthogonal", "wigner.start")
def test_last_column():
    """d^{m,ℓ} is a multiple of c^(ℓ+m) s^(ℓ−m), so J_ℓ is a beta integral."""
    term = sp.powsimp(df.wigner_term(ell, m, ell, ell - m) / (-1) ** (ell - m))
    square = factorial(ell + m) * factorial(ell - m) * factorial(2 * ell) * term**2
    assert df.ratio(square * integral(2 * (ell + m), 2 * (ell - m)), ENTRY) == 1


@rests_on("last_column")
def test_phases():
    """θ₂ and θ₃ each give 2π for equal orders, and otherwise 0. That ends Schur's relations."""
    difference = sp.Symbol("difference", integer=True, nonzero=True)
    assert sp.integrate(sp.exp(I * difference * phi), (phi, 0, 2 * pi)) == 0


@rests_on("phases", "rotation.phases", "legendre_recurrences.derivatives_at_one")
def test_harmonics():
    """At the pole only Y_ℓ^0 = γ_ℓ^0 is left, so `rotation` gives Y_ℓ^m = γ_ℓ^0 D_ℓ^{0,m}.

    The harmonics are therefore orthonormal.
    """
    assert df.rotation((theta, phi, turn))[:, 2] == df.real_direction(theta, phi)
    at_pole = df.gamma_constant(ell, 0) * df.derivative_at_one(ell, 0)
    assert sp.cancel(2 * pi * at_pole**2 * ENTRY) == 1


@rests_on("harmonics", "wigner.symmetries")
def test_gradients_on_the_sphere():
    """∫ ∇Y_ℓ^m·conj ∇Y_q^m is ℓ(ℓ + 1) for q = ℓ, and otherwise 0.

    As d^{0,m} = ±d^{m,0}, the integrand is the mean of the products in the columns 1 and −1.
    """
    product = u.diff(theta) * v.diff(theta) + m**2 / sin(theta) ** 2 * u * v
    mean = sum(moved(u, 0, sign) * moved(v, 0, sign) for sign in (1, -1)) / 2
    assert sp.expand(product - mean) == 0
    assert sp.expand(df.ladder(ell, 1) ** 2 + df.ladder(ell, 0) ** 2 - 2 * ell * (ell + 1)) == 0


@rests_on("gradients_on_the_sphere", proves="1.2")
def test_spherical_waves():
    """In spherical coordinates, ∇f·∇g = ∂_r f ∂_r g + (the product on the sphere)/r².

    So the product of two waves is a sum of radial integrals, each times one of the two integrals
    over the sphere. Those vanish for different modes, and do not depend on m for equal ones.
    For those the radial integral is β_ℓ⁻², so the norm is 1.
    """
    r = sp.Symbol("r", positive=True)
    jacobian = (r * df.real_direction(theta, phi)).jacobian([r, theta, phi])
    metric = sp.diag(1, r**2, (r * sin(theta)) ** 2)
    assert all(df.vanishes(entry) for entry in jacobian.T * jacobian - metric)
    kappa, j, slope = sp.symbols("kappa j slope", positive=True)
    gradient = (kappa * slope) ** 2 / metric[0, 0] + j**2 * ell * (ell + 1) / metric[1, 1]
    square = (j**2 + gradient / kappa**2) * r**2  # of j_ℓ(κr) Y_ℓ^m, on the sphere of radius r
    assert df.vanishes(kappa**2 * square - df.beta_integrand(ell, kappa * r, j, slope))


@rests_on("phases", "densities.conjugate_direction", proves="5.1 5.5")
def test_densities():
    """ã_ℓ^m = Σ_n D_ℓ^{n,m} conj Y_ℓ^n(d↑), so the angles alone make different modes orthogonal.

    For equal ones they leave 4π² J Σ_n |Y_ℓ^n(d↑)|², where the sum is (γ_ℓ^0)² P_ℓ(2z² − 1). So
    α_ℓ⁻² = 2π ∫ P_ℓ(2z² − 1) ζ^s e^(−ζ) dζ for every m, which is finite and positive.
    """
    legendre = sp.Symbol("P_ell")
    over_the_angles = 4 * pi**2 * ENTRY * df.gamma_constant(ell, 0) ** 2 * legendre
    assert sp.cancel(over_the_angles / df.alpha_form(legendre)) == 1


def test_whole_matrices():
    """∫ d_ℓ^{m,n} d_q^{m,n} sin θ dθ, from Definition 4.8."""
    for low, high in itertools.combinations_with_replacement(range(4), 2):
        for a, b in itertools.product(df.orders(low), repeat=2):
            product = sp.Poly(df.wigner_d(low, a, b, c, s) * df.wigner_d(high, a, b, c, s), c, s)
            total = sum(value * integral(*powers) for powers, value in product.terms())
            assert total == (ENTRY.subs(ell, low) if low == high else 0)
