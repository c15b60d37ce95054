"""The Herglotz densities without Wigner matrices (Definition 5.1, Proposition 4.10).

    ã_ℓ^m(y) = Y_ℓ^m(conj d(y)),
    Σ_m conj(ã_ℓ^m(y)) ã_ℓ^m(y′) = (2ℓ + 1)/4π · P_ℓ(d(y)·conj d(y′)),
    |P_ℓ(ζ)|² = Σ_m |ã_ℓ^m(y)|² = (2ℓ + 1)/4π · P_ℓ(2z² − 1).

The first line is Y_ℓ^m(R d) = Σ_n D_ℓ^{n,m} Y_ℓ^n(d) at the conjugate of the upward direction.
The second is then the addition theorem, and the third is its diagonal. The kernel of the
normalised densities has the further factor α_ℓ².

Checked for all ℓ: the products and conjugates of directions, the factor in Proposition 4.10, and
the symmetries of the directions.
Checked up to degree 2, from Definition 5.1: the first line, and the second with one wave upward.
Checked up to degree 3: the first line with θ₂ = θ₃ = 0.
Checked up to degree 6: the third line.
Argued: the three lines for all degrees, from the rotation formula and the addition theorem, and
with them Proposition 4.10.
Quoted: nothing.
"""

import sympy as sp
from sympy import I, pi

from proofs import definitions as df
from proofs.strength import rests_on

angles = sp.symbols("theta1:4", real=True)
t, other = sp.symbols("t other", real=True)


@rests_on()
def test_products_of_directions():
    """d·d = 1, and d·conj d = 2z² − 1 whatever the angles are."""
    d = df.direction(angles, t)
    assert df.vanishes(d.dot(d) - 1)
    assert df.vanishes(d.dot(d.conjugate()) - (2 * sp.cosh(t) ** 2 - 1))


@rests_on(
    "products_of_directions", "rotation.phases", "jacobi_anger.rotated_direction", proves="4.10"
)
def test_conjugate_direction():
    """conj d(y) = R conj d↑, and conj d↑ has the conjugates of d₊, d₋ and d₃ at d↑.

    So Y_ℓ^n(conj d↑) = conj Y_ℓ^n(d↑), and `rotation` gives the first line. With it, the addition
    theorem at d(y) and x/|x| turns the series of `jacobi_anger` into Proposition 4.10.
    """
    upward = df.direction((0, 0, 0), t)
    turned = df.rotation(angles) * upward.conjugate()
    assert all(df.vanishes(entry) for entry in df.direction(angles, t).conjugate() - turned)
    for row in ((1, I, 0), (1, -I, 0), (0, 0, 1)):
        assert upward.conjugate().dot(row) == sp.conjugate(upward.dot(row))
    ell, beta = sp.symbols("ell beta", positive=True)
    density, wave = sp.symbols("density wave")  # ã_ℓ^m(y), and j_ℓ Y_ℓ^m = b_ℓ^m/β_ℓ
    term = df.expansion_factor(ell) * density.conjugate() * wave
    assert df.vanishes(df.modal_coefficient(ell, density, beta) * beta * wave - term)


def test_density_is_a_harmonic():
    """ã_ℓ^m(y) = Y_ℓ^m(conj d(y))."""
    for max_degree, euler in ((2, angles), (3, (angles[0], 0, 0))):
        d = df.direction(euler, t).conjugate().applyfunc(df.expand)
        for mode in df.modes(max_degree):
            assert df.vanishes(df.density(*mode, euler, t) - df.polynomial_harmonic(*mode, d))


def test_kernel():
    """The sum over m, from Definition 5.1. A common rotation makes one of the waves upward."""
    first, second = ((0, 0, 0), other), (angles, t)
    product = df.direction(*first).dot(df.direction(*second).conjugate())
    product = df.expand(product)
    for degree in range(3):
        total = sum(
            sp.conjugate(df.density(degree, m, *first)) * df.density(degree, m, *second)
            for m in df.orders(degree)
        )
        assert df.vanishes(total - df.addition_factor(degree) * sp.legendre(degree, product))


def test_norm():
    """Σ_m (γ_ℓ^m P_ℓ^m(z))² = (2ℓ + 1)/4π · P_ℓ(2z² − 1)."""
    z = sp.Symbol("z")
    for degree in range(7):
        total = sum(
            (df.gamma_constant(degree, m) * df.legendre(degree, m, z)) ** 2
            for m in df.orders(degree)
        )
        assert df.vanishes(total - df.addition_factor(degree) * sp.legendre(degree, 2 * z**2 - 1))


def test_symmetries_of_the_moduli():
    """The symmetries stated after Proposition 4.10 hold, as |ã_ℓ^m| depends on |d∓| and d₃ only.

    It is unchanged when d₃ changes sign or is conjugated. So it is unchanged by θ₁ → π − θ₁ and by
    θ₃ → π − θ₃, while θ₃ → −θ₃ swaps m and −m. At θ₁ = θ₃ = π/2, d₃ = 0 and odd ℓ + m drop out.
    """

    def parts(theta1, theta3):
        d = df.direction((theta1, angles[1], theta3), t)
        plus, minus = d[0] + I * d[1], d[0] - I * d[1]
        return sp.Matrix([plus * sp.conjugate(plus), minus * sp.conjugate(minus), d[2]])

    theta1, _, theta3 = angles
    plus, minus, height = parts(theta1, theta3)
    images = {
        (pi - theta1, theta3): (plus, minus, -sp.conjugate(height)),
        (theta1, pi - theta3): (plus, minus, sp.conjugate(height)),
        (theta1, -theta3): (minus, plus, height),
    }
    for arguments, expected in images.items():
        assert all(df.vanishes(entry) for entry in parts(*arguments) - sp.Matrix(expected))
    assert parts(pi / 2, pi / 2)[2] == 0
