"""Herglotz densities, their norms α_ℓ, the factors τ_ℓ and the reproducing kernel."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from epw import _checks
from epw.reference import _arguments, _integrals, _orders, _sums, _work
from epw.reference._arguments import Vector
from epw.reference._precision import Context, Number, evaluate, guarded, logarithm
from epw.reference._waves import height

MAX_SUMMED_DEGREE = 2_000
MAX_KERNEL_DEGREE = 300
_ROUGH_BITS = 20


def _approximate_alpha(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    upper = _integrals.upper_gammas(ctx, ell, 2 * kappa)[ell]
    return _integrals.approximate_alpha(ctx, ell, kappa, upper)


def _tau(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    norms = _integrals.alpha(ctx, ell, kappa, s) * _sums.beta(ctx, ell, kappa)
    return 4 * ctx.pi * ctx.i_power(ell) / norms


@lru_cache(maxsize=8192)
def _modulus(ctx: Context, bits: int, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """|τ_ℓ|, to within a few units of so many bits."""
    with ctx.workprec(bits):
        alpha = _integrals.alpha(ctx, ell, kappa, s)
    with ctx.workprec(bits + 32):
        return 4 * ctx.pi / (alpha * _sums.beta(ctx, ell, kappa))


def _bounds(ctx: Context, kappa: Fraction, top: int, s: Fraction) -> list[Number]:
    """Rough values rule out most degrees, and only the rest are made finer."""
    # For κ ≫ ℓ² the degrees differ only by about ℓ²/κ, so fewer bits would rule out none.
    bits = min(_ROUGH_BITS + int(kappa / (top + 1) ** 2).bit_length(), ctx.prec)
    degrees = list(range(top + 1))
    while True:
        with ctx.workprec(bits):
            # β_ℓ turns with κ as a phase does, so κ is needed absolutely.
            near = int(kappa) + ctx.shortened(kappa % 1), ctx.shortened(s + 1) - 1
            work = _integrals.alpha_work(ctx, degrees, *near)
            work += _work.quotients(50 * len(degrees), int(kappa).bit_length() + bits)
        _work.require(work, "max_degree, digits or kappa")
        moduli = {ell: _modulus(ctx, bits, ell, *near) for ell in degrees}
        least, greatest = min(moduli.values()), max(moduli.values())
        if bits == ctx.prec:
            return [least, greatest]
        margin = 1 + ctx.ldexp(1, 8 - bits)  # many times the error of two values
        degrees = [ell for ell, x in moduli.items() if not least * margin < x < greatest / margin]
        bits = min(3 * bits, ctx.prec)


def alpha(
    ell: Any, kappa: Any, *, weight_exponent: Any = 0.5, approximate: bool = False, digits: int = 50
) -> Any:
    """α_ℓ, which normalises the Herglotz densities, for κ > 0 and s = weight_exponent > −1:

        α_ℓ⁻² = 8π²/(2ℓ+1) ∫₀^∞ Σ_m (γ_ℓ^m P_ℓ^m(1 + ζ/2κ))² ζ^s e^(−ζ) dζ

    With `approximate`, for s = ½ only, it is the substitute of Section 6.3:

        α_ℓ⁻² ≈ 2√π e^(2κ) Γ(ℓ+½) Γ(2ℓ+3/2, 2κ) / (ℓ! κ^(2ℓ))

    >>> from mpmath import nstr
    >>> nstr(alpha(800, 6), 12)
    '5.12710832935e-1598'
    """
    return evaluate(
        _approximate_alpha if approximate else _integrals.alpha,
        digits,
        ell=_checks.degrees(ell),
        kappa=_arguments.kappas(kappa),
        weight_exponent=_arguments.weight_exponent(weight_exponent, approximate),
    )


def log_alpha(
    ell: Any, kappa: Any, *, weight_exponent: Any = 0.5, approximate: bool = False, digits: int = 50
) -> Any:
    """The natural logarithm of `alpha`, on the same domain.

    >>> round(float(log_alpha(0, 500)), 14)
    -0.85854741438705
    """
    kernel = _approximate_alpha if approximate else _integrals.alpha
    return evaluate(
        lambda ctx, *arguments: logarithm(ctx, kernel, *arguments),
        digits,
        ell=_checks.degrees(ell),
        kappa=_arguments.kappas(kappa),
        weight_exponent=_arguments.weight_exponent(weight_exponent, approximate),
    )


def tau(ell: Any, kappa: Any, *, weight_exponent: Any = 0.5, digits: int = 50) -> Any:
    """τ_ℓ = 4π i^ℓ / (α_ℓ β_ℓ), for κ > 0 and weight_exponent > −1.

    >>> from mpmath import nstr
    >>> nstr(tau(6, 6), 12)
    '(-51.9299009357 + 0.0j)'
    """
    ell, kappa = _checks.degrees(ell), _arguments.kappas(kappa)
    s = _arguments.weight_exponent(weight_exponent)
    return evaluate(_tau, digits, ell=ell, kappa=kappa, weight_exponent=s)


def tau_bounds(
    kappa: Any, max_degree: Any, *, weight_exponent: Any = 0.5, digits: int = 50
) -> tuple[Any, Any]:
    """The least and the greatest |τ_ℓ| over ℓ ≤ max_degree ≤ 2000.

    >>> [round(float(bound), 6) for bound in tau_bounds(6, 6)]
    [4.936846, 51.929901]
    """
    bounds = evaluate(
        _bounds,
        digits,
        tuple,
        kappa=_arguments.kappas(kappa),
        max_degree=_arguments.degrees(max_degree, "max_degree", MAX_SUMMED_DEGREE),
        weight_exponent=_arguments.weight_exponent(weight_exponent),
    )
    return bounds if isinstance(bounds, tuple) else np.frompyfunc(tuple, 1, 2)(bounds)


def herglotz_density(
    ell: Any, m: Any, nodes: Any, kappa: Any, *, weight_exponent: Any = 0.5, digits: int = 50
) -> Any:
    """a_ℓ^m(y) = α_ℓ Σ_n D_ℓ^{n,m}(θ) γ_ℓ^n i^n P_ℓ^n(1 + ζ/2κ), for |m| ≤ ℓ (Definition 5.1).

    The nodes y = (θ₁, θ₂, θ₃, ζ) have shape (..., 4), any real angles and ζ ≥ 0.

    >>> from mpmath import nstr
    >>> nstr(herglotz_density(0, 0, (1, 2, 3, 4), 6), 10)  # α₀/√(4π)
    '(0.1195453433 + 0.0j)'
    """

    def kernel(ctx: Context, ell: int, m: int, y: Vector, kappa: Fraction, s: Fraction) -> Number:
        norm = _integrals.alpha(ctx, ell, kappa, s)
        return norm * _orders.density(ctx, ell, m, y, height(y[3], kappa))

    ell, m = _checks.modes(ell, m)
    nodes, kappa = _arguments.nodes(nodes), _arguments.kappas(kappa)
    s = _arguments.weight_exponent(weight_exponent)
    return evaluate(kernel, digits, ell=ell, m=m, nodes=nodes, kappa=kappa, weight_exponent=s)


def modal_coefficient(ell: Any, m: Any, nodes: Any, kappa: Any, *, digits: int = 50) -> Any:
    """The coefficient of b_ℓ^m in the plane wave φ_y, for |m| ≤ ℓ (Proposition 4.10):

        4π i^ℓ β_ℓ⁻¹ conj(Σ_n D_ℓ^{n,m}(θ) γ_ℓ^n i^n P_ℓ^n(1 + ζ/2κ))

    >>> from mpmath import nstr
    >>> nstr(modal_coefficient(0, 0, (1, 2, 3, 4), 6), 10)  # √(4π)/β₀
    '(0.5901769506 + 0.0j)'
    """

    def kernel(ctx: Context, ell: int, m: int, y: Vector, kappa: Fraction) -> Number:
        density = _orders.density(ctx, ell, m, y, height(y[3], kappa))
        return 4 * ctx.pi * ctx.i_power(ell) * ctx.conj(density) / _sums.beta(ctx, ell, kappa)

    ell, m = _checks.modes(ell, m)
    nodes, kappa = _arguments.nodes(nodes), _arguments.kappas(kappa)
    return evaluate(kernel, digits, ell=ell, m=m, nodes=nodes, kappa=kappa)


def reproducing_kernel(
    nodes: Any,
    other: Any,
    kappa: Any,
    max_degree: Any,
    *,
    weight_exponent: Any = 0.5,
    digits: int = 50,
) -> Any:
    """K(y, y′) = Σ_{ℓ≤L} Σ_m a_ℓ^m(y) conj a_ℓ^m(y′), for L = max_degree ≤ 300.

    y is from `nodes` and y′ from `other`; both have shape (..., 4).

    >>> from mpmath import nstr
    >>> nstr(reproducing_kernel((1, 2, 3, 4), (0, 1, 0, 2), 6, 0), 10)  # α₀²/4π
    '(0.0142910891 + 0.0j)'
    """

    def kernel(
        ctx: Context, y: Vector, other: Vector, kappa: Fraction, max_degree: int, s: Fraction
    ) -> Number:
        def total() -> tuple[Number, Number]:
            work = _integrals.alpha_work(ctx, range(max_degree + 1), kappa, s)
            for v in y, other:
                work += _orders.densities_work(ctx, max_degree + 1, v[:3], height(v[3], kappa))
            _work.require(work, "max_degree, digits or the length of the numbers in the nodes")
            value = size = ctx.zero
            for ell in range(max_degree + 1):
                a, b = (_orders.densities(ctx, ell, v, height(v[3], kappa)) for v in (y, other))
                square = _integrals.alpha(ctx, ell, kappa, s) ** 2
                value += square * ctx.fdot(a, b, conjugate=True)
                size += square * ctx.ldexp(1, max(map(ctx.mag, a)) + max(map(ctx.mag, b)))
            return value, size

        return guarded(ctx, total)

    return evaluate(
        kernel,
        digits,
        nodes=_arguments.nodes(nodes),
        other=_arguments.nodes(other, "other"),
        kappa=_arguments.kappas(kappa),
        max_degree=_arguments.degrees(max_degree, "max_degree", MAX_KERNEL_DEGREE),
        weight_exponent=_arguments.weight_exponent(weight_exponent),
    )
