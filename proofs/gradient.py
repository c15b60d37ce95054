"""The gradient of a spherical wave is a combination of waves of degrees ℓ ± 1.

With u_ℓ^m = j_ℓ(κr) Y_ℓ^m and A(ℓ, m) = √((ℓ² − m²)/(4ℓ² − 1)),

    ∂_z u_ℓ^m/κ = A(ℓ, m) u_{ℓ−1}^m − A(ℓ + 1, m) u_{ℓ+1}^m,
    (∂_x ± i∂_y) u_ℓ^m/κ = ± √((ℓ ∓ m)(ℓ ∓ m − 1)/(4ℓ² − 1)) u_{ℓ−1}^{m±1}
                           ± √((ℓ ± m + 1)(ℓ ± m + 2)/((2ℓ + 1)(2ℓ + 3))) u_{ℓ+1}^{m±1}.

By Jacobi–Anger, 4π i^ℓ u_ℓ^m = ∫ Y_ℓ^m(d) e^(iκ d·x) dσ(d). A derivative multiplies the density
by iκ times a component of d, and `harmonics` expands that product.

Checked for all ℓ and m: the coefficients.
Checked up to degree 3: the formulas, by differentiating in Cartesian coordinates.
Argued: the differentiation under the integral.
Quoted: nothing.
"""

import sympy as sp
from sympy import I, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

x, y, z = sp.symbols("x y z", real=True)
r, kappa = sp.symbols("r kappa", positive=True)
j, j_next = sp.symbols("j j_next")


def stated(ell, m, step):
    """The coefficients of u_{ℓ−1} and u_{ℓ+1} above; step is 0 for ∂_z and ±1 for ∂_x ± i∂_y."""
    below, above = sp.S(4 * ell**2 - 1), sp.S((2 * ell + 1) * (2 * ell + 3))
    if step == 0:
        return sqrt((ell**2 - m**2) / below), -sqrt(((ell + 1) ** 2 - m**2) / above)
    down, up = ell - step * m, ell + step * m
    return step * sqrt(down * (down - 1) / below), step * sqrt((up + 1) * (up + 2) / above)


@rests_on(
    "harmonics.coupling_coefficients", "jacobi_anger.rotated_direction", "orthogonality.harmonics"
)
def test_coefficients():
    """The factor i · i^(ℓ∓1)/i^ℓ keeps the lower coefficient of a product and negates the upper."""
    p, q = sp.symbols("p q", positive=True)
    ell, m = 1 + p + q, p - q  # SymPy then knows signs; the ends hold by continuity.
    for step in (0, 1, -1):
        pairs = zip((-1, 1), df.coupling(ell, m, step), stated(ell, m, step), strict=True)
        for shift, product, derivative in pairs:
            quotient = df.factor_roots(I * I**shift * product / derivative)
            assert quotient == 1


def test_by_differentiation():
    """Differentiate j_ℓ(κr) Y_ℓ^m(x/r) by the chain rule and the ladder relations of `beta`."""
    d = (x / r, y / r, z / r)
    for ell, m in df.modes(3):
        wave = j * df.polynomial_harmonic(ell, m, d)
        radial = wave.diff(r) + wave.diff(j) * (ell / r * j - kappa * j_next)
        dx, dy, dz = (wave.diff(axis) + axis / r * radial for axis in (x, y, z))
        j_previous = (2 * ell + 1) / (kappa * r) * j - j_next
        for step, derivative in ((0, dz), (1, dx + I * dy), (-1, dx - I * dy)):
            a, b = stated(ell, m, step)
            right = a * j_previous * df.polynomial_harmonic(ell - 1, m + step, d)
            right += b * j_next * df.polynomial_harmonic(ell + 1, m + step, d)
            difference = sp.expand(derivative / kappa - right)
            assert df.vanishes(difference.subs(x, sqrt(r**2 - y**2 - z**2)))
