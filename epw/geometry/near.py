"""What is near what, among many triangles, in a time that goes about with their number."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.geometry.flat import cross, unit

_PAIRS_AT_ONCE = 2**16
_ON_A_SIDE = 1e-9  # of a triangle's size: no segment slips between two that share a side
# Nearly the axes, so that their boxes are thin; but not quite, lest they follow edges.
_RAYS = np.array([(1.3e-4, 2.9e-4, 1), (1, 1.7e-4, 3.1e-4), (3.7e-4, 1, 1.1e-4)])


def near_pairs(first: Array, second: Array, margin: float = 0) -> Iterator[tuple[Array, Array]]:
    """In batches, the pairs whose boxes meet. Each thing is given by its corners (n, k, 3)."""
    lows, highs = first.min(axis=1) - margin, first.max(axis=1) + margin
    other_lows, other_highs = second.min(axis=1), second.max(axis=1)
    tasks = [(np.arange(len(first)), np.arange(len(second)))] if len(first) else []
    while tasks:
        a, b = tasks.pop()
        low, high = lows[a], highs[a]
        b = b[((other_lows[b] <= high.max(axis=0)) & (other_highs[b] >= low.min(axis=0))).all(1)]
        if len(a) > 1 and len(a) * len(b) > _PAIRS_AT_ONCE:
            middles = low + high
            order = middles[:, np.ptp(middles, axis=0).argmax()].argpartition(len(a) // 2)
            tasks += [(half, b) for half in np.split(a[order], [len(a) // 2])]
            continue
        meet = np.ones((len(a), len(b)), bool)
        for k in range(3):
            meet &= (low[:, k, None] <= other_highs[b, k]) & (high[:, k, None] >= other_lows[b, k])
        i, j = np.nonzero(meet)
        yield a[i], b[j]


class Crossings(NamedTuple):
    segments: Array
    triangles: Array
    signs: Array  # 1 along the triangle's normal


def crossings(segments: Array, triangles: Array, clear: float = 0) -> Crossings:
    """Where segments (n, 2, 3) pass through triangles, `clear` of their ends and of the sides."""
    areas = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals, longest = unit(areas), np.linalg.norm(np.ptp(triangles, axis=1), axis=1)
    widths = np.linalg.norm(areas, axis=1) / longest
    found = [np.empty((3, 0), int)]
    for i, j in near_pairs(segments, triangles):
        start, end = ((segments[i] - triangles[j, :1]) * normals[j, None]).sum(axis=-1).T
        is_across = (start * end < 0) & (np.minimum(np.abs(start), np.abs(end)) > clear)
        i, j, signs = i[is_across], j[is_across], np.sign(end[is_across]).astype(int)
        spokes = triangles[j] - segments[i, :1]
        turns = (cross(spokes, spokes[:, [1, 2, 0]]) * np.diff(segments[i], axis=1)).sum(axis=-1)
        least = clear / widths[j, None] if clear else -_ON_A_SIDE
        is_met = (turns / turns.sum(axis=1, keepdims=True) >= least).all(axis=1)
        found.append(np.array([i, j, signs])[:, is_met])
    return Crossings(*np.hstack(found))


def are_enclosed(points: Array, triangles: Array) -> Array:
    """By a surface whose normals point out. Two rays of three decide, should one find a crack."""
    reach = 2 * np.ptp(triangles.reshape(-1, 3), axis=0).max()

    def along(ray: Array, some: Array) -> Array:
        met = crossings(np.stack([some, some + reach * ray], axis=1), triangles)
        return np.bincount(met.segments, met.signs, len(some)) > 0

    found = along(_RAYS[0], points)
    differ = found != along(_RAYS[1], points)
    found[differ] = along(_RAYS[2], points[differ])
    return found


def distances(points: Array, triangles: Array) -> Array:
    """From each point to its triangle, or from one point to all."""
    offsets = points[..., None, :] - triangles
    sides = triangles[:, [1, 2, 0]] - triangles
    along = np.clip((offsets * sides).sum(axis=-1) / (sides * sides).sum(axis=-1), 0, 1)
    to_sides = np.linalg.norm(offsets - along[..., None] * sides, axis=-1).min(axis=1)
    normals = unit(cross(sides[:, 0], sides[:, 1]))
    is_over = ((cross(sides, offsets) * normals[:, None]).sum(axis=-1) > 0).all(axis=1)
    return np.where(is_over, np.abs((offsets[:, 0] * normals).sum(axis=1)), to_sides)


def are_near(points: Array, triangles: Array, distance: float) -> Array:
    found = np.zeros(len(points), bool)
    for i, j in near_pairs(points[:, None], triangles, distance):
        found[i[distances(points[i], triangles[j]) <= distance]] = True
    return found
