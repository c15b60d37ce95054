"""Where the sides of polygons run along each other, and the straight lines that they make up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.geometry.near import near_pairs

_FEW = 64  # points that are compared with each other faster than a tree is built


def components(first: Array, second: Array, count: int) -> Array:
    """For each of `count` nodes, the lowest node that these links join it to."""
    leaders = np.arange(count)
    while len(first):
        ends = np.sort([leaders[first], leaders[second]], axis=0)
        first, second = ends[:, ends[0] != ends[1]]
        np.minimum.at(leaders, second, first)
        while (leaders != (jumped := leaders[leaders])).any():
            leaders = jumped
    return leaders


def welded(points: Array, radius: float) -> Array:
    """For each point, one that stands for all at the same place."""
    from scipy.spatial import KDTree

    if len(points) <= _FEW:
        is_near = ((points[:, None] - points) ** 2).sum(axis=-1) <= radius**2
        near, other = np.nonzero(np.triu(is_near, 1))
        return components(near, other, len(points))
    distinct, first, which = np.unique(points, axis=0, return_index=True, return_inverse=True)
    near, other = KDTree(distinct).query_pairs(radius, output_type="ndarray").T
    return first[components(near, other, len(distinct)) if len(near) else slice(None)][
        which.ravel()
    ]


def sides_of(polygons: Sequence[Array]) -> tuple[Array, Array]:
    """All sides (n, 2, 3), and the polygon of each."""
    sizes, corners = np.fromiter(map(len, polygons), int), np.concatenate(polygons)
    following, lasts = np.arange(1, len(corners) + 1), np.cumsum(sizes) - 1
    following[lasts] -= sizes
    return np.stack([corners, corners[following]], axis=1), np.repeat(np.arange(len(sizes)), sizes)


class Overlaps(NamedTuple):
    """Stretches (n, 2, 3) on which two sides run against each other, in the first's direction."""

    first: Array
    second: Array
    ends: Array


def _twins(sides: Array, slack: float) -> tuple[Array, Array]:
    """The pairs that have both ends in common with each other, and with no third side."""
    starts, ends = welded(sides.reshape(-1, 3), slack / 4).reshape(-1, 2).T
    keys = np.minimum(starts, ends) * 2 * len(sides) + np.maximum(starts, ends)
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    twice = np.flatnonzero(counts[which] == 2)
    first, second = twice[keys[twice].argsort(kind="stable")].reshape(-1, 2).T
    is_opposed = starts[first] != starts[second]
    return first[is_opposed], second[is_opposed]


def overlaps(sides: Array, slack: float) -> Overlaps:
    first, second = _twins(sides, slack)
    found, rest = [(first, second, sides[first])], np.delete(np.arange(len(sides)), [first, second])
    vectors = sides[:, 1] - sides[:, 0]
    squares = (vectors**2).sum(axis=1)
    for i, j in near_pairs(sides[rest], sides[rest], 2 * slack):
        i, j = rest[i], rest[j]
        # The longer side knows its line better.
        is_due = (squares[i] > squares[j]) | ((squares[i] == squares[j]) & (i < j))
        is_due &= (vectors[i] * vectors[j]).sum(axis=1) < 0
        i, j = i[is_due], j[is_due]
        along = ((sides[j, ::-1] - sides[i, :1]) * vectors[i, None]).sum(-1) / squares[i, None]
        shares = along.clip(0, 1)
        ends = sides[i, :1] + shares[..., None] * vectors[i, None]
        own = (shares - along[:, 1:]) / -np.diff(along)
        apart = np.linalg.norm(sides[j, :1] + own[..., None] * vectors[j, None] - ends, axis=-1)
        is_long = np.diff(shares)[:, 0] ** 2 * squares[i] > (2 * slack) ** 2
        is_kept = is_long & (apart.max(axis=1) <= 2 * slack)
        found.append((i[is_kept], j[is_kept], ends[is_kept]))
    return Overlaps(*map(np.concatenate, zip(*found, strict=True)))


def straight_runs(vertices: Array, links: list[list[int]], slack: float) -> list[list[int]]:
    """Chains of sides, joined wherever they go straight on."""
    following = defaultdict(list)
    for start, end in links:
        following[start].append(end)
    runs = []
    heads = sorted(following.keys() - {end for _, end in links})
    for head in (*heads, *following):
        while following.get(head):
            chain = [head]
            while following.get(chain[-1]):
                chain.append(following[chain[-1]].pop())
            if chain[0] == chain[-1]:  # a loop: start at a true corner
                far = int(np.linalg.norm(vertices[chain] - vertices[head], axis=1).argmax())
                chain = chain[far:-1] + chain[: far + 1]
            parts = [chain]
            while parts:
                part = parts.pop()
                offsets = vertices[part] - vertices[part[0]]
                along = offsets @ offsets[-1] / max(offsets[-1] @ offsets[-1], 1e-300)
                away = np.linalg.norm(offsets - np.clip(along, 0, 1)[:, None] * offsets[-1], axis=1)
                if away.max() <= slack:
                    runs.append([part[0], part[-1]])
                else:
                    parts += [part[: away.argmax() + 1], part[away.argmax() :]]
    return runs


def outline(sides: Array, slack: float) -> Array:
    """The sides that others do not cancel wholly, in straight runs."""
    first, second, ends = overlaps(sides, slack)
    shared = np.tile(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), 2)
    shared = np.bincount(np.append(first, second), shared, len(sides))
    points = sides[np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1) > shared + 2 * slack]
    if not len(points := points.reshape(-1, 3)):
        return sides[:0]
    links = welded(points, slack).reshape(-1, 2).tolist()
    return points[np.array(straight_runs(points, links, slack), int).reshape(-1, 2)]
