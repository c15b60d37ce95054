"""Vector spherical waves: their norms, the expansion in them, and the bound (our V2 to V4).

With u = j_ℓ(κr) Y_ℓ^m and s = √(ℓ(ℓ+1)), let L = ∇u/κ, M = −i x × ∇u/s and N = curl M/κ. A vector
is written (v_z, v_x + i v_y, v_x − i v_y). In each of the three waves these components are sums of
scalar waves of the orders m, m + 1 and m − 1, so a wave is a triple of numbers for each degree.

For all ℓ and m: N from M, the norms, the expansion for a complex direction, and the bound.
Up to degree 3: the triple of M, by differentiating.
Quoted: −i x × ∇ acts on Y_ℓ^m as the angular momentum; a sum over all m of |Z_ℓ^m(d)|² does not
depend on the real d; Cauchy–Schwarz.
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


def is_zero(expression):
    return sp.factor(sp.expand(df.factor_roots(expression))) == 0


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


@rests_on("gradient.coefficients")
def test_n_is_l_reweighted():
    """(curl v)_z = (∂₋v₊ − ∂₊v₋)/2i and (curl v)_± = ±i (∂_z v_± − ∂_± v_z), in each degree."""
    for (ell, m), side in itertools.product(MODES, (BELOW, ABOVE)):

        def slope(of, along, ell=ell, m=m, side=side):
            return of_m(ell, m)[STEPS.index(of)] * gradient.stated(ell, m + of, along)[side]

        curl = [(slope(1, -1) - slope(-1, 1)) / (2 * I)]
        curl += [sign * I * (slope(sign, 0) - slope(0, sign)) for sign in (1, -1)]
        assert all(map(is_zero, sp.Matrix(curl) - n_over_l(ell, side) * of_l(ell, m, side)))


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
    for side in (BELOW, ABOVE):
        assert is_zero((n_over_l(p, side) / I) ** 2 * share(p, side) - share(p, 1 - side))


@rests_on("triples_are_orthogonal", "jacobi_anger.rotated_direction", proves="V3")
def test_expansion():
    """Multiply the scalar expansion by p. It converges absolutely, so its terms may be regrouped.

    In each degree the scaled triples are an orthonormal basis of the components. L and N are a
    unitary mix of two of them. So the coefficient of each wave is the product of its conjugate
    triples with the scalar coefficients 4π i^ℓ′ conj Y_ℓ′^m′(conj d) p. No step needs a real d.

    That sum of harmonics is the wave's Herglotz density Z. On densities, ∇/κ acts as i d, and x × ∇
    as d × ∇. So Z is i d Y, X = −i d × ∇Y/s or i d × X for real d, and as a polynomial for all d.
    """
    mix = sp.Matrix([[1, 1], [n_over_l(p, BELOW), n_over_l(p, ABOVE)]])
    mix *= sp.diag(*(sqrt(share(p, side)) for side in (BELOW, ABOVE)))
    assert all(map(is_zero, mix * mix.H - sp.eye(2)))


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
    assert is_zero(sum(at_the_pole) * df.gamma_constant(p, 0) ** 2 - (2 * p + 1) / (4 * pi))
