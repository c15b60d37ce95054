"""The Herglotz transform (Chapter 5). Each claim is a consequence on the modes up to a degree."""

import numpy as np

import epw
from epw import reference
from epw._checks import Array
from epw.validation.claims.common import (
    DOUBLE,
    NODE,
    Evidence,
    ball_rule,
    claim,
    context,
    deviation,
    worst,
)
from epw.validation.claims.rates import with_lower_bound

_DEGREE = 3
_WEIGHTS = (0.5, 1)
_METHOD = f"quadrature, ℓ ≤ {_DEGREE}"
_NODES = np.array([(*NODE, 3), (0, 0, 1, 0), (2.9, 5, 4, 0.5)])


def _points(kappa: float) -> Array:
    """Points with κ|x| ≤ 6, which keeps the rules small."""
    return np.array([(0.3, -0.5, 0.6), (0, 0, -0.9), (0, 0, 0)]) * min(1, 6 / kappa)


def _coefficients() -> Array:
    return np.random.default_rng(0).normal(size=2 * (_DEGREE + 1) ** 2).view(complex)


def _analysis(field: Array, nodes: Array, kappa: float) -> Array:
    """(u, φ_y), from the modal coefficients of φ_y."""
    logs = epw.log_modal_coefficient(*epw.modes(_DEGREE), nodes[:, None], kappa)
    return np.exp(logs).conj() @ field


def _transforms(kappa: float) -> list[epw.HerglotzTransform]:
    return [epw.HerglotzTransform(kappa, _DEGREE, weight_exponent=s) for s in _WEIGHTS]


@claim("Lemma 5.5", _METHOD)
def density_basis(digits: int, kappa: float) -> Evidence:
    """The a_ℓ^m are orthonormal over Y, for both weights, and are those of the Wigner matrices."""
    errors, fast_errors, modes = [], [], epw.modes(_DEGREE)
    for transform in _transforms(kappa):
        (nodes, weights), s = transform.rule(), transform.weight_exponent
        table = epw.herglotz_density(*modes, nodes[:, None], kappa, weight_exponent=s)
        errors.append(deviation((table.T * weights) @ table.conj(), np.eye(table.shape[1])))
        expected = reference.herglotz_density(
            *modes, _NODES[0], kappa, weight_exponent=s, digits=20
        )
        fast_errors.append(
            deviation(epw.herglotz_density(*modes, _NODES[0], kappa, weight_exponent=s), expected)
        )
    return Evidence(worst(errors), DOUBLE, worst(fast_errors))


@claim("Lemma 5.7", "quadrature")
def wave_as_density(digits: int, kappa: float) -> Evidence:
    """∫ |φ_y(x)|² w dy is finite and equals Σ |τ_ℓ b_ℓ^m(x)|², so that conj φ_y(x) is a density."""
    ctx, radius, ell = context(15), 0.7, np.arange(int(3 * kappa) + 70)

    def over_angles(zeta: float) -> float:
        rate = radius * ctx.sqrt(zeta * (zeta + 4 * kappa))
        return 8 * ctx.pi**2 * ctx.sinh(rate) / rate * ctx.sqrt(zeta) * ctx.exp(-zeta)

    integral = ctx.quad(over_angles, [0, 1, 10, 30, 100, 300, 1000, ctx.inf])
    series = np.sum(
        np.abs(epw.tau(ell, kappa) * epw.spherical_wave(ell, 0, (0, 0, radius), kappa)) ** 2
    )
    return Evidence(deviation(series, integral), DOUBLE)


@claim("Theorem 5.9", _METHOD)
def herglotz_transform(digits: int, kappa: float) -> Evidence:
    """T a_ℓ^m = τ_ℓ b_ℓ^m, with T the integral over Y, for both weights, and T⁻¹ undoes it.

    For the thesis's s = ½, ‖T a_ℓ^m‖ falls to 0 like ℓ^(−¼), so T has no bounded inverse. For
    s = 1 it has.
    """
    errors, fast_errors, points, (ell, m) = [], [], _points(kappa), epw.modes(_DEGREE)
    waves = np.array(reference.spherical_wave(ell, m, points[:, None], kappa, digits=20), complex)
    for transform in _transforms(kappa):
        basis, s = np.eye(len(ell)), transform.weight_exponent
        taus = np.array(reference.tau(ell, kappa, weight_exponent=s, digits=20), complex)
        integral = transform.integrate(lambda y: transform.density(basis, y), points)  # noqa: B023
        errors.append(deviation(integral, taus * waves))
        fast_errors += [
            deviation(transform(basis) / taus, basis),
            deviation(transform.inverse(basis) * taus, basis),
        ]
    seen = Evidence(worst(errors), DOUBLE, worst(fast_errors))
    return with_lower_bound(seen, kappa, lambda transform, v: transform(v), 1)


@claim("Lemma 5.10", _METHOD, kappas=(1e-3, 10))
def adjoint(digits: int, kappa: float) -> Evidence:
    """(T* u)(y) = (u, φ_y), with the product integrated over the ball.

    For the thesis's s = ½, ‖T* b_ℓ^m‖ falls to 0 like ℓ^(−¼), so T* has no bounded inverse. For
    s = 1 it has.
    """
    transform, field = epw.HerglotzTransform(kappa, _DEGREE), _coefficients()
    u, waves = (
        epw.SphericalExpansion(field, kappa),
        epw.PlaneWaves(epw.direction(_NODES, kappa), kappa, 1),
    )
    points, weights = ball_rule(int(2 * kappa) + 30, kappa)
    products = (weights * u(points)) @ waves(points).conj()
    products += (
        np.einsum("s,si,spi->p", weights, u.gradient(points), waves.gradient(points).conj())
        / kappa**2
    )
    error = deviation(transform.density(transform.adjoint(field), _NODES), products)
    return with_lower_bound(Evidence(error, DOUBLE), kappa, epw.HerglotzTransform.adjoint, 1)


@claim("Corollary 5.11", _METHOD)
def frame_operator(digits: int, kappa: float) -> Evidence:
    """S u = ∫ (u, φ_y) φ_y w dy and G v = (T v, φ_y) both multiply each mode by |τ_ℓ|².

    For the thesis's s = ½ that falls to 0 like ℓ^(−½), so neither has a bounded inverse. For s = 1
    both have.
    """
    transform, given, points = (
        epw.HerglotzTransform(kappa, _DEGREE),
        _coefficients(),
        _points(kappa),
    )
    framed = transform.integrate(lambda y: _analysis(given, y, kappa), points)
    gram = transform.project(lambda y: _analysis(transform(given), y, kappa))
    squares = np.abs(np.array(reference.tau(epw.modes(_DEGREE)[0], kappa, digits=20), complex)) ** 2
    errors = [
        deviation(framed, epw.SphericalExpansion(squares * given, kappa)(points)),
        deviation(gram, squares * given),
    ]
    fast_errors = [
        deviation(operator(given), squares * given)
        for operator in (transform.frame, transform.gram)
    ]
    seen = Evidence(worst(errors), DOUBLE, worst(fast_errors))
    return with_lower_bound(seen, kappa, epw.HerglotzTransform.frame, 2)


@claim("Theorem 5.13", _METHOD)
def continuous_frame(digits: int, kappa: float) -> Evidence:
    """The extremes of ∫ |(u, φ_y)|² w dy over ‖u‖ = 1 are τ₋² and τ₊², taken up to the degree.

    Over all degrees the least falls to 0 like ℓ^(−½) for the thesis's s = ½, so the waves are no
    frame. For s = 1 they are.
    """
    errors, fast_errors = [], []
    for transform in _transforms(kappa):
        (nodes, weights), s = transform.rule(), transform.weight_exponent
        rows = np.sqrt(weights)[:, None] * _analysis(np.eye((_DEGREE + 1) ** 2), nodes, kappa)
        bounds = np.array(reference.tau_bounds(kappa, _DEGREE, weight_exponent=s, digits=20), float)
        errors.append(deviation(np.linalg.svd(rows, compute_uv=False)[[-1, 0]], bounds))
        fast_errors.append(deviation(epw.tau_bounds(kappa, _DEGREE, weight_exponent=s) / bounds, 1))
    seen = Evidence(worst(errors), DOUBLE, worst(fast_errors))
    return with_lower_bound(seen, kappa, lambda transform, u: transform.adjoint(u) ** 2, 2)


@claim("Proposition 5.14", _METHOD)
def reproducing_kernel(digits: int, kappa: float) -> Evidence:
    """v(y) = (v, K_y), integrated over Y."""
    transform, given = epw.HerglotzTransform(kappa, _DEGREE), _coefficients()
    nodes, weights = transform.rule()
    kernel = epw.reproducing_kernel(nodes[:, None], _NODES, kappa, _DEGREE)
    error = deviation(
        (weights * transform.density(given, nodes)) @ kernel.conj(),
        transform.density(given, _NODES),
    )
    expected = reference.reproducing_kernel(_NODES[0], _NODES, kappa, _DEGREE, digits=20)
    return Evidence(
        error,
        DOUBLE,
        deviation(epw.reproducing_kernel(_NODES[0], _NODES, kappa, _DEGREE), expected),
    )


@claim("Corollary 5.15", _METHOD)
def kernel_transform(digits: int, kappa: float) -> Evidence:
    """T K_y = φ_y, with both cut at the degree, and T the integral over Y."""
    transform, points = epw.HerglotzTransform(kappa, _DEGREE), _points(kappa)
    found = transform.integrate(
        lambda y: epw.reproducing_kernel(y, _NODES[0], kappa, _DEGREE), points
    )
    wave = np.array(
        reference.modal_coefficient(*epw.modes(_DEGREE), _NODES[0], kappa, digits=20), complex
    )
    return Evidence(deviation(found, epw.SphericalExpansion(wave, kappa)(points)), DOUBLE)
