"""Exact fields in a box with a constant admittance on each wall, in NumPy alone.

The problem separates: a field is a sum over the complex modes of two axes, times the Green's
function of the third. Walls have ∂ₙu − iκβu = 0, with n outward and outgoing waves e^(+iκr).
`admittances` maps names in `WALLS` to β with Re β ≥ 0. A missing wall is rigid, and ∞ means u = 0.

ArithmeticError is raised at a resonance, and where two modes of an axis nearly coincide.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Wall = tuple[float, complex]  # (c, p), for c ∂ₙu − ipu
Axis = tuple[float, Wall, Wall]  # its length, and the walls at its ends

WALLS = ("x0", "x1", "y0", "y1", "floor", "ceiling")
RIGID, SOFT = (1.0, 0j), (0.0, 1j)
DECAY = 27  # modes that decay by more than e^(−27) = 2e-12 on their way are dropped
MAX_MODES = 2000  # of one axis


def _exprel(z: Array) -> Array:
    """(e^z − 1)/z."""
    return np.divide(np.expm1(z), z, out=np.ones_like(z), where=z != 0)


def _upper(k: Array) -> Array:
    """±k, so that e^(ikx) does not grow."""
    return np.where(k.imag < 0, -k, k)


def _determinant(axis: Axis, k: Array) -> Array:
    """Zero at the modes of an axis. Divided by e^(ikL), it is an entire function of k²."""
    length, (c, p), (d, q) = axis
    back, z = (c * k - p) * (d * k - q), k * length
    near = 2j * length * back * _exprel(2j * z) - 2 * (c * q + d * p)
    # The first form cancels for modes that cling to a wall, and the second for small k.
    far = back * np.exp(2j * z) - (c * k + p) * (d * k + q)
    return np.divide(far, k, out=near, where=abs(z) > 1)


def _wavenumbers(axis: Axis, top: float) -> Array:
    """All modes to |k| = top and a few more. The argument principle shows that none is lost."""
    length, (c, p), (d, q) = axis
    unit = np.pi / length
    count = int(top / unit) + 6
    if {axis[1], axis[2]} <= {RIGID, SOFT}:
        return (np.arange(count) + (2 - c - d) / 2) * unit + 0j
    grid = np.arange(-3 * count, 3 * count + 1)[:, None] / 3 + [0.05j, 0.5j, 1.5j]
    k = np.append(grid * unit, [-p, -q, np.sqrt(-1j * (p + q) / length)])
    with np.errstate(all="ignore"):  # Newton's method, in which some starts run away
        for _ in range(60):
            k = _upper(k)
            h = 1e-6 * np.minimum(abs(k), unit)
            value = _determinant(axis, k)
            step = 2 * h * value / (_determinant(axis, k + h) - _determinant(axis, k - h))
            k = k - step
        k = _upper(k[(abs(step) < 1e-13 * abs(k)) & (abs(k) < (count - 1) * unit)])
    k = k[np.unique(np.round((k / unit) ** 2, 6), return_index=True)[1]]
    gaps = np.minimum(abs(k[:, None] - k), abs(k[:, None] + k))
    k = k[~np.tril(gaps < 1e-4 / length, -1).any(axis=1)]

    radii = np.sort([top, *abs(k[abs(k) > top]), (count - 1) * unit])
    widest = np.diff(radii).argmax()
    radius = radii[widest : widest + 2].mean()
    values = _determinant(axis, radius * np.exp(1j * np.linspace(0, np.pi, 100 * count)))
    turns = np.angle(values[1:] / values[:-1])
    k = k[abs(k) < radius]
    if not (abs(turns).max() < 1 and round((turns.sum() / 2 + radius * length) / np.pi) == len(k)):
        raise ArithmeticError("two modes are too close to tell apart: change an admittance")
    return k


def _modes(axis: Axis, top: float) -> tuple[Array, Array, Array]:
    """k, a and b of the modes φ = a e^(ikx) + b e^(ik(L − x)), with ∫ φ² = 1."""
    length, (c, p), (d, q) = axis
    if not top * length / np.pi < MAX_MODES:
        raise ValueError(
            f"an axis needs over {MAX_MODES} modes: move the points away from the source, "
            "or lower kappa or the admittances"
        )
    if (c, p) == (d, q):  # only their parity tells apart the modes that cling to equal walls
        even, odd = (_wavenumbers((length / 2, (c, p), middle), top) for middle in (RIGID, SOFT))
        k, a, b = np.append(even, odd), 1, np.repeat([1, -1], [len(even), len(odd)])
    else:
        k = _wavenumbers(axis, top)
        across = np.exp(1j * k * length)
        # Each wall gives a : b, but only as 0 : 0 for a mode that clings to it.
        first = np.array([(c * k - p) * across, c * k + p]) / (c * abs(k) + abs(p))
        second = np.array([d * k + q, (d * k - q) * across]) / (d * abs(k) + abs(q))
        a, b = np.where(abs(first).sum(axis=0) > abs(second).sum(axis=0), first, second)
    z = k * length
    square = (a * a + b * b) * _exprel(2j * z) + 2 * a * b * np.exp(1j * z)
    # Where two modes merge, ∫ φ² tends to 0, and rounding errors grow as its inverse cube.
    if (abs(square) < 0.01 * (abs(a) ** 2 + abs(b) ** 2) * _exprel(-2 * z.imag)).any():
        raise ArithmeticError("two modes are too close to tell apart: change an admittance")
    return k, a / np.sqrt(square * length), b / np.sqrt(square * length)


def _mean(axis: Axis, modes: tuple[Array, Array, Array], low: float, high: float) -> Array:
    """The mean of each mode over an interval, which may be a point."""
    k, a, b = modes
    ends = a * np.exp(1j * k * low) + b * np.exp(1j * k * (axis[0] - high))
    return ends * _exprel(1j * k * (high - low))


def _standing(wall: Wall, k: Array, distance: float) -> Array:
    """A solution that meets the wall's condition, at a distance t from it, times e^(ikt)."""
    c, p = wall
    return c + 1j * distance * (c * k - p) * _exprel(2j * k * distance)


def _sum(
    axes: list[Axis],
    kappa: complex,
    along: int,
    source: Array,
    points: Array,
    profile: Callable[[Array, float], Array],
) -> Array:
    """The field of a unit source spread over source[:, 0] ≤ x ≤ source[:, 1], flat in `along`.

    profile(k, x) holds the two standing waves of the Green's function of that axis.
    """
    distances = abs(points[:, along] - source[along, 0])
    rates = DECAY / distances + kappa.imag
    others = [i for i in range(3) if i != along]
    # A mode that clings to a wall has k² ≈ p², and can keep high modes of the other axis alive.
    clinging = [abs(p) for i in others for _, p in axes[i][1:] if p.imag < 0]
    top = float(np.linalg.norm([abs(kappa), rates.max(), *clinging, *clinging]))
    modes = {i: _modes(axes[i], top) for i in others}
    squares = kappa**2 - np.add.outer(*(modes[i][0] ** 2 for i in others)).ravel()
    k = _upper(np.sqrt(squares))
    order = np.argsort(k.imag)
    order = order[k.imag[order] < rates.max()]
    k, indices = k[order], np.divmod(order, len(modes[others[1]][0]))

    determinant = _determinant(axes[along], k)
    moved = _upper(np.sqrt(squares[order] + 1e-7 * kappa**2))
    nearby = _determinant(axes[along], moved) * np.exp(1j * (k - moved) * axes[along][0])
    if (abs(nearby - determinant) >= abs(determinant)).any():
        raise ArithmeticError(f"kappa² is within 1e-7 of a resonance of the box, at {kappa=}")

    weights = {i: _mean(axes[i], modes[i], *source[i]) for i in others}
    values = np.empty(len(points), complex)
    for row, (x, distance, rate) in enumerate(zip(points, distances, rates, strict=True)):
        n = np.searchsorted(k.imag, rate)
        terms = profile(k[:n], x[along]) * np.exp(1j * k[:n] * distance) / determinant[:n]
        for i, index in zip(others, indices, strict=True):
            terms *= (weights[i] * _mean(axes[i], modes[i], x[i], x[i]))[index[:n]]
        values[row] = -2j * terms.sum()
    return values


def _axes(size: ArrayLike, kappa: complex, admittances: Mapping[str, complex]) -> list[Axis]:
    size = np.asarray(size, float)
    if size.shape != (3,) or not ((size > 0) & np.isfinite(size)).all():
        raise ValueError(f"size must be three positive lengths, got {size}")
    if not (np.isfinite(kappa) and kappa and kappa.real >= 0 and kappa.imag >= 0):
        raise ValueError(f"kappa must be finite and not 0, with no negative part, got {kappa}")
    for name, beta in admittances.items():
        if name not in WALLS:
            raise ValueError(f"the walls are {', '.join(WALLS)}, got {name!r}")
        if not (beta == np.inf or (np.isfinite(beta) and beta.real >= 0)):
            raise ValueError(f"the admittance of {name} must be inf or have Re β ≥ 0, got {beta}")
    betas = [admittances.get(name, 0) for name in WALLS]
    walls = [SOFT if beta == np.inf else (1.0, kappa * complex(beta)) for beta in betas]
    return list(zip(size, walls[::2], walls[1::2], strict=True))


def _inside(points: ArrayLike, name: str, size: ArrayLike) -> Array:
    points, size = np.asarray(points, float), np.asarray(size)
    # Points that were computed to lie on a wall may miss it by their rounding.
    if points.shape[-1:] != (3,) or not (abs(points / size - 0.5) <= 0.5 + 1e-12).all():
        raise ValueError(f"{name} must have three coordinates and lie in the box")
    return points


def box_field(
    size: ArrayLike,
    kappa: complex,
    source: ArrayLike,
    points: ArrayLike,
    admittances: Mapping[str, complex],
) -> Array:
    """The solution of Δu + κ²u = −δ(x − source) in [0, size], at points of shape (..., 3).

    The error is under 1e-9 of |u| or of 1/4πr, whichever is larger, at a distance r from the
    source. The work for a point grows as 1/r².
    """
    kappa = complex(kappa)
    axes = _axes(size, kappa, admittances)
    source, points = _inside(source, "source", size).reshape(3), _inside(points, "points", size)
    offsets = abs(points - source)
    if not offsets.any(axis=-1).all():
        raise ValueError("points must be away from the source")
    values, farthest = np.empty(points.shape[:-1], complex), offsets.argmax(axis=-1)
    for along in np.unique(farthest):

        def profile(
            k: Array, x: float, axis: Axis = axes[along], s: float = source[along]
        ) -> Array:
            return _standing(axis[1], k, min(x, s)) * _standing(axis[2], k, axis[0] - max(x, s))

        chosen = farthest == along
        values[chosen] = _sum(axes, kappa, along, np.c_[source, source], points[chosen], profile)
    return values[()]


def piston_field(
    size: ArrayLike,
    kappa: complex,
    rectangle: ArrayLike,
    points: ArrayLike,
    admittances: Mapping[str, complex],
    g: complex = 1,
) -> Array:
    """The field with ∂ₙu − iκβu = g on the rectangle ((y0, y1), (z0, z1)) of the wall x0.

    β is that wall's, and if it is infinite the condition is u = g. The work grows as 1/x².
    """
    kappa = complex(kappa)
    axes = _axes(size, kappa, admittances)
    points, rectangle = _inside(points, "points", size), np.asarray(rectangle, float)
    if rectangle.shape != (2, 2) or not (np.diff(rectangle) > 0).all():
        raise ValueError("rectangle must be ((y0, y1), (z0, z1)) with y0 < y1 and z0 < z1")
    patch = _inside(np.c_[[0, 0], rectangle.T], "rectangle", size).T
    if not (points[..., 0] > 0).all():
        raise ValueError("points must be away from the wall x0")
    if not points.size:
        return np.empty(points.shape[:-1], complex)
    length, _, wall = axes[0]
    values = _sum(
        axes, kappa, 0, patch, points.reshape(-1, 3), lambda k, x: _standing(wall, k, length - x)
    )
    return g * np.diff(rectangle).prod() * values.reshape(points.shape[:-1])
