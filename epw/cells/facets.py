"""The walls of a cavity in few convex pieces, and the creases between them.

However finely a plane wall is meshed, it becomes one facet, and only its outline is kept.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.shells import Oriented
from epw.cells.surface import components
from epw.geometry import convex
from epw.geometry.flat import cross, plane_axes, unit
from epw.geometry.polygons import Polygons

_MANY_FACETS = 5000


class Piece(NamedTuple):
    """A convex part of a wall, anticlockwise about the normal that points out of the air."""

    corners: Array
    plane: Array
    wall: str
    facet: int


class Creases(NamedTuple):
    """Straight lines along which facets meet. The first runs from start to end, anticlockwise."""

    ends: Array  # (n, 2, 3)
    facets: Array  # (n, 2)
    normals: Array  # (n, 2, 3)
    angles: Array  # through the air: under π at the edges of a box, and over π if re-entrant

    @property
    def lengths(self) -> Array:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    def where(self, chosen: Array) -> "Creases":
        return Creases(*(array[chosen] for array in self))


def _fitted_planes(polygons: Polygons, groups: Array) -> Array:
    areas, vector_areas = polygons.areas(), polygons.vector_areas()
    normals = unit(np.column_stack([np.bincount(groups, part) for part in vector_areas.T]))
    levels = (polygons.middles() * normals[groups]).sum(axis=1)
    return np.column_stack(
        [normals, np.bincount(groups, areas * levels) / np.bincount(groups, areas)]
    )


def _coplanar_groups(polygons: Polygons, first: Array, second: Array, slack: float) -> Array:
    """Neighbouring faces in one plane get one number."""
    areas, perimeters = polygons.areas(), polygons.perimeters()
    normals, count = unit(polygons.vector_areas()), len(areas)
    # The slack tilts a face by its share of the face's width. Slivers tell nothing, so come last.
    tilts = 2 * slack * perimeters / areas
    bends = np.linalg.norm(normals[first] - normals[second], axis=1)
    for limit in (1.0, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-10, -1):
        flat = bends <= np.minimum(np.maximum(tilts[first], tilts[second]), limit)
        found = components(first[flat], second[flat], count)
        if limit == 1:
            groups, unsettled = found, np.ones(count, bool)
        groups = np.unique(np.where(unsettled, count + found, groups), return_inverse=True)[1]
        planes = _fitted_planes(polygons, groups)[groups[polygons.owners]]
        off = np.abs(
            (polygons.vertices[polygons.starts] * planes[:, :3]).sum(axis=1) - planes[:, 3]
        )
        # Small bends add up along a finely meshed curve, so such a group is parted again.
        unsettled = np.isin(groups, groups[polygons.owners[~(off <= slack)]])
        if not unsettled.any():
            break
    return groups


def _straight_runs(vertices: Array, links: list[tuple[int, int]], slack: float) -> list[list[int]]:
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


def _creases(vertices: Array, sides: Array, facets: Array, planes: Array, slack: float) -> Creases:
    """From the sides (n, 2) between different facets, as the first of `facets` (n, 2) has them."""
    _, pair, counts = np.unique(facets @ (len(planes), 1), return_inverse=True, return_counts=True)
    lone, chains = counts[pair] == 1, defaultdict(list)
    for key, side in zip(facets[~lone].tolist(), sides[~lone].tolist(), strict=True):
        chains[tuple(key)].append(side)
    joined = [
        (*run, *key)
        for key, links in chains.items()
        for run in _straight_runs(vertices, links, slack)
    ]
    table = np.vstack([np.hstack([sides, facets])[lone], np.array(joined, int).reshape(-1, 4)])
    ends, normals = vertices[table[:, :2]], planes[table[:, 2:], :3]
    sines = (cross(normals[:, 0], normals[:, 1]) * unit(ends[:, 1] - ends[:, 0])).sum(axis=1)
    bends = np.arctan2(sines, (normals[:, 0] * normals[:, 1]).sum(axis=1))
    return Creases(ends, table[:, 2:], normals, np.pi - bends)


def _convex_pieces(outline: Array, plane: Array, slack: float) -> list[Array]:
    """The region to the left of these segments (n, 2, 3), holes and all, cut along their lines."""
    axes, normal = plane_axes(plane[:3]), plane[:3]
    places = outline[:, 0] @ axes.T
    (left, low), (right, high) = places.min(axis=0), places.max(axis=0)
    margin = (right - left + high - low) * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    frame = np.array([(left, low), (right, low), (right, high), (left, high)]) + margin
    pieces, tasks = [], [(frame @ axes + plane[3] * normal, outline, False)]
    while tasks:
        region, segments, is_inside = tasks.pop()
        first, last = convex.spans_below(segments, convex.side_planes(region, normal), slack)
        vectors = segments[:, 1] - segments[:, 0]
        lengths = (last - first) * np.linalg.norm(vectors, axis=1)
        segments, vectors, lengths = (
            part[lengths > slack] for part in (segments, vectors, lengths)
        )
        outward = unit(cross(vectors, normal))
        lines = np.column_stack([outward, (outward * segments[:, 0]).sum(axis=1)])
        levels = convex.heights(region, lines)
        cuts = (levels.min(axis=0, initial=0) < -slack) & (levels.max(axis=0, initial=0) > slack)
        if cuts.any():
            parts = convex.halves(region, lines[np.where(cuts, lengths, 0).argmax()], slack)
            tasks += [(p, segments[cuts], k == 0) for k, p in enumerate(parts) if p is not None]
        elif is_inside:
            pieces.append(convex.without_straight_corners(region, slack))
    return pieces


def pieces_and_creases(solid: Oriented, slack: float) -> tuple[list[Piece], Creases, list[str]]:
    """Also the wall of each facet."""
    vertices, faces, walls = solid.surface
    polygons = Polygons(vertices, faces)
    first, second = polygons.owners[solid.neighbours].T
    groups = _coplanar_groups(polygons, first, second, slack)
    names = np.unique(walls, return_inverse=True)[1]
    same = (groups[first] == groups[second]) & (names[first] == names[second])
    leaders, facets, sizes = np.unique(
        components(first[same], second[same], len(faces)), return_inverse=True, return_counts=True
    )
    planes = _fitted_planes(polygons, groups)[groups[leaders]]

    borders = solid.neighbours[~same]
    borders = np.take_along_axis(borders, facets[polygons.owners[borders]].argsort(axis=1), axis=1)
    sides = np.column_stack([polygons.starts[borders[:, 0]], polygons.ends[borders[:, 0]]])
    between = facets[polygons.owners[borders]]
    differ = between[:, 0] != between[:, 1]
    creases = _creases(vertices, sides[differ], between[differ], planes, slack)

    outlines = np.concatenate([creases.ends, creases.ends[:, ::-1]])
    order = creases.facets.T.ravel().argsort(kind="stable")
    bounds = np.searchsorted(creases.facets.T.ravel()[order], np.arange(len(leaders) + 1))
    pieces, is_plain = [], polygons.strictly_convex(slack)
    members = np.split(facets.argsort(kind="stable"), sizes.cumsum()[:-1])
    for facet, leader in enumerate(leaders.tolist()):
        # On a finely meshed curve, pairs of faces lie in one plane by chance; joining gains little.
        if (
            sizes[facet] <= (4 if len(leaders) > _MANY_FACETS else 1)
            and is_plain[members[facet]].all()
        ):
            parts = [vertices[[*faces[member]]] for member in members[facet]]
        else:
            outline = outlines[order[bounds[facet] : bounds[facet + 1]]]
            parts = _convex_pieces(outline, planes[facet], slack)
        pieces += [Piece(corners, planes[facet], walls[leader], facet) for corners in parts]
    return pieces, creases, [walls[leader] for leader in leaders]
