"""The Wigner matrices of Definition 4.8: a recurrence, the symmetries and the exponential.

Write n for the second order, c = cos θ/2, s = sin θ/2 and X(n) = √((ℓ + n)(ℓ − n + 1)). For
n ≥ |m|, d_ℓ^{m,n} = c^(n+m) s^(n−m) g_n with a polynomial g_n, and

    g_ℓ = (−1)^(ℓ−m) √C(2ℓ, ℓ + m),     X(n) g_{n−1} = (m − n cos θ) g_n − (sc)² X(n + 1) g_{n+1}.

The other entries follow from d^{m,n} = (−1)^(m−n) d^{n,m} = d^{−n,−m}. Also d_ℓ = exp(iθ J_y), as
Remark 4.9 says, which is the transpose of the matrix that is usual in physics.

Checked for all ℓ, term by term: the start, the recurrence, the symmetries and the differential
equation.
Checked up to degree 4: all of those on whole matrices, and the middle row.
Argued: that the differential equation gives the exponential, and the exponential the Fourier
series.
Quoted: a linear differential equation has one solution with given initial values; the angular
momentum J_y has the eigenvalues −ℓ, …, ℓ.
"""

import sympy as sp
from sympy import I, binomial, factorial, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, n, k, c, s = sp.symbols("ell m n k c s")
theta, phi, angle = sp.symbols("theta phi angle", real=True)


def matrix(degree, cosine=c, sine=s):
    """d_ℓ, with entry [ℓ + m, ℓ + n]."""
    orders = df.orders(degree)
    return sp.Matrix([[df.wigner_d(degree, a, b, cosine, sine) for b in orders] for a in orders])


def momentum(degree, column):
    """The entries of J_y in Remark 4.9 that lie above and below its diagonal, in one column."""
    return -df.ladder(degree, column) / (2 * I), df.ladder(degree, -column) / (2 * I)


@rests_on()
def test_start():
    """For n = ℓ only the term k = ℓ − m is left."""
    square = factorial(ell + m) * factorial(ell - m) * factorial(2 * ell)
    term = sp.powsimp(df.wigner_term(ell, m, ell, ell - m) / (-1) ** (ell - m))
    assert df.ratio(square * term**2, binomial(2 * ell, ell + m)) == 1
    assert term == 1 / (factorial(ell + m) * factorial(ell - m))


@rests_on()
def test_roots_combine():
    """With N(n) = √((ℓ + n)! (ℓ − n)!), neighbouring columns have rational coefficients:

    X(n) N(n − 1) = (ℓ − n + 1) N(n) and X(n + 1) N(n + 1) = (ℓ + n + 1) N(n).
    """
    square = factorial(ell + n) * factorial(ell - n)
    below = df.ladder(ell, n) ** 2 * square.subs(n, n - 1)
    above = df.ladder(ell, n + 1) ** 2 * square.subs(n, n + 1)
    assert df.ratio(below, (ell - n + 1) ** 2 * square) == 1
    assert df.ratio(above, (ell + n + 1) ** 2 * square) == 1


def test_recurrence():
    """sc [X(n) d^{m,n−1} + X(n + 1) d^{m,n+1}] = [(m − n) c² + (m + n) s²] d^{m,n}.

    Compare the coefficients of s^(2k+m−n). Dividing by c^(n+m) s^(n−m) gives the form for g.
    """
    assert df.cancels(
        (ell - n + 1) * df.wigner_term(ell, m, n - 1, k - 1),
        (ell + n + 1) * df.wigner_term(ell, m, n + 1, k),
        -(m - n) * df.wigner_term(ell, m, n, k),
        -(m + n) * df.wigner_term(ell, m, n, k - 1),
    )


@rests_on("roots_combine")
def test_differential_equation():
    """2 d′^{m,n} = X(n + 1) d^{m,n+1} − X(n) d^{m,n−1}, which is d′ = i d J_y.

    Compare the coefficients of s^(2k+m−n−1), using 2c′ = −s and 2s′ = c.
    """
    assert df.cancels(
        (2 * k + m - n) * df.wigner_term(ell, m, n, k),
        -(2 * (ell - k + 1) + n - m) * df.wigner_term(ell, m, n, k - 1),
        (ell - n + 1) * df.wigner_term(ell, m, n - 1, k - 1),
        -(ell + n + 1) * df.wigner_term(ell, m, n + 1, k),
    )


@rests_on("differential_equation", proves="4.9")
def test_initial_value():
    """At θ = 0 only s⁰ is left, which needs k = 0 and m = n. So d(0) = 1, and d = exp(iθ J_y).

    The entries of J_y in Remark 4.9 are those above, as X(−n) = X(n + 1). It is Hermitian, so d
    is orthogonal, and its eigenvectors give the Fourier series of the remark.
    """
    assert factorial(ell + m) * factorial(ell - m) * df.wigner_term(ell, m, m, 0) == 1
    above, below = (2 * I * entry for entry in momentum(ell, n))
    assert above == -df.ladder(ell, n)
    assert df.factor_roots(below) == df.factor_roots(df.ladder(ell, n + 1))


@rests_on()
def test_symmetries():
    """Each symmetry maps a term to one with the same powers of c and s, or with the two swapped.

    The last is d^{m,n}(θ) = (−1)^(ℓ+n) d^{−m,n}(π − θ).
    """
    term = df.wigner_term(ell, m, n, k)
    assert df.ratio(df.wigner_term(ell, n, m, k + m - n), term * (-1) ** (m - n)) == 1
    assert df.wigner_term(ell, -n, -m, k) == term
    reflected = df.wigner_term(ell, -m, n, ell + n - k)
    assert df.ratio(reflected, term * (-1) ** (ell + n - 2 * k)) == 1


def test_recurrence_builds_the_matrix():
    """The recurrence for g, run down from n = ℓ, and the symmetries give every entry."""
    for degree, order in df.modes(4):
        above, g = 0, (-1) ** (degree - order) * sqrt(binomial(2 * degree, degree + order))
        for column in range(degree, abs(order) - 1, -1):
            value, sign = (
                c ** (column + order) * s ** (column - order) * g,
                (-1) ** (column - order),
            )
            assert df.vanishes(df.wigner_d(degree, order, column, c, s) - value)
            assert df.vanishes(df.wigner_d(degree, -column, -order, c, s) - value)
            assert df.vanishes(df.wigner_d(degree, column, order, c, s) - sign * value)
            assert df.vanishes(df.wigner_d(degree, -order, -column, c, s) - sign * value)
            if column > abs(order):
                middle = order * (c**2 + s**2) - column * (c**2 - s**2)
                below = middle * g - (s * c) ** 2 * df.ladder(degree, column + 1) * above
                above, g = g, sp.expand(below / df.ladder(degree, column))


def test_exponential_of_the_angular_momentum():
    """d(0) = 1 and d′ = i d J_y with the Hermitian J_y of Remark 4.9, so d is orthogonal."""
    for degree in range(5):
        j_y = sp.zeros(2 * degree + 1)
        for order in range(-degree, degree):
            j_y[degree + order + 1, degree + order] = momentum(degree, order)[1]
            j_y[degree + order, degree + order + 1] = momentum(degree, order + 1)[0]
        d = matrix(degree)
        assert matrix(degree, 1, 0) == sp.eye(2 * degree + 1)
        slope = (c * d.diff(s) - s * d.diff(c)) / 2
        assert all(df.vanishes(entry) for entry in slope - I * d * j_y)


def test_middle_row():
    """γ_ℓ^0 D_ℓ^{0,m} = Y_ℓ^m(θ₁, θ₂). In particular d_1^{0,1} = −sin θ/√2."""
    for degree, order in df.modes(4):
        entry = df.gamma_constant(degree, 0) * df.wigner_D(degree, 0, order, (theta, phi, angle))
        assert df.vanishes(entry - df.harmonic(degree, order, theta, phi))
