"""Vector spherical waves: their norms, the expansion in them, and the bound (our V2 to V4).

With u = j_ℓ(κr) Y_ℓ^m and s = √(ℓ(ℓ+1)), let L = ∇u/κ, M = −i x × ∇u/s and N = curl M/κ. A vector
is written (v_z, v_x + i v_y, v_x − i v_y). In each of the three waves these components are sums of
scalar waves of the orders m, m + 1 and m − 1, so a wave is a triple of numbers for each degree.

Checked for all ℓ and m: the triples of M, N and the densities, the norms, and the constants of the
expansion and of the bound.
Checked up to degree 3: the triple of M again, by differentiating.
Argued: the regrouping of the scalar series, and the inequalities of the bound.
Quoted: a sum over all m of |Z_ℓ^m(d)|² does not depend on the real d; the Cauchy–Schwarz
inequality.
"""

import itertools

import sympy as sp
from sympy import I, pi, sqrt

from proofs import definitions as df
from proofs import gradient
from proofs.strength import rests_on

p, q = sp.symbols("p q", positive=True)
# (ℓ, m) in forms whose signs SymPy knows. By continuity p and q may be 0, so these are all modes.
MODES = [(2 + p + q, p - q), *((1 + p, sign * (p + k)) for sign in (1, -1) for k in (0, 1))]
STEPS, METRIC = (0, 1, -1), sp.diag(1, df.HALF, df.HALF)
BELOW, ABOVE = 0, 1
SHIFTS = (-1, 1)  # of the degree, on those two sides


def is_zero(expression):
    return sp.factor(df.factor_roots(expression)) == 0


def of_m(degree, order):
    """The triple of M, whose scalar waves have its own degree."""
    ladders = [df.ladder(degree, -order), df.ladder(degree, order)]
    return sp.Matrix([order, *ladders]) / sqrt(degree * (degree + 1))


def of_l(ell, m, side):
    """The triple of L in the degree ℓ − 1 or ℓ + 1."""
    return sp.Matrix([gradient.stated(ell, m, step)[side] for step in STEPS])


def share(ell, side):
    """Its squared length."""
    return (ell + side) / (2 * ell + 1)


def n_over_l(ell, side):
    return I * (ell + 1 if side == BELOW else -ell) / sqrt(ell * (ell + 1))


def inverse_square(kind, ell, below, own, above):
    """‖W‖², from β⁻² in the degrees ℓ − 1, ℓ and ℓ + 1."""
    if kind == "M":
        return own
    weights = (ell, ell + 1) if kind == "L" else (ell + 1, ell)
    return (weights[0] * below + weights[1] * above) / (2 * ell + 1)


def cross(product):
    """a × b, where product(i, k) is component i of a times component k of b, for i, k in STEPS."""
    turning = [sign * I * (product(0, sign) - product(sign, 0)) for sign in (1, -1)]
    return sp.Matrix([(product(-1, 1) - product(1, -1)) / (2 * I), *turning])


def density(kind, ell, m, side):
    """The triple of Z_W in one degree: i d Y for L, that of M itself, and i d × Z_M for N."""
    if kind == "L":
        return I * sp.Matrix([df.coupling(ell, m, step)[side] for step in STEPS])
    if kind == "M":
        return of_m(ell, m)
    return I * cross(lambda i, k: df.coupling(ell, m + k, i)[side] * of_m(ell, m)[STEPS.index(k)])


def expansion_factor(ell):
    """The factor of (p·conj Z_W) W in V3."""
    return 4 * pi * I**ell


def bound(ell, beta, eta):
    """The lower bound on ‖μ‖ in V4."""
    return (1 - eta) * beta / (2 * sqrt(pi * (2 * ell + 1)))


def exists(ell, m):
    return not ((ell - m).is_negative or (ell + m).is_negative)


def test_m_by_differentiation():
    """x × ∇ does not see the radial factor, so the polynomial Y_ℓ^m will do."""
    x = sp.Matrix(sp.symbols("x y z", real=True))
    for degree, order in [*df.modes(3)][1:]:
        v = -I * x.cross(sp.Matrix([df.polynomial_harmonic(degree, order, x)]).jacobian(x).T)
        found = v[2], v[0] + I * v[1], v[0] - I * v[1]
        for step, own, size in zip(STEPS, found, of_m(sp.S(degree), order), strict=True):
            right = (
                size * sqrt(degree * (degree + 1)) * df.polynomial_harmonic(degree, order + step, x)
            )
            assert df.vanishes(sp.expand(own - right).subs(x[0], sqrt(1 - x[1] ** 2 - x[2] ** 2)))


@rests_on("gradient.coefficients", "beta.ladder_relations")
def test_components_of_m():
    """∇/κ moves the degree to ℓ ± 1, and x = r x̂ moves that of the harmonic once more.

    The degrees ℓ ± 2 cancel. The degree ℓ gets the same triple from either side, and
    κr (j_{ℓ−1} + j_{ℓ+1}) = (2ℓ + 1) j_ℓ joins them. For ℓ = |m| + 1 and ℓ = |m| too, a harmonic
    that does not exist has the factor 0.
    """
    for (ell, m), first, second in itertools.product(MODES, (BELOW, ABOVE), (BELOW, ABOVE)):

        def product(i, k, ell=ell, m=m, first=first, second=second):
            slope = df.factor_roots(gradient.stated(ell, m, k)[first])
            return df.coupling(ell + SHIFTS[first], m + k, i)[second] * slope

        found = -I * cross(product) * (2 * ell + 1) / sqrt(ell * (ell + 1))
        assert all(map(is_zero, found if first == second else found - of_m(ell, m)))


@rests_on("components_of_m")
def test_n_is_l_reweighted():
    """(curl v)_z = (∂₋v₊ − ∂₊v₋)/2i and (curl v)_± = ±i (∂_z v_± − ∂_± v_z), in each degree."""
    for (ell, m), side in itertools.product(MODES, (BELOW, ABOVE)):

        def slope(along, of, ell=ell, m=m, side=side):
            return of_m(ell, m)[STEPS.index(of)] * gradient.stated(ell, m + of, along)[side]

        assert all(map(is_zero, cross(slope) - n_over_l(ell, side) * of_l(ell, m, side)))


@rests_on("n_is_l_reweighted", "orthogonality.spherical_waves", proves="V2")
def test_triples_are_orthogonal():
    """As many triples share a scalar degree ℓ and an order m as there are components.

    Scalar waves are orthogonal, so

    ‖M‖² = β_ℓ⁻², (2ℓ+1) ‖L‖² = ℓ β_(ℓ−1)⁻² + (ℓ+1) β_(ℓ+1)⁻², and N has those weights swapped.
    """
    for ell, m in [*MODES, (p, p + 1), (p, -p - 1), (sp.S.Zero, sp.S.Zero)]:
        found = [(of_l(ell + 1, m, BELOW), share(ell + 1, BELOW))]
        found += [(of_m(ell, m), 1)] if ell != 0 and exists(ell, m) else []
        found += [(of_l(ell - 1, m, ABOVE), share(ell - 1, ABOVE))] if exists(ell - 1, m) else []
        triples, lengths = sp.Matrix.hstack(*(own[0] for own in found)), [own[1] for own in found]
        assert all(map(is_zero, triples.T * METRIC * triples - sp.diag(*lengths)))
        assert len(found) == sum(exists(ell, m + step) for step in STEPS)
    below, own, above = squares = sp.symbols("below own above")  # of the scalar waves
    sides = {BELOW: below * share(p, BELOW), ABOVE: above * share(p, ABOVE)}
    of_n = sum((n_over_l(p, side) / I) ** 2 * part for side, part in sides.items())
    for kind, norm in (("L", sum(sides.values())), ("M", own), ("N", of_n)):
        assert is_zero(norm - inverse_square(kind, p, *squares))


@rests_on("triples_are_orthogonal", "jacobi_anger.rotated_direction", proves="V3")
def test_expansion():
    """Multiply the scalar expansion by p. It converges absolutely, so its terms may be regrouped.

    In each degree the scaled triples are an orthonormal basis of the components. L and N are a
    unitary mix of two of them. So the coefficient of each wave is the product of its conjugate
    triples with the scalar coefficients 4π i^ℓ′ conj Y_ℓ′^m′(conj d) p. No step needs a real d.

    That sum must be the stated 4π i^ℓ p·conj Z, degree by degree. Z_M = −i d × ∇Y/s has the triple
    of M, as x × ∇ does not see the radial factor: for real d, and so as a polynomial for all d.
    """
    mix = sp.Matrix([[1, 1], [n_over_l(p, BELOW), n_over_l(p, ABOVE)]])
    mix *= sp.diag(*(sqrt(share(p, side)) for side in (BELOW, ABOVE)))
    assert all(map(is_zero, mix * mix.H - sp.eye(2)))
    for ell, m in MODES:
        parts = [("M", None, 0, of_m(ell, m))]
        for side, shift in enumerate(SHIFTS):
            parts.append(("L", side, shift, of_l(ell, m, side)))
            parts.append(("N", side, shift, n_over_l(ell, side) * of_l(ell, m, side)))
        for kind, side, shift, triple in parts:
            factor = sp.powsimp(expansion_factor(ell) / df.expansion_factor(ell + shift))
            assert all(map(is_zero, factor.conjugate() * density(kind, ell, m, side) - triple))


@rests_on("expansion", "coefficient_bound.lemma", proves="V4")
def test_bound():
    """For a real d, the coefficient is 4π i^ℓ p·conj Z(d)/β.

    X is tangential, so the last two densities have one length. At the pole only Y_ℓ^0 = γ_ℓ^0 is
    not 0, and Σ_m |Z|² = (2ℓ+1)/4π for each kind. So no |p·conj Z| exceeds γ_ℓ^0, as in Lemma 3.3,
    whose proof goes on unchanged: transverse waves hold only M and N, pressure waves only L, and
    each of these two families is orthonormal.

    For a mix, curl/κ_s removes the pressure waves, keeps the lengths of the others' polarisations,
    and swaps M and N. div/κ_p removes the shear waves, and turns L into −u. Apply the bound, or
    Lemma 3.3, to what is left. That target has the norm β/β′ for its own β′, so β′ cancels.
    """
    at_the_pole = [of_m(p, -step)[k] ** 2 * METRIC[k, k] for k, step in enumerate(STEPS)]
    square = sp.factor(sum(at_the_pole) * df.gamma_constant(p, 0) ** 2)
    assert is_zero(square - df.addition_factor(p))
    beta, eta = sp.symbols("beta eta", positive=True)
    largest = expansion_factor(p) / I**p * sqrt(square) / beta * bound(p, beta, eta)
    assert sp.simplify(largest) == 1 - eta
