"""The error of a regularised fit (Proposition 2.4, Corollary 2.5), for either solver.

Let γ = ε σ_max. The thesis's solver drops the singular values of A under γ. Tikhonov's, which
`fit` uses, minimises ‖Aξ − b‖² + γ²‖ξ‖². With c = 1 for the first and ½ for the second, any μ has

    ‖u − Tξ‖ ≤ 2 ‖u − Tμ‖ + √2 c ε σ_max ‖μ‖     on the sphere,

once the rule is fine enough. The thesis has 3 for the 2, which is true too, and a further factor
(max w_s)^½ in the last term, which is not: A already holds the weights.

Fine enough means that the rule's sum of |f|² is within a factor 2 of the integral, for all f in
the span of the traces of u and of the waves. That span has a finite dimension, so a convergent
rule gets there, for all μ and ε at once. Then σ_max is bounded too.

If no j_ℓ(κ) is 0, a solution's norm in L² of the ball is at most G times that of its trace, and
the trace's at most H times the norm of the thesis. With C_err = G max(2H, √2 c), the error in the
ball is thus at most C_err (‖u − Tμ‖ + ε σ_max ‖μ‖). Corollary 2.5 follows, with

    ε₀ = δ/(2 C_err C_stb P^λ σ_max), or 1 if that is less; σ_max is its supremum over the rules.

Checked for every singular value: the factors of both solvers, and the constants of both bounds.
Checked for all ℓ: the limits that make G and H finite.
Checked on turned cubes: the counterexample.
Argued: the reduction to one singular value; that a fine rule serves the whole span.
Quoted: the singular value decomposition.
"""

import itertools

import sympy as sp
from sympy import oo, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

delta, angle, sigma, gamma = sp.symbols("delta angle sigma gamma", positive=True)
miss, norm = sp.symbols("miss norm", positive=True)  # ‖u − Tμ‖ and ‖μ‖
u = sp.Symbol("u", nonnegative=True)


def share(solver):
    """c."""
    return {"svd": sp.S.One, "tikhonov": df.HALF}[solver]


def bound(solver, miss, gamma, norm):
    """The bound on the sphere."""
    return 2 * miss + sqrt(2) * share(solver) * gamma * norm


def largest_level(delta, error_constant, stability, sigma_max):
    """ε₀, where `stability` is C_stb P^λ."""
    return delta / (2 * error_constant * stability * sigma_max)


@rests_on()
def test_truncation():
    """The residual is ρ b, with ρ = 0 for a kept σ and 1 for a dropped one. So σρ ≤ γ."""
    dropped = gamma / (1 + u)
    assert sp.factor(share("svd") * gamma - dropped).is_nonnegative
    assert dropped.subs(u, 0) == share("svd") * gamma


@rests_on()
def test_tikhonov():
    """The minimiser leaves the residual ρ b, with 0 < ρ < 1 and σρ ≤ γ/2; equality is at σ = γ."""
    xi, b = sp.symbols("xi b", real=True)  # the real and imaginary parts separate
    (best,) = sp.solve(((sigma * xi - b) ** 2 + gamma**2 * xi**2).diff(xi), xi)
    rho = sp.factor((b - sigma * best) / b)
    assert rho.is_positive
    assert sp.factor(1 - rho).is_positive
    gap = sp.factor(share("tikhonov") * gamma - sigma * rho)
    assert gap.is_nonnegative
    assert gap.subs(sigma, gamma) == 0


@rests_on("beta.rate", "completeness.trace_of_a_term")
def test_ball_and_sphere():
    """The modes are orthogonal in all three norms, so G and H are suprema over ℓ.

    G² is that of ∫ (j_ℓ(κr)/j_ℓ(κ))² r² dr, and H that of β_ℓ |j_ℓ(κ)|. Each term is finite, and
    they tend to 0, since j_ℓ is asymptotic to the first term of its series, uniformly on [0, κ].
    """
    ell, kappa, r = sp.symbols("ell kappa r", positive=True)
    quotient = df.ratio(df.bessel_term(ell, 0, kappa * r), df.bessel_term(ell, 0, kappa))
    assert sp.limit(sp.integrate(sp.powsimp(quotient**2 * r**2), (r, 0, 1)), ell, oo) == 0
    trace = df.beta_rate(ell, kappa) * df.bessel_term(ell, 0, kappa)
    assert df.limit(trace * sqrt(ell), ell) == kappa


@rests_on("truncation", "tikhonov", "ball_and_sphere", proves="2.4")
def test_proposition():
    """ρ b = ρ (b − σμ) + ρσ μ, so ‖b − Aξ‖ ≤ ‖b − Aμ‖ + cγ ‖μ‖. The rule costs √2 each way."""
    for solver in ("svd", "tikhonov"):
        on_the_rule = sqrt(2) * miss + share(solver) * gamma * norm
        assert df.vanishes(sqrt(2) * on_the_rule - bound(solver, miss, gamma, norm))


@rests_on("proposition", proves="2.5")
def test_corollary():
    """Take a set with η = δ/(2 C_err) in Definition 2.1. Then each term gives half of δ‖u‖."""
    constant, stability = sp.symbols("C_err stability", positive=True)
    level = largest_level(delta, constant, stability, sigma)
    assert constant * (delta / (2 * constant) + level * sigma * stability).factor() == delta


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
    mended = bound("svd", 0, 2 * delta, 1)
    assert mended * sqrt(weight) / delta < 1 < mended / delta
