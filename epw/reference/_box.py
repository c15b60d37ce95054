"""The Green's function of a box with a constant admittance on each wall, as a sum over modes."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from epw import _checks
from epw.reference import _arguments, _work
from epw.reference._arguments import Complex, Vector
from epw.reference._box_modes import (
    SOFT,
    Wall,
    guard_bits,
    square_integral,
    standing,
    wavenumbers,
    wronskian,
)
from epw.reference._precision import Context, Number, evaluate, guarded

WALLS = ("x0", "x1", "y0", "y1", "floor", "ceiling")

# The admittances in the order of WALLS, with None where u = 0.
Admittances = tuple[Complex | None, ...]


def _admittances(given: Any) -> Admittances:
    if not isinstance(given, Mapping):
        raise TypeError(f"admittances must map walls to numbers, got {_checks.shown(given)}")
    betas: dict[str, Complex | None] = dict.fromkeys(WALLS, (Fraction(0), Fraction(0)))
    for wall, value in given.items():
        name = f"the admittance of {_checks.option(wall, 'a wall', WALLS)}"
        is_infinite = _arguments.objects(value, name).tolist() == math.inf
        betas[wall] = beta = None if is_infinite else _arguments.number(value, name, real=False)
        _checks.require(beta is None or beta[0] >= 0, name, value, "a number with Re β ≥ 0")
    return tuple(betas.values())


def _green(
    ctx: Context, size: Vector, kappa: Complex, source: Vector, point: Vector, betas: Admittances
) -> Number:
    for name, x in ("source", source), ("point", point):
        is_inside = all(0 <= t <= length for t, length in zip(x, size, strict=True))
        _checks.require(is_inside, name, [*map(str, x)], "in the box")
    _checks.require(source != point, "point", [*map(str, point)], "away from the source")
    for wall, beta in enumerate(betas):
        axis, end = divmod(wall, 2)
        if beta is None and end * size[axis] in (source[axis], point[axis]):
            return ctx.mpc(0)
    # The modes decay on their way along this axis, and fastest if that way is longest.
    *others, along = sorted(range(3), key=lambda i: abs(point[i] - source[i]))
    low, high = sorted((source[along], point[along]))
    area = size[others[0]] * size[others[1]]

    def walls(axis: int) -> list[Wall]:
        with ctx.extraprec(32):
            scale = ctx.complex(kappa) * ctx.real(size[axis])
            pair = betas[2 * axis : 2 * axis + 2]
            return [SOFT if beta is None else (1, scale * ctx.complex(beta)) for beta in pair]

    def modes(axis: int, count: int) -> list[tuple[Number, Number]]:
        """The eigenvalues, each with φ(source) φ(point)/∫ φ²."""
        (first, second), found = walls(axis), []
        for z in wavenumbers(ctx, first, second, count):
            with ctx.extraprec(guard_bits(z)):
                places = (ctx.real(x[axis] / size[axis]) for x in (source, point))
                product = math.prod(standing(ctx, first, z, t) for t in places)
                length = ctx.real(size[axis])
                found.append(((z / length) ** 2, product / square_integral(ctx, first, z) / length))
        return found

    def compute() -> tuple[Number, Number]:
        k, distance, length = ctx.complex(kappa), ctx.real(high - low), ctx.real(size[along])
        rate = k.imag + 0.7 * (ctx.prec - 32) / distance  # modes that decay faster are dropped
        # A mode that clings to a wall has z² ≈ p², and can keep high modes of the other axis alive.
        clinging = [abs(p) / ctx.real(size[i]) for i in others for _, p in walls(i) if p.imag < 0]
        top = ctx.norm([abs(k), rate, *clinging, *clinging])
        counts = [int(min(top * ctx.real(size[i]) / ctx.pi, 10**9)) + 1 for i in others]
        bits = ctx.prec + 6 * float(min(max(clinging, default=0) * ctx.real(max(size)), 10**9))
        each = [4e-4 + _work.products(25 * n**0.5, n) for n in (ctx.prec, bits)]
        work = (math.prod(counts) + 8 * sum(counts)) * each[0] + 100 * len(clinging) * each[1]
        _work.require(work, "digits, kappa or the admittances, or move away from the source")

        (first, second), terms = walls(along), []
        near, far = ctx.real(low / size[along]), ctx.real(1 - high / size[along])
        # Nearer to a resonance than this, the distance from it is mostly rounding.
        shift = (k * length) ** 2 * ctx.ldexp(1, 32 - ctx.prec)
        rows, columns = map(modes, others, counts)
        for row, row_weight in rows:
            for column, column_weight in columns:
                gamma = ctx.sqrt(k * k - row - column)
                if abs(gamma.imag) < rate:
                    z = gamma * length
                    divisor = wronskian(ctx, first, second, z)
                    moved = wronskian(ctx, first, second, ctx.sqrt(z * z + shift))
                    if abs(moved - divisor) >= abs(divisor):
                        raise ArithmeticError(
                            "kappa is a resonance of the box, or too near one for so few digits"
                        )
                    ends = standing(ctx, first, z, near) * standing(ctx, second, z, far)
                    terms.append(row_weight * column_weight * length * ends / divisor)
        # What was dropped is small beside this, so a sum far below it is repeated with more modes.
        envelope = ctx.exp(-k.imag * distance) * (1 / distance + distance / ctx.real(area))
        return ctx.fsum(terms), max([envelope, *map(abs, terms)])

    return guarded(ctx, compute)


def box_green(
    size: Any, kappa: Any, source: Any, point: Any, admittances: Any = None, *, digits: int = 15
) -> Any:
    """The solution of Δu + κ²u = −δ(x − source) in the box [0, size], with ∂ₙu − iκβu = 0.

    The normal n points outwards, and outgoing waves are e^(+iκr). κ ≠ 0 has no negative part.
    `admittances` maps the walls "x0", "x1", "y0", "y1", "floor" and "ceiling" to β with Re β ≥ 0.
    A missing wall is rigid, and an infinite β means u = 0.

    The work grows as (digits/r)² at a distance r from the source. ArithmeticError is raised at a
    resonance, and where two modes of an axis nearly coincide.

    >>> from mpmath import nstr
    >>> ends = {"x0": 1, "x1": 1}  # far along a duct, only i e^(iκx)/2κ is left
    >>> nstr(box_green((20, 1, 1), 1, (0, 0, 0), (20, 1, 1), ends), 10)
    '(-0.4564726254 + 0.2040410309j)'
    """
    lengths = _arguments.reals(size, "size", lambda x: x > 0, "positive")
    kappas = _arguments.complexes(kappa, "kappa")
    is_allowed = [any(k) and min(k) >= 0 for k in kappas.flat]
    given = _arguments.objects(kappa, "kappa").ravel()
    _checks.require(is_allowed, "kappa", given, "not 0, with no negative part")
    return evaluate(
        _green,
        digits,
        size=_arguments.vectors(lengths, "size", 3),
        kappa=kappas,
        source=_arguments.points(source, "source"),
        point=_arguments.points(point, "point"),
        admittances=_arguments.packed(
            [_admittances({} if admittances is None else admittances)], ()
        ),
    )
