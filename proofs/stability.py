"""The sampled sets are stable: our Theorems A, B and C, Conjecture 6.2 and Proposition 6.3.

docs/stability-theorem.md has the statements and the proofs, whose notation and numbers of steps
these are. With N = (L+1)² and λ = η²/4, Theorem B says that

    P ≥ 6.52 R ln(2d/δ)     gives     ‖v − Ψμ‖ ≤ η ‖v‖ and ‖μ‖ ≤ 2√N ‖v‖,

with probability 1 − δ. An operator that is diagonal is checked on one entry.

Checked for all ℓ and L: the scalar identities, inequalities and sums, with every constant.
Argued: all that concerns probability, operators and limits, in docs/stability-theorem.md.
Quoted: Lieb's concavity theorem; log and −1/t are operator monotone, and tr exp is monotone;
the inequalities of Markov, Jensen and Cauchy–Schwarz; weak convergence of empirical measures; the
median of a gamma law is under its mean; a log-concave density has an increasing hazard rate; the
central limit theorem; Stirling's formula; the tails of Poisson's law.
"""

import sympy as sp
from sympy import Rational, exp, log, oo, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, kappa, zeta, eta, delta = sp.symbols("ell kappa zeta eta delta", positive=True)
N, P, R, d, r, f, F, lam = sp.symbols("N P R d r f F lambda", positive=True)
christoffel, weight, value = sp.symbols("mu_N w v", positive=True)
L, M, s, t, u, gap = sp.symbols("L M s t u gap", nonnegative=True)
n, j = sp.symbols("n j", integer=True, nonnegative=True)

SCALE = sqrt(christoffel / P)  # of K_y in ψ_p
LAW = weight / (N * christoffel)
LEAST_F = df.HALF  # for ℓ ≤ L, at the median of f_L
Z_OF_ZETA = 1 + zeta / (2 * kappa)


def shift(eta):
    """λ."""
    return eta**2 / 4


def term_of_r(ell, f, big_f, lam):
    """Term ℓ of the numerator of R/N."""
    return (2 * ell + 1) * f / (big_f + lam)


def term_of_d(ell, big_f, lam):
    return (2 * ell + 1) * big_f / (big_f + lam)


def size(big_r, d, delta):
    """The P that suffices."""
    return Rational(652, 100) * big_r * log(2 * d / delta)


def norm_above(dimension):
    """The bound on ‖μ‖/‖v‖ in Theorems A and B."""
    return 2 * sqrt(dimension)


def norm_below(dimension, eta):
    """That in Theorem C."""
    return (1 - eta) * sqrt(dimension)


def parts_of_m(top, kappa, eta):
    """M is the sum of their ceilings."""
    return 4 * (top + kappa + 1), log(2 / eta) / log(2)


def d_above(last):
    return (last + 2) ** 2


def r_above(top, last):
    return 4 * (top + 1) * (last + 2) ** 3


def r_limit(eta):
    """The limit of R/N as L → ∞."""
    return 2 * log(1 + 4 / eta**2)


def wave_exponent(s):
    """The power of P in the bound on ‖μ‖, in Proposition 6.3."""
    return (3 - s) / 4


def is_nonnegative(expression):
    return sp.factor(expression).is_nonnegative


@rests_on("orthogonality.densities")
def test_law_of_a_mode():
    """Lemma 1 and equation (1), for f_ℓ = 2π α_ℓ² P_ℓ(x), without the weight."""
    square, legendre = sp.symbols("alpha_squared P_ell", positive=True)
    law = square * df.alpha_form(legendre)
    over_orders = square * df.addition_factor(ell) * legendre
    assert df.vanishes(8 * pi**2 * over_orders - (2 * ell + 1) * law)


@rests_on(
    "law_of_a_mode",
    "legendre_recurrences.ratio_of_degrees",
    "transform.kernel_converges",
    proves="A 6.2",
)
def test_theorem_a():
    """The integrands of Ψμ and ‖μ‖² are ṽ w K_y and N |ṽ|² w, and the cut-off gives a factor F.

    The stated bound is √2 times the limit of ‖μ‖, so it holds for large P.
    """
    coefficient = N * SCALE * value / F
    assert sp.cancel(P * coefficient * SCALE * LAW / weight * F) == value
    square = sp.cancel(P * coefficient**2 * LAW / weight * F)
    assert norm_above(N) ** 2 * value**2 == 2 * square.subs(F, LEAST_F)
    assert sp.limit(norm_above(N) / P**delta, P, oo) == 0


@rests_on("law_of_a_mode")
def test_mean_and_norm_of_a_term():
    """Steps 1 and 2, for the 2ℓ + 1 modes of one degree. There |a|² integrates to F.

    By (1), μ_N is 1 over the denominator of R/N, in the units in which Σ_m |a|² is (2ℓ + 1) f.
    """
    entry = N * (SCALE / sqrt(F + lam)) ** 2  # of X_p, over |a|²
    mean = P * entry * LAW / weight * F
    assert sp.cancel((2 * ell + 1) * mean - term_of_d(ell, F, lam)) == 0
    norm = entry * (2 * ell + 1) * f
    assert sp.cancel(P * norm - N * christoffel * term_of_r(ell, f, F, lam)) == 0


@rests_on("mean_and_norm_of_a_term", "legendre_recurrences.ratio_of_degrees")
def test_weighted_mean_increases():
    """Step 2. The derivative's numerator is a double sum; these are its terms (ℓ, k) and (k, ℓ)."""
    c, g = sp.symbols("c:2"), [sp.Function(f"g{index}")(zeta) for index in (0, 1)]
    pair = sum(c[a] * (g[a].diff(zeta) * g[1 - a] - g[a] * g[1 - a].diff(zeta)) for a in (0, 1))
    wronskian = g[0] ** 2 * (g[1] / g[0]).diff(zeta)
    assert df.vanishes(pair - (c[1] - c[0]) * wronskian)


def failure(r, d):
    """The bound of step 3 on the probability: d e^g over half of e^(θ/2)."""
    theta = log(2) / r
    g = theta - (1 - exp(-theta * r)) / r
    return 2 * d * exp(sp.expand(g - theta / 2))


@rests_on("weighted_mean_increases")
def test_markov_s_inequality_applies():
    """Step 3. The least d gives 1/r > 6 and θ/2 > 2. From there on, φ(t) − e^t/2 is positive."""
    least_d = term_of_d(0, LEAST_F, shift(sp.S.One))
    assert size(1, least_d, df.HALF) > 6
    assert 6 * log(2) / 2 > 2
    excess = exp(t) / 2 - 1 - t
    assert excess.subs(t, 2) > 0
    assert excess.diff(t).subs(t, 2) > 0
    assert excess.diff(t, 2).is_positive


@rests_on()
def test_tikhonov_s_solution():
    """Step 4, for one singular value σ of Ψ. Outside its range σ = 0, which the identity allows."""
    sigma = t
    inverse = 1 / (N * sigma**2 + lam)
    mu = N * sigma * inverse * value
    total = (value - sigma * mu) ** 2 + lam / N * mu**2
    assert sp.cancel(total - lam * inverse * value**2) == 0


@rests_on()
def test_density_against_its_integral():
    """Step 5, bounds 1 and 3. The power n adds at most n + s + 1 to Z f/F.

    The hazard rate is the derivative of −ln(1 − F), and each factor of f_ℓ is log-concave.
    """
    at_most = zeta ** (n + s + 1) / (n + s + 1)  # the integral, without e^(−ζ) ≥ e^(−Z)
    assert sp.simplify(at_most.diff(zeta) / zeta ** (n + s)) == 1
    distribution = sp.Function("F")(zeta)
    hazard = distribution.diff(zeta) / (1 - distribution)
    assert sp.cancel(-log(1 - distribution).diff(zeta) - hazard) == 0
    logarithm = log(zeta + u) + s * log(zeta) - zeta
    assert logarithm.diff(zeta, 2).is_negative


@rests_on("legendre_bounds.each_factor_is_bounded")
def test_mean_of_z():
    """Step 5, bound 4. A zero of P_ℓ gives z_j² = 1/(1 + u). Then (z f)′/f ≥ ℓ/κ − z."""
    z = Z_OF_ZETA
    of_a_factor = log(z**2 - 1 / (1 + u)).diff(zeta)
    assert is_nonnegative(of_a_factor - 1 / (kappa * z))
    slope = z.diff(zeta) + z * (ell / (kappa * z) + s / zeta - 1)
    assert is_nonnegative(slope - (ell / kappa - z))


@rests_on("mean_of_z", "legendre_recurrences.ratio_of_degrees")
def test_geometric_decay():
    """Step 5, bound 5, with Z ≤ 2L + 2. The second part of M then brings F down to λ."""
    first, further = parts_of_m(L, kappa, eta)
    z = Z_OF_ZETA.subs(zeta, 2 * L + 2)
    assert sp.cancel(first / kappa / z) == 4
    mean_of_x = 2 * (first / kappa) ** 2 - 1
    assert is_nonnegative(mean_of_x / 4 - 2 * (2 * z**2 - 1))
    assert sp.simplify(exp(-2 * log(2) * further) / shift(eta)) == 1


def total(polynomial):
    """The sum of a polynomial in ℓ up to M, and beyond with the factors 4^(−j)."""
    last = sp.Symbol("last", integer=True, nonnegative=True)
    head = sp.summation(polynomial.subs(ell, n), (n, 0, last)).subs(last, M)
    tail, series = 0, t / (1 - t)  # Σ j^k t^j over j ≥ 1, for k = 0 first
    for coefficient in reversed(sp.Poly(polynomial.subs(ell, M + j), j).all_coeffs()):
        tail += coefficient * series.subs(t, Rational(1, 4))
        series = t * series.diff(t)
    return sp.expand(head + tail)


@rests_on("geometric_decay", "density_against_its_integral")
def test_polynomial_bounds():
    """The end of step 5. Each stated constant is the leading one, rounded up."""
    of_d = total(2 * ell + 1)
    assert sp.expand(d_above(M) - of_d).is_positive
    assert sp.LC(of_d, M) == sp.LC(d_above(M), M)
    numerator = total((2 * ell + 1) * (2 * ell + 2))
    assert sp.expand(sp.LC(numerator, M) * (M + 2) ** 3 - numerator).is_positive
    assert is_nonnegative(L + 1 - (L + 1) ** 2 / (2 * L + 1))
    constant = sp.LC(numerator, M) / (log(2) / 2)
    assert r_above(L, M) == sp.ceiling(constant) * (L + 1) * (M + 2) ** 3


@rests_on("alpha_tau_rates.alpha_rate")
def test_limit_at_high_degree():
    """Step 6: the gamma density that f_ℓ approaches, and the two integrals."""
    z, power = Z_OF_ZETA, 2 * ell
    integral = exp(2 * kappa) * (2 * kappa) ** -power  # without Γ(2ℓ + s + 1)
    found = z**power * exp(-zeta) / integral
    stated = (zeta + 2 * kappa) ** power * exp(-zeta - 2 * kappa)
    assert sp.simplify(sp.expand_power_base(found.subs(z, sp.factor(z))) / stated) == 1
    normal = sp.Symbol("Phi", positive=True)
    numerator = sp.integrate(1 / (normal + lam), (normal, 0, 1)).subs(lam, shift(eta))
    assert sp.simplify(exp(numerator / df.HALF - r_limit(eta))) == 1


@rests_on(
    "markov_s_inequality_applies",
    "tikhonov_s_solution",
    "polynomial_bounds",
    "limit_at_high_degree",
    proves="B",
)
def test_theorem_b():
    """The stated size makes the failure 2d (δ/2d)^c, where c is 1 but for rounding 6.52 up.

    Otherwise the sum in step 4 is at most 2λ/F, which bounds both of its terms. Last, P ≥ 4N.
    """
    probability = failure(r, d).subs(r, R / size(R, d, delta))
    power = sp.simplify(sp.expand_log(log(probability / (2 * d)) / log(delta / (2 * d))))
    assert 1 <= power < Rational(1001, 1000)
    both_terms = 2 * shift(eta) / LEAST_F
    assert both_terms == eta**2
    assert sqrt(both_terms * N / shift(eta)) == norm_above(N)
    assert 6 * N / (1 + shift(sp.S.One)) / norm_above(N) ** 2 > 1


@rests_on("transform.kernel_converges", proves="C")
def test_theorem_c():
    """The P vectors have the squared norm 1 in all, on N modes. So one mode has at most 1/N."""
    least_row = sqrt(P * SCALE**2 / christoffel / N)
    assert df.vanishes(norm_below(N, eta) * least_row - (1 - eta))


@rests_on(
    "theorem_b",
    "transform.waves_are_images_of_the_kernel",
    "alpha_tau_rates.tau_rate",
    "regularization.corollary",
    proves="6.3",
)
def test_waves_are_stable():
    """The least |τ_ℓ| up to L = √N − 1 falls at the rate of τ_L, and P ≥ 4N."""
    least, largest = sp.symbols("tau_least tau_plus", positive=True)
    assert eta / 2 + largest * (eta * least / (2 * largest)) / least == eta
    norm = norm_above(N) / df.tau_rate(sqrt(N), kappa, s)
    assert not sp.simplify(norm / N ** wave_exponent(s)).has(N)
