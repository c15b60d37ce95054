"""Sums of plane waves on tensor grids, where each wave is a product of three factors."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import in_threads, require_memory, spans
from epw.geometry.ball import Ball
from epw.geometry.domain import Domain, shape_of
from epw.geometry.polyhedron import Polyhedron
from epw.waves.plane import PlaneWaves, combine, real_form

Axes = tuple[Array, Array, Array]

# Factors are scaled to a peak of 1 on the grid, whose corners may lie far outside the domain. If a
# wave is larger there by more than this log, products of its factors would underflow inside.
_STEEPEST = 150.0
_NEGLIGIBLE = -70.0
_POINTS_A_TASK = 20_000
_FEW_FACES = 256
_ENTRIES_A_TASK = 2**17  # of the matrix of the first two factors: they stay in the cache


def checked_axes(x: ArrayLike, y: ArrayLike, z: ArrayLike, fields: int) -> Axes:
    first, second, third = (
        np.atleast_1d(check.reals(*pair)) for pair in zip((x, y, z), "xyz", strict=True)
    )
    for axis, name in zip((first, second, third), "xyz", strict=True):
        if axis.ndim != 1:
            raise ValueError(f"{name} must be a number or one-dimensional, got shape {axis.shape}")
    shape = len(first), len(second), len(third)
    require_memory(
        50.0 * fields * shape[0] * shape[1] * shape[2], "a grid of {} × {} × {}".format(*shape)
    )
    return first, second, third


def grid_points(axes: Axes, mask: Array) -> Array:
    return np.column_stack(
        [axis[index] for axis, index in zip(axes, np.nonzero(mask), strict=True)]
    )


def under_planes(planes: Array, axes: Axes, slack: float) -> Array:
    """Whether each grid point is under all planes (n, height): a range of z at each (x, y)."""
    x, y, z = axes
    low, high = np.full((2, len(x), len(y)), [[[-np.inf]], [[np.inf]]])
    for n1, n2, n3, height in planes.tolist():
        room = (height + slack - n1 * x)[:, None] - n2 * y
        if n3 < 0:
            np.maximum(low, room / n3, out=low)
        else:
            np.minimum(high, room / n3 if n3 else np.where(room < 0, -np.inf, np.inf), out=high)
    return (z >= low[..., None]) & (z <= high[..., None])


def convex_mask(domain: Domain, axes: Axes) -> Array:
    """`domain.contains` on the grid. A ball or a plain polyhedron needs no list of points."""
    shape = shape_of(domain)
    if isinstance(domain, Ball):
        x, y, z = ((axis - middle) ** 2 for axis, middle in zip(axes, domain.center, strict=True))
        return z <= ((domain.radius + shape.slack) ** 2 - x[:, None] - y)[..., None]
    if isinstance(domain, Polyhedron) and len(domain.triangles) <= _FEW_FACES:
        normals = shape.normals_towards(
            domain.vertices[domain.triangles].mean(axis=1) - domain.center
        )
        heights = shape.support(normals) + normals @ domain.center
        return under_planes(np.column_stack([normals, heights]), axes, shape.slack)
    everywhere = np.ones(tuple(map(len, axes)), bool)
    return domain.contains(grid_points(axes, everywhere)).reshape(everywhere.shape)


def _by_factors(factors: list[Array], of_real: Array, of_imag: Array, mask: Array) -> Array:
    """Σ of_real·Re φ + of_imag·Im φ for φ = X·Y·Z: Re XY and Im XY times a matrix made from Z."""
    first, second, third = factors
    z = third.T[:, :, None]
    a, b = of_real[:, None], of_imag[:, None]
    matrix = np.stack([a * z.real + b * z.imag, b * z.real - a * z.imag], axis=1)
    matrix = np.ascontiguousarray(matrix).reshape(2 * len(z), -1).view(float)
    rows, columns = np.nonzero(mask.any(axis=2))
    out = np.zeros((*mask.shape, of_real.shape[1]), complex)

    def task(span: slice) -> None:
        products = first[rows[span]]
        products *= second[columns[span]]
        sums = (products.view(float) @ matrix).view(complex)
        out[rows[span], columns[span]] = sums.reshape(-1, *out.shape[2:])

    in_threads(task, spans(len(rows), max(128, _ENTRIES_A_TASK / len(z))), use_blas=True)
    return out


def _sum_on_box(
    waves: PlaneWaves, coefficients: Array, log_peaks: Array, axes: Axes, mask: Array
) -> Array:
    table, of_real, of_imag = real_form(waves, coefficients)
    exponents = 1j * table[:, :3] - table[:, 3:6]
    logs = [np.outer(axis - waves.center[k], exponents[:, k]) for k, axis in enumerate(axes)]
    peaks = [part.real.max(axis=0) for part in logs]
    scales = table[:, 6] + sum(peaks)
    excess = scales - log_peaks[: len(table)]
    is_mild, factors = excess < _STEEPEST, []
    for part, peak in zip(logs, peaks, strict=True):
        factor = np.where(part.real - peak + excess < _NEGLIGIBLE, 0, np.exp(part - peak))
        factors.append(np.ascontiguousarray(factor[:, is_mild]))
    weights = np.exp(scales + 1j * table[:, 7])[is_mild]
    order = np.argsort(
        [len(axis) for axis in axes], kind="stable"
    ).tolist()  # the longest goes to BLAS
    factors[order[0]] *= weights
    out = _by_factors(
        [factors[k] for k in order], of_real[is_mild], of_imag[is_mild], mask.transpose(order)
    )
    out = out.transpose(*np.argsort(order), 3)
    if not is_mild.all():
        steep = np.tile(~is_mild, len(waves) // len(table))
        out[mask] += combine(waves[steep], coefficients[steep], grid_points(axes, mask))
    return out


def sum_on_grid(
    waves: PlaneWaves,
    coefficients: Array,
    log_peaks: Array,
    axes: Axes,
    mask: Array,
    out: Array,
    more: Callable[[Array], Array] | None = None,
) -> None:
    """out[mask] = Σ_p coefficients[p] φ_p + more(points), for coefficients (P, k).

    `log_peaks` says roughly how large each wave is on the domain that `mask` marks.
    """
    used = [np.flatnonzero(mask.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))]
    if not len(used[0]):
        return
    x, y, z = (slice(indices[0], indices[-1] + 1) for indices in used)
    box, inside, target = (axes[0][x], axes[1][y], axes[2][z]), mask[x, y, z], out[x, y, z]
    sums = _sum_on_box(waves, coefficients, log_peaks, box, inside)

    def task(slab: slice) -> None:
        values = sums[slab]
        if more is not None:
            # Whole slabs are faster than picking the points, unless most are outside.
            if inside[slab].mean() > 0.7:
                points = np.stack(
                    np.meshgrid(box[0][slab], *box[1:], indexing="ij", copy=False), -1
                )
                values = values + more(points.reshape(-1, 3)).reshape(values.shape)
            else:
                values[inside[slab]] += more(grid_points((box[0][slab], *box[1:]), inside[slab]))
        np.copyto(target[slab], values, where=inside[slab, ..., None])

    in_threads(task, spans(len(inside), _POINTS_A_TASK / inside[0].size))
