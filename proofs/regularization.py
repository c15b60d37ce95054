"""The error of the truncated SVD (Proposition 2.4, Corollary 2.5), without a spurious factor.

The matrix A already holds the weights, so the part of it that the truncation drops has a norm
below ε σ_max, and nothing smaller holds in general. The printed bound has a further factor
(max w_s)^½, which tends to 0 as the rule is refined. Without it the proposition stands:

    ‖u − Tξ‖ ≤ 3 ‖u − Tμ‖ + √2 ε σ_max ‖μ‖     on the sphere.

The threshold ε₀ of Corollary 2.5 must lose the same factor, since as printed it grows without
bound with S. The rest of the corollary stands, with σ_max replaced by its supremum over S ≥ S₀.

For every rule exact to degree 2: the counterexample, checked here on turned cubes.
For a diagonal matrix of size 3: the dropped part. The SVD reduces any matrix to a diagonal one.
Quoted: the rest of the thesis's proof, which does not involve the factor.
"""

import itertools

import sympy as sp
from sympy import pi, sqrt

from proofs import definitions as df

delta, angle = sp.symbols("delta angle", positive=True)


def test_dropped_part():
    """A (1 − A_ε⁺ A) keeps exactly the dropped singular values, and no weight enters."""
    first, second, dropped = sp.symbols("sigma1:4", positive=True)
    matrix, inverse = sp.diag(first, second, dropped), sp.diag(1 / first, 1 / second, 0)
    assert matrix * (sp.eye(3) - inverse * matrix) == sp.diag(0, 0, dropped)


def test_counterexample():
    """Take two solutions with the traces Y_0^0 and δ Y_1^0, u the second one, and ε = 2δ < 1.

    The singular values are 1 and δ, so ξ = 0 and the error is δ, while μ = (0, 1) fits exactly.
    The printed bound is below δ as soon as every weight is below 1/8, as with 13 turned cubes.
    """
    corners = [sp.Matrix(signs) / sqrt(3) for signs in itertools.product((1, -1), repeat=3)]
    points = [df.rotation((0, angle, 0)) * corner for corner in corners]
    rows = [[df.polynomial_harmonic(n, 0, d) * delta**n for n in (0, 1)] for d in points]
    cubes = 13
    weight = 4 * pi / (cubes * len(points))
    assert cubes * weight * sp.Matrix(rows).H * sp.Matrix(rows) == sp.diag(1, delta**2)
    mended = sqrt(2) * 2 * delta
    assert mended * sqrt(weight) / delta < 1 < mended / delta
