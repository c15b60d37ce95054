"""The short formulas of a Trefftz method in a cavity.

On a cell's boundary, x = ∂ₙu − iηu comes in and y = −∂ₙu − iηu goes out, for a real η > 0. A wall
of admittance β has ∂ₙu − iκβu = g, with n outward. Each step states its own formula.

Checked for all values of the symbols, and all degrees j ≥ 1: the formula of each step.
Argued: the integrals over cells and faces that turn those formulas into a method and its error.
Quoted: the generating function of the Legendre polynomials; the divergence theorem.
"""

import sympy as sp
from sympy import I, exp, pi, sqrt

from proofs import definitions as df

u, slope, g, kappa, beta, gamma, z = sp.symbols("u slope g kappa beta gamma z")
eta, t = sp.symbols("eta t", positive=True)


def traces(u, slope):
    """x and y, from u and ∂ₙu."""
    return slope - I * eta * u, -slope - I * eta * u


def reflection(normal, beta):
    """Q for normal = η, and the reflection coefficient of a wave of that normal wavenumber."""
    return (normal - kappa * beta) / (normal + kappa * beta)


def edge_vector(a, q):
    """The wave vector across an edge, along it and inwards."""
    return sp.Matrix([a, q, I * sqrt(a**2 + q**2 - kappa**2)])


def disc(rho, height):
    """The integral of e^(iκR)/4πR over a disc, for each radian, at a height above its centre."""
    distance = sqrt(rho**2 + height**2)
    return (exp(I * kappa * distance) - exp(I * kappa * height)) / (4 * pi * I * kappa)


def moment_gap(j, moment):
    """m_(j−1) − m_(j+1) from m_j, where m_j is the integral of P_j(t) e^(zt) over (−1, 1)."""
    return (2 * j + 1) * moment / z


def parallelogram(a, b, c):
    """That at the corner a of a triangle: a, the adjacent midpoints and the opposite midpoint."""
    return a, (a + b) / 2, (a + c) / 2, (b + c) / 2


def green(error, dual):
    """What one side of a face adds to the error at z. Each argument is a value and its ∂ₙ."""
    return dual[0] * error[1] - error[0] * dual[1]


def weak_term(residual, value, slope):
    """A term of the weak form, for a test wave whose conjugate has this value and ∂ₙ."""
    return residual * (slope + I * eta * value) / eta


def test_impedance_wall():
    """∂ₙu − iκβu = g is x = Qy + (1 + Q)g. The factor 1 + Q = 2η/(η + κβ) is never 0."""
    (x, y), q = traces(u, slope), reflection(eta, beta)
    residual = 2 * eta / (eta + kappa * beta) * (slope - I * kappa * beta * u - g)
    assert sp.cancel(x - q * y - (1 + q) * g - residual) == 0


def test_soft_wall():
    """u = g is x = −y − 2iηg."""
    x, y = traces(u, slope)
    assert df.vanishes(x + y + 2 * I * eta * g + 2 * I * eta * (u - g))


def test_interface():
    """x = y′ and x′ = y say that u and ∇u·n are continuous. The neighbour's normal is −n."""
    other = sp.symbols("other_u other_slope")
    (x, y), (other_x, other_y) = traces(u, slope), traces(other[0], -other[1])
    assert sp.solve([x - other_y, other_x - y], other) == {other[0]: u, other[1]: slope}


def test_energy():
    """|x|² − |y|² = −4η Im(∂ₙu conj u)."""
    (x, y), flow = traces(u, slope), slope * u.conjugate()
    imaginary = (flow - flow.conjugate()) / (2 * I)
    assert df.vanishes(x * x.conjugate() - y * y.conjugate() + 4 * eta * imaginary)


def test_green_s_identity():
    """G Δe − e ΔG is a divergence. With Δe = −κ²e and ΔG = −κ²G − δ, its integral is e(z)."""
    axes = sp.symbols("x1:4")
    e, dual = (sp.Function(name)(*axes) for name in "eG")
    divergence = sum(green((e, e.diff(x)), (dual, dual.diff(x))).diff(x) for x in axes)
    assert sp.expand(divergence - sum(dual * e.diff(x, 2) - e * dual.diff(x, 2) for x in axes)) == 0


def test_error_from_an_interface():
    """Its two terms are [∂ₙu][∂ₙd]/η + η[u][d] + 2i([∂ₙu]{d} − [u]{∂ₙd}), for any test function d.

    For d = G, which has no jumps, that is −2i times what the interface adds to the error. The waves
    make the form vanish, so G may be replaced by what they leave of it.
    """
    jump, kink, d1, d2, s1, s2 = sp.symbols("jump kink d1 d2 s1 s2")  # slopes along one normal
    form = weak_term(traces(jump, kink)[0], d1, s1) + weak_term(traces(-jump, kink)[0], d2, -s2)
    products = kink * (s1 - s2) / eta + eta * jump * (d1 - d2)
    assert sp.expand(form - products - I * (kink * (d1 + d2) - jump * (s1 + s2))) == 0
    added = green((-jump, -kink), (d1, s1))  # the exact field has no jumps
    assert sp.expand(form.subs({d2: d1, s2: s1}) + 2 * I * added) == 0


def test_symmetry():
    """A cell's own terms are symmetric but for i(∂ₙu v − u ∂ₙv), whose integral over its boundary
    vanishes by Green's identity. Two cells couple by y(v) y(u)/η, and so does a wall's reflection.
    """
    v, v_slope, q = sp.symbols("v v_slope Q")
    (x, y), y_of_v = traces(u, slope), traces(v, v_slope)[1]
    own = slope * v_slope / eta + eta * u * v + I * green((u, slope), (v, v_slope))
    assert sp.expand(weak_term(x - q * y, v, v_slope) - own - q * y * y_of_v / eta) == 0
    beyond = traces(u, -slope)  # as the other cell sees the same field
    assert sp.expand(weak_term(-x, v, v_slope) - beyond[1] * y_of_v / eta) == 0


def test_error_from_a_wall():
    """Tested with G, a wall's term is again −2i times what it adds to the error."""
    e, e_slope, dual = sp.symbols("e e_slope G")
    residual, own = -(e_slope - I * kappa * beta * e), (dual, I * kappa * beta * dual)
    form = weak_term((1 + reflection(eta, beta)) * residual, *own)
    assert sp.cancel(form + 2 * I * green((e, e_slope), own)) == 0
    soft = weak_term(-2 * I * eta * -e, 0, dual)
    assert sp.cancel(soft + 2 * I * green((e, e_slope), (0, dual))) == 0


def test_edge_waves():
    """k·k = κ², for either root and in any orthonormal axes."""
    k = edge_vector(*sp.symbols("a q"))
    assert df.vanishes(k.dot(k) - kappa**2)


def test_line_of_images():
    """Above a wall at height 0, e^(−iγt) + R e^(iγt) meets its condition.

    R = 1 + 2iκβ ∫₀^∞ e^(i(κβ + γ)t) dt, a mirror image and a line of images behind it. The integral
    needs Im(κβ + γ) > 0, so that its antiderivative vanishes at infinity.
    """
    r, rate = reflection(gamma, beta), I * (kappa * beta + gamma)
    wave = exp(-I * gamma * t) + r * exp(I * gamma * t)
    assert sp.cancel((-wave.diff(t) - I * kappa * beta * wave).subs(t, 0)) == 0
    antiderivative = sp.integrate(exp(z * t), t, conds="none").subs(z, rate)
    assert sp.cancel(1 - 2 * I * kappa * beta * antiderivative.subs(t, 0) - r) == 0


def test_piston():
    """`disc` is ∫₀^ρ e^(iκR)/4πR ρ′ dρ′, with R² = ρ′² + height², for a height ≥ 0."""
    height = sp.Symbol("height", nonnegative=True)
    distance = sqrt(t**2 + height**2)
    assert disc(0, height) == 0
    assert df.vanishes(
        disc(t, height).diff(t) - exp(I * kappa * distance) / (4 * pi * distance) * t
    )


def test_legendre_moments():
    """D_j = P_(j+1) − P_(j−1) has the derivative (2j + 1)P_j, and vanishes at ±1 for j ≥ 1.

    So (D_j e^(zt))′ has the integral 0, and that is the recurrence.
    """
    s, j = sp.symbols("s j", positive=True)
    series = 1 / sqrt(1 - 2 * t * s + s**2)  # Σ P_j s^j
    differences = (1 / s - s) * series  # Σ D_j s^j, from j = −1
    assert sp.simplify(differences.diff(t) - series - 2 * s * series.diff(s)) == 0
    for end in 1, -1:
        assert sp.cancel(differences.subs(t, end) ** 2 - (1 / s + end) ** 2) == 0
    d, p = sp.Function("D")(t), sp.Symbol("P")
    derivative = (d * exp(z * t)).diff(t).subs(d.diff(t), (2 * j + 1) * p)
    assert df.vanishes(derivative - z * (moment_gap(j, p) + d) * exp(z * t))


def test_parallelograms():
    """The three cover the medial triangle three times, and the rest of the triangle once.

    In barycentric coordinates, that at a corner is where the other two are under ½. At most one
    coordinate is over ½, as their sum is 1, and the medial triangle is where none is.
    """
    s, corners, covers = sp.Symbol("s"), [sp.eye(3).col(i) for i in range(3)], []
    for i in range(3):
        start, left, right, end = parallelogram(corners[i], corners[i - 1], corners[i - 2])
        assert end - right == left - start
        point = start + s * (left - start) + t * (right - start)
        covers.append({list(point).index(x) for x in (s / 2, t / 2) if x in list(point)})
    counts = [sum(large not in small for small in covers) for large in (None, 0, 1, 2)]
    assert counts == [3, 1, 1, 1]
