"""The spherical waves span every solution in H¹ of the unit ball (Lemma 1.3).

Let a solution u have the impedance trace ∂ₙu − iκu = Σ g_ℓ^m Y_ℓ^m. Then

    u = Σ g_ℓ^m b_ℓ^m/(κ β_ℓ (j_ℓ′(κ) − i j_ℓ(κ))).

A partial sum is a solution, and its trace is the partial sum of the trace of u. The impedance
problem is well posed, so the partial sums tend to u. Conversely each b_ℓ^m is a solution, and the
solutions are a closed space. The printed coefficient has a further γ_ℓ^m; see `misprints`.

Checked for all ℓ: that b_ℓ^m is a solution, that no denominator is 0, and the coefficient.
Argued: the passage to the limit.
Quoted: the harmonics are complete in H^(−½) of the sphere; the impedance problem is well posed in
H¹; a linear differential equation has one solution with given initial values.
"""

import sympy as sp
from sympy import I

from proofs import definitions as df
from proofs.beta import derivative, ell, j, j_next, kappa, r, x
from proofs.strength import rests_on


def coefficient(kappa, beta, value, slope):
    """That of b_ℓ^m for the trace Y_ℓ^m, from j_ℓ and its derivative at κ."""
    return 1 / (kappa * beta * (slope - I * value))


@rests_on("coefficient_bound.herglotz_density")
def test_waves_are_solutions():
    """Each b_ℓ^m is an integral of plane waves with real directions, and those are solutions."""
    point, angles = sp.Matrix(sp.symbols("x1:4")), sp.symbols("theta phi", real=True)
    wave = sp.exp(I * kappa * df.real_direction(*angles).dot(point))
    assert df.vanishes(sum(wave.diff(axis, 2) for axis in point) / wave + kappa**2)


@rests_on("beta.ladder_relations")
def test_denominator_is_not_zero():
    """j_ℓ is real, so j′ − ij = 0 needs j = j′ = 0, and then j_{ℓ+1} = 0 too.

    The ladder relations are a linear system for these two, so j_ℓ would vanish everywhere.
    """
    parts = (derivative(j) - I * j).as_real_imag()
    assert sp.Matrix(parts).jacobian([j, j_next]).det() == -1
    assert df.bessel_term(ell, 0, x).is_positive


@rests_on("waves_are_solutions", "denominator_is_not_zero", "orthogonality.harmonics", proves="1.3")
def test_trace_of_a_term():
    """The coefficient times β_ℓ j_ℓ(κr) has the impedance trace 1."""
    beta, bessel = sp.Symbol("beta", positive=True), sp.Function("j")
    wave = beta * bessel(kappa * r)
    trace = (wave.diff(r) - I * kappa * wave).subs(r, 1).doit()
    assert (
        sp.cancel(trace * coefficient(kappa, beta, bessel(kappa), bessel(kappa).diff(kappa))) == 1
    )
