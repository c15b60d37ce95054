"""Points on flat patches. A patch is four corners in order; a triangle repeats its apex."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.geometry.ball import gauss
from epw.geometry.flat import cross

Line = Callable[[int], tuple[Array, Array]]  # a count gives nodes and weights on [−1, 1]


class Cloud(NamedTuple):
    points: Array
    weights: Array
    patch: Array


def lobatto(count: int) -> tuple[Array, Array]:
    """count + 1 Chebyshev extrema, which lie between the Gauss nodes and include both ends."""
    nodes = np.cos(np.pi * np.arange(count, -1, -1) / count)
    return nodes, np.diff([-1, *(nodes[1:] + nodes[:-1]) / 2, 1])


def equispaced(count: int) -> tuple[Array, Array]:
    return np.linspace(-1, 1, count + 1), np.full(count + 1, 2 / (count + 1))


def midpoints(count: int) -> tuple[Array, Array]:
    return (2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count)


def place(patches: Array, u: Array, v: Array) -> tuple[Array, Array]:
    """The points at (u, v) in [−1, 1]² of each patch, and the area element there."""
    a, b, c, d = (patches[:, None, corner] for corner in range(4))
    u, v = (u[:, None] + 1) / 2, (v[:, None] + 1) / 2
    near, far = a + u * (b - a), d + u * (c - d)
    element = cross((1 - v) * (b - a) + v * (c - d), far - near)
    return near + v * (far - near), np.linalg.norm(element, axis=-1) / 4


def have_area(patches: Array) -> Array:
    """Whether each patch of a body of radius 1 has more area than rounding gives a line."""
    a, b, c, d = np.moveaxis(patches, 1, 0)
    return np.abs(np.cross(c - a, d - b)).max(axis=1) > 1e-14


def quadrilaterals(polygons: Sequence[Array]) -> tuple[Array, Array]:
    """Patches that fill convex polygons, and the polygon of each."""
    sizes = np.fromiter(map(len, polygons), int)
    counts, firsts = (sizes - 1) // 2, np.cumsum(sizes) - sizes
    owners = np.repeat(np.arange(len(sizes)), counts)
    steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    picks = np.minimum((2 * steps[:, None] + np.arange(4)) * (0, 1, 1, 1), sizes[owners, None] - 1)
    return np.concatenate(polygons)[firsts[owners, None] + picks], owners


def side_lengths(patches: Array) -> Array:
    """The longer side of each patch, each way."""
    sides = np.linalg.norm(patches - np.roll(patches, -1, axis=1), axis=-1)
    return np.maximum(sides[:, :2], sides[:, 2:])


def halved(patches: Array) -> Array:
    """Two patches for each, in order, by a cut across its longer sides."""
    lengths = side_lengths(patches)
    is_turned = lengths[:, 0] < lengths[:, 1]
    a, b, c, d = np.where(is_turned[:, None, None], patches[:, [1, 2, 3, 0]], patches).swapaxes(
        0, 1
    )
    near, far = (a + b) / 2, (c + d) / 2
    return np.array([[a, near, far, d], [near, b, c, far]]).transpose(2, 0, 1, 3).reshape(-1, 4, 3)


def line_counts(patches: Array, size: int, least: int = 1) -> Array:
    """Nodes each way on each patch, in proportion to its sides, and `size` or more in all."""
    lengths = side_lengths(patches)
    density = np.sqrt(size / lengths.prod(axis=1).sum())
    low, high = 0.0, density
    for _ in range(20):
        density = (low + high) / 2
        enough = np.ceil(lengths * density).clip(least).prod(axis=1).sum() >= size
        low, high = (low, density) if enough else (density, high)
    return np.ceil(lengths * high).clip(least).astype(int)


def tensor_cloud(patches: Array, counts: Array, line: Line = gauss) -> Cloud:
    """The product rule on each patch."""
    parts = []
    shapes, group = np.unique(counts, axis=0, return_inverse=True)
    for index, (across, along) in enumerate(shapes.tolist()):
        which = np.flatnonzero(group.ravel() == index)
        (u, u_weights), (v, v_weights) = line(across), line(along)
        points, element = place(patches[which], np.repeat(u, len(v)), np.tile(v, len(u)))
        weights = element * np.outer(u_weights, v_weights).ravel()
        parts.append((points.reshape(-1, 3), weights.ravel(), np.repeat(which, len(u) * len(v))))
    return Cloud(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def row_cloud(patches: Array, count: int, line: Line) -> Cloud:
    """The grids of Section 7.4: rows of `count` intervals, one fewer a row on a triangle."""
    is_triangle = (patches[:, 2] == patches[:, 3]).all(axis=1)
    parts = []
    for row, v in enumerate(line(count)[0]):
        for which, intervals in ((~is_triangle, count), (is_triangle, count - row)):
            u = line(intervals)[0] if intervals else np.zeros(1)
            points = place(patches[which], u, np.full_like(u, v))[0].reshape(-1, 3)
            parts.append((points, np.repeat(np.flatnonzero(which), len(u))))
    points, patch = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    first = np.sort(np.unique(np.round(points, 9) + 0.0, axis=0, return_index=True)[1])
    return Cloud(points[first], np.ones(len(first)), patch[first])


def thinned(cloud: Cloud, density: Array, size: int) -> Cloud:
    """`size` of the cloud's points, spread like weight × density, with weights that keep the area.

    The leaves of a k-d tree run through space without long jumps, so equal steps along them
    pick evenly spread points.
    """
    from scipy.spatial import KDTree

    order = KDTree(cloud.points, leafsize=1).indices
    share = (cloud.weights * density)[order]
    for _ in range(10):  # a point can be picked once only; what is left over goes to the others
        share = np.minimum(share * (size / share.sum()), 1)
    picked = order[np.diff(np.floor(np.cumsum(share * (size / share.sum())) + 0.5), prepend=0) > 0]
    chance = np.empty_like(share)
    chance[order] = share
    weights = cloud.weights[picked] / chance[picked]
    weights *= cloud.weights.sum() / weights.sum()
    return Cloud(cloud.points[picked], weights, cloud.patch[picked])


@functools.cache
def _unit_triangle(count: int) -> tuple[Array, Array]:
    from scipy.special import roots_jacobi

    (t, t_weights), (s, s_weights) = roots_jacobi(count, 0, 1), gauss(count)
    shares = np.outer(1 + t, 1 + s).ravel() / 4, np.outer(1 + t, 1 - s).ravel() / 4
    return np.column_stack(shares), np.outer(t_weights, s_weights).ravel() / 8


def triangle_rule(triangles: Array, count: int) -> tuple[Array, Array]:
    """count² points and weights on each of the triangles (n, 3, 3), exact to degree 2·count − 1."""
    (shares, weights), sides = _unit_triangle(count), triangles[:, 1:] - triangles[:, :1]
    elements = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    return (triangles[:, :1] + shares @ sides).reshape(-1, 3), np.outer(elements, weights).ravel()
