"""The incomplete gamma function of half-integer shape as a finite sum of positive terms.

For x ≥ 0 and n = 0, 1, …, with erfcx(y) = e^(y²) erfc(y),

    e^x Γ(n + ½, x)/Γ(n + ½) = erfcx(√x) + Σ_{k<n} x^(k+½)/Γ(k + 3/2).

Q(a, x) = Γ(a, x)/Γ(a) is fixed by Q(a, 0) = 1 and ∂Q/∂x = −x^(a−1) e^(−x)/Γ(a).

Checked for all n: the start and the step.
Checked up to n = 6: the sum, against SymPy's own incomplete gamma function.
Argued: the induction.
Quoted: nothing.
"""

import sympy as sp
from sympy import erfc, exp, gamma, sqrt

from proofs import definitions as df

x, a = sp.symbols("x a", positive=True)


def slope(shape):
    """∂Q(shape, x)/∂x."""
    return -(x ** (shape - 1)) * exp(-x) / gamma(shape)


def term(shape):
    """e^x (Q(shape + 1, x) − Q(shape, x))."""
    return x**shape / gamma(shape + 1)


def test_start():
    """Q(½, x) = erfc(√x): the two have the same derivative, and the same value at 0."""
    assert df.vanishes(erfc(sqrt(x)).diff(x) - slope(df.HALF))
    assert erfc(0) == 1


def test_step():
    """Q(a + 1, x) − Q(a, x) = x^a e^(−x)/Γ(a + 1), for the same reason."""
    assert df.cancels(slope(a + 1), -slope(a), -term(a).diff(x) * exp(-x), term(a) * exp(-x))
    assert term(a).subs(x, 0) == 0


def test_sum():
    """Adding the steps at a = ½, …, n − ½ gives the formula."""
    for n in range(7):
        right = exp(x) * erfc(sqrt(x)) + sum(term(k + df.HALF) for k in range(n))
        assert df.vanishes(exp(x) * sp.uppergamma(n + df.HALF, x) / gamma(n + df.HALF) - right)
