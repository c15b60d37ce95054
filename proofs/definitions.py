"""Definitions that the derivations share, and the means of checking an identity exactly.

The derivations look these names up when they run, so that a fault planted here reaches them all.
Throughout, P_ℓ^(m) is the m-th derivative of the Legendre polynomial, and z = cosh t.
"""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import I, binomial, cos, exp, factorial, gamma, pi, sin, sqrt

Exact = sp.Expr | int
Vector = Sequence[Exact] | sp.Matrix

HALF = sp.Rational(1, 2)


def orders(ell: int) -> range:
    """The orders −ℓ, …, ℓ."""
    return range(-ell, ell + 1)


def modes(max_degree: int, *, negative: bool = True) -> Iterator[tuple[int, int]]:
    """Every pair (ℓ, m) up to a degree, with or without the negative orders."""
    for ell in range(max_degree + 1):
        for m in range(-ell if negative else 0, ell + 1):
            yield ell, m


# Checking


def expand(expression: Exact) -> sp.Expr:
    """A polynomial in symbols and in their circular and hyperbolic functions, multiplied out."""
    expression = sp.sympify(expression)
    functions = expression.atoms(sin, cos, sp.sinh, sp.cosh)
    return sp.expand(expression.xreplace({f: f.rewrite(exp) for f in functions}))


def vanishes(expression: Exact) -> bool:
    """Whether such a polynomial is identically zero."""
    return expand(expression) == 0


def factor_roots(expression: sp.Expr) -> sp.Expr:
    """Factor what is under each root, so that positive factors split off and can cancel."""
    roots = [power for power in expression.atoms(sp.Pow) if not power.exp.is_integer]
    return expression.xreplace({root: sp.factor(root.base) ** root.exp for root in roots})


def ratio(numerator: Exact, denominator: Exact) -> sp.Expr:
    """The quotient of two products of powers and factorials, reduced by Γ(x + 1) = x Γ(x)."""
    quotient = (sp.sympify(numerator) / denominator).rewrite(gamma)
    quotient = quotient.replace(gamma, lambda x: sp.expand_func(gamma(sp.expand(x))))
    return sp.factor(sp.powsimp(quotient))


def cancels(*terms: Exact) -> bool:
    """Whether terms with rational ratios sum to zero, identically in their symbols.

    As 1/Γ is entire, the identity extends to the ends of a sum, where 1/n! = 0 for n < 0.
    """
    return sp.cancel(sum(ratio(term, terms[0]) for term in terms)) == 0


def limit(expression: sp.Expr, ell: sp.Symbol) -> sp.Expr:
    """The limit as ℓ → ∞ of a positive product of powers and factorials, by Stirling's formula."""

    def stirling(x: sp.Expr) -> sp.Expr:
        return sqrt(2 * pi) * x ** (x - HALF) * exp(-x) if x.has(ell) else gamma(x)

    product = expression.rewrite(gamma).replace(gamma, stirling)
    logarithm = sp.expand(sp.expand_log(sp.log(product), force=True))
    constant, rest = logarithm.as_independent(ell, as_Add=True)
    return sp.simplify(exp(sp.expand(constant + sp.limit(rest, ell, sp.oo))))


# Bessel functions


def bessel_term(ell: Exact, k: Exact, x: Exact) -> sp.Expr:
    """Term k of the power series of j_ℓ(x)."""
    scale = sqrt(pi) / 2 ** (ell + 2 * k + sp.S.One)
    return scale * (-1) ** k * x ** (ell + 2 * k) / (factorial(k) * gamma(ell + k + 3 * HALF))


def beta_integrand(ell: Exact, x: Exact, j: Exact, slope: Exact) -> sp.Expr:
    """κ³ β_ℓ⁻² is its integral over 0 < x < κ, for j = j_ℓ(x) and slope = j_ℓ′(x)."""
    return x**2 * j**2 + x**2 * slope**2 + ell * (ell + 1) * j**2


def beta_form(ell: Exact, kappa: Exact, j: Exact, j_next: Exact) -> sp.Expr:
    """β_ℓ⁻² in terms of j = j_ℓ(κ) and j_next = j_{ℓ+1}(κ)."""
    return (1 + ell / kappa**2) * j**2 + j_next**2 - (2 * ell + 2) / kappa * j * j_next


def beta_rate(ell: Exact, kappa: Exact) -> sp.Expr:
    """The asymptote of β_ℓ."""
    return 2 * sqrt(2) * kappa * (2 / (sp.E * kappa)) ** ell * ell ** (ell + HALF)


# Legendre functions and harmonics


def gamma_constant(ell: Exact, m: Exact) -> sp.Expr:
    """γ_ℓ^m, which gives Y_ℓ^m the norm 1."""
    return sqrt((2 * ell + 1) * factorial(ell - m) / factorial(ell + m) / 4) / sqrt(pi)


def addition_factor(ell: Exact) -> sp.Expr:
    """The factor of P_ℓ in the addition theorem."""
    return (2 * ell + 1) / (4 * pi)


def rodrigues(ell: int, m: int, w: Exact) -> sp.Expr:
    """Derivative ℓ + m of (w² − 1)^ℓ / (2^ℓ ℓ!), which is P_ℓ^(m)(w) for m ≥ 0.

    For m < 0 it is divided by its factor (w² − 1)^|m|, so that a root's power is always |m|.
    """
    x = sp.Dummy("x")
    square = sp.Poly(x**2 - 1, x)
    derivative = (square**ell).diff((x, ell + m)).exquo(square ** max(-m, 0))
    return derivative.as_expr().xreplace({x: sp.sympify(w)}) / (2**ell * factorial(ell))


def derivative_at_one(ell: Exact, m: Exact) -> sp.Expr:
    """P_ℓ^(m)(1)."""
    return factorial(ell + m) / (2**m * factorial(m) * factorial(ell - m))


def branch_root(w: Exact) -> sp.Expr:
    """The thesis's (w² − 1)^½, which is cut along (−1, 1) only."""
    return sqrt(w + 1) * sqrt(w - 1)


def legendre(ell: int, m: int, w: Exact) -> sp.Expr:
    """The associated Legendre function P_ℓ^m(w), for complex w."""
    return branch_root(w) ** abs(m) * rodrigues(ell, m, w)


def ferrers(ell: int, m: int, theta: Exact) -> sp.Expr:
    """The Ferrers function at cos θ, for θ in [0, π], with the Condon–Shortley sign."""
    sign = (-1) ** m if m > 0 else 1  # For m < 0, turning w² − 1 into sin² θ cancels the sign.
    return sign * sin(theta) ** abs(m) * rodrigues(ell, m, cos(theta))


def harmonic(ell: int, m: int, theta: Exact, phi: Exact) -> sp.Expr:
    """Y_ℓ^m at a real direction."""
    return gamma_constant(ell, m) * exp(I * m * phi) * ferrers(ell, m, theta)


def upward_harmonic(ell: int, m: int, t: Exact) -> sp.Expr:
    """Y_ℓ^m at the upward complex direction, as the thesis defines it: γ_ℓ^m i^(−m) P_ℓ^m(z)."""
    value = sp.sinh(t) ** abs(m) * rodrigues(ell, m, sp.cosh(t))
    return gamma_constant(ell, m) * I ** (-m) * value


def polynomial_harmonic(ell: int, m: int, d: Vector) -> sp.Expr:
    """Y_ℓ^m as a polynomial in a direction with d·d = 1, and zero for |m| > ℓ."""
    if abs(m) > ell:
        return sp.S.Zero
    base = -(d[0] + I * d[1]) if m >= 0 else d[0] - I * d[1]
    return gamma_constant(ell, abs(m)) * sp.expand(base) ** abs(m) * rodrigues(ell, abs(m), d[2])


def coupling(ell: Exact, m: Exact, step: int) -> tuple[sp.Expr, sp.Expr]:
    """The pair (a, b) in d_step Y_ℓ^m = a Y_{ℓ−1}^{m+step} + b Y_{ℓ+1}^{m+step}.

    Here d_step is d₃ for step 0, and d₁ ± i d₂ for step ±1.
    """
    below, above = sqrt(2 * ell - 1) * sqrt(2 * ell + 1), sqrt(2 * ell + 1) * sqrt(2 * ell + 3)
    if step == 0:
        return sqrt((ell - m) * (ell + m)) / below, sqrt((ell + 1 - m) * (ell + 1 + m)) / above
    down, up = ell - step * m, ell + step * m
    return step * sqrt(down * (down - 1)) / below, -step * sqrt((up + 1) * (up + 2)) / above


# Directions and Wigner matrices


def real_direction(theta: Exact, phi: Exact) -> sp.Matrix:
    """The unit vector of polar angle θ and azimuth φ."""
    return sp.Matrix([sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)])


def rotation(angles: Vector) -> sp.Matrix:
    """R_z(θ₂) R_y(θ₁) R_z(θ₃) (Definition 4.1)."""
    return sp.rot_ccw_axis3(angles[1]) * sp.rot_ccw_axis2(angles[0]) * sp.rot_ccw_axis3(angles[2])


def direction(angles: Vector, t: Exact) -> sp.Matrix:
    """The complex direction d(y): the upward one, (i sinh t, 0, cosh t), rotated."""
    return rotation(angles) * sp.Matrix([I * sp.sinh(t), 0, sp.cosh(t)])


def ladder(ell: Exact, m: Exact) -> sp.Expr:
    """X(m) of Remark 4.9."""
    return sqrt((ell + m) * (ell - m + 1))


def wigner_term(ell: Exact, m: Exact, n: Exact, k: Exact) -> sp.Expr:
    """The coefficient of term k of d_ℓ^{m,n}, without the square root that all terms share."""
    counts = (ell - m - k, ell + n - k, k + m - n, k)
    return (-1) ** k / sp.prod(factorial(count) for count in counts)


def wigner_d(ell: int, m: int, n: int, c: Exact, s: Exact) -> sp.Expr:
    """d_ℓ^{m,n}(θ) of Definition 4.8, with c = cos θ/2 and s = sin θ/2; zero for |n| > ℓ."""
    if abs(n) > ell:
        return sp.S.Zero
    root = sqrt(sp.prod(factorial(ell + order) for order in (m, -m, n, -n)))
    return root * sum(
        wigner_term(ell, m, n, k) * c ** (2 * (ell - k) + n - m) * s ** (2 * k + m - n)
        for k in range(max(0, n - m), min(ell - m, ell + n) + 1)
    )


def wigner_phase(m: Exact, n: Exact, angles: Vector) -> sp.Expr:
    """D_ℓ^{m,n} over d_ℓ^{m,n}."""
    return exp(I * (n * angles[1] + m * angles[2]))


def wigner_D(ell: int, m: int, n: int, angles: Vector) -> sp.Expr:
    """D_ℓ^{m,n} of Definition 4.8."""
    half = HALF * angles[0]
    return wigner_phase(m, n, angles) * wigner_d(ell, m, n, cos(half), sin(half))


def density(ell: int, m: int, angles: Vector, t: Exact) -> sp.Expr:
    """The Herglotz density before normalisation, ã_ℓ^m (Definition 5.1)."""
    return sum(
        wigner_D(ell, n, m, angles) * sp.conjugate(upward_harmonic(ell, n, t)) for n in orders(ell)
    )


# The expansion of a plane wave


def expansion_factor(ell: Exact) -> sp.Expr:
    """The factor of j_ℓ(κ|x|) conj(Y_ℓ^m(conj d)) Y_ℓ^m(x/|x|) in Theorem 4.7."""
    return 4 * pi * I**ell


def modal_coefficient(ell: Exact, density: Exact, beta: Exact) -> sp.Expr:
    """The coefficient of b_ℓ^m in Proposition 4.10, from ã_ℓ^m(y) and β_ℓ."""
    return 4 * pi * I**ell * sp.conjugate(density) / beta


# The normalisation of the densities, for the weight sin θ₁ ζ^s e^(−ζ)


def alpha_form(integral: Exact) -> sp.Expr:
    """α_ℓ⁻², from the integral of P_ℓ(2z² − 1) ζ^s e^(−ζ)."""
    return 2 * pi * integral


def alpha_term(ell: Exact, j: Exact, i: Exact, kappa: Exact, s: Exact) -> sp.Expr:
    """Term (j, i) of the double sum for α_ℓ⁻², where 0 ≤ i ≤ j ≤ ℓ."""
    count = binomial(ell, j) * binomial(ell + j, j) * binomial(j, i)
    return 2 * pi * count * kappa**-j * (4 * kappa) ** -i * gamma(i + j + s + 1)


def alpha_rate(ell: Exact, kappa: Exact, s: Exact) -> sp.Expr:
    """The asymptote of α_ℓ."""
    constant = exp(-kappa) / (2 ** (1 + HALF * s) * sqrt(pi))
    return constant * (sp.E * kappa / 2) ** ell * ell ** (-ell - HALF * s)


def next_moments(ell: Exact, kappa: Exact, s: Exact, last: Vector, here: Vector) -> Vector:
    """∫ ζ^k P_{ℓ+1}(2z² − 1) ζ^s e^(−ζ) dζ for k = 0, 1, 2, from the same at ℓ − 1 and at ℓ."""
    n, slope = 2 * ell + 1, 2 * here[1] / kappa
    a = (n * (here[0] + slope + here[2] / (2 * kappa**2)) - ell * last[0]) / (ell + 1)
    b = last[1] + (s + 1) * (a - last[0]) + n * (slope + here[2] / kappa**2)
    curvature = (ell + 1) * b + ell * last[1] - n * (here[1] + here[2] / kappa)
    return a, b, last[2] + (s + 2) * (b - last[1]) + 2 * curvature


# The factors of the Herglotz transform


def tau(ell: Exact, alpha: Exact, beta: Exact) -> sp.Expr:
    """τ_ℓ in terms of α_ℓ and β_ℓ."""
    return 4 * pi * I**ell / (alpha * beta)


def tau_rate(ell: Exact, kappa: Exact, s: Exact) -> sp.Expr:
    """The asymptote of |τ_ℓ|."""
    return 2 ** (HALF * (3 + s)) * pi ** (3 * HALF) * exp(kappa) / kappa * ell ** (HALF * (s - 1))


def tau_above(ell: Exact, kappa: Exact, s: Exact) -> sp.Expr:
    """An upper bound on |τ_ℓ|, for ℓ ≥ 2κ² and 0 ≤ s ≤ 1."""
    return 4 * pi ** (3 * HALF) * exp(kappa) / kappa * (2 * ell + 1) ** (HALF * (s - 1))


def tau_below(ell: Exact, kappa: Exact) -> sp.Expr:
    """A lower bound on |τ_ℓ|, for ℓ ≥ 2κ² and s = 1."""
    root = sqrt(2 * ell * (2 * ell + 1 - 2 * kappa - 2 * kappa**2))
    return tau_above(ell, kappa, 1) * root / (2 * ell + 1) * (1 - kappa**2 / (4 * ell + 6))
