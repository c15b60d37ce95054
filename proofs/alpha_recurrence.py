"""A recurrence in the degree for α_ℓ, which costs a few operations for each ℓ.

With x = 2z² − 1 and z = 1 + ζ/2κ, let N_ℓ^k = ∫ ζ^k P_ℓ(x) ζ^s e^(−ζ) dζ, so that α_ℓ⁻² = 2π N_ℓ^0.
Then `definitions.next_moments` gives N^0, N^1 and N^2 at degree ℓ + 1 from those at ℓ and ℓ − 1.
It starts from N_0^k = Γ(s + k + 1), and from zeros for P_{−1}.

Checked for all ℓ and s > −1: that four vanishing integrals give the recurrence.
Checked up to degree 4: that it gives the double sum of `alpha`.
Argued: that those integrals vanish.
Quoted: nothing.
"""

import sympy as sp

from proofs import definitions as df
from proofs.alpha import inverse_square, kappa, s, shape, z, zeta
from proofs.strength import rests_on

ell = sp.Symbol("ell")


@rests_on(
    "orthogonality.densities",
    "legendre_recurrences.same_order",
    "legendre_recurrences.raising_the_order",
)
def test_recurrence():
    """Four integrands have the integral 0, which fixes the new moments and eliminates N_ℓ^3.

    Two are Bonnet's recurrence times 1 and ζ. Two are the derivatives of ζ Q and ζ² Q times the
    weight, where Q = P_{ℓ+1} − P_{ℓ−1} has dQ/dx = (2ℓ + 1) P_ℓ; they vanish at both ends.
    """
    last, here, after = polynomials = sp.symbols("last here after")
    moments = {p: sp.symbols(f"{p}:4") for p in polynomials}
    x, weight = 2 * z**2 - 1, zeta**s * sp.exp(-zeta)

    def integral(integrand):
        parts = ((p, sp.Poly(sp.expand(integrand).coeff(p), zeta)) for p in polynomials)
        return sum(value * moments[p][k] for p, part in parts for (k,), value in part.terms())

    bonnet = (ell + 1) * after - (2 * ell + 1) * x * here + ell * last
    zeros = [integral(bonnet), integral(zeta * bonnet)]
    for power in (zeta, zeta**2):
        slope = sp.simplify((power * weight).diff(zeta) / weight)
        zeros.append(integral(slope * (after - last) + power * (2 * ell + 1) * here * x.diff(zeta)))
    (solution,) = sp.linsolve(zeros, [*moments[after][:3], moments[here][3]])
    stated = df.next_moments(ell, kappa, s, moments[last][:3], moments[here][:3])
    assert [sp.cancel(a - b) for a, b in zip(stated, solution[:3], strict=True)] == [0, 0, 0]


def test_first_degrees():
    """In units of Γ(s + 1)."""
    last, here = (0, 0, 0), [sp.rf(shape, k) for k in range(3)]
    for degree in range(5):
        assert df.vanishes(2 * sp.pi * here[0] - inverse_square(degree))
        last, here = here, [*map(sp.expand, df.next_moments(degree, kappa, s, last, here))]
