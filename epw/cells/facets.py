"""The walls of a cavity in few convex pieces.

However finely a plane wall is meshed, it becomes one facet, and only its outline is kept.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.surface import Surface
from epw.geometry.flat import unit
from epw.geometry.outlines import components
from epw.geometry.polygons import Polygons
from epw.geometry.tiling import joined

_MANY_FACETS, _FEW_FACES = 5000, 4  # on so fine a curve, a few faces lie in one plane by chance
_BENDS = 1.0, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-10, -1  # to join faces across; ever less, then none


class Piece(NamedTuple):
    """A convex part of a facet, anticlockwise about its normal: in a cavity, out of the air."""

    corners: Array
    plane: Array
    wall: str
    facet: int

    def turned(self) -> "Piece":
        return self._replace(corners=self.corners[::-1], plane=-self.plane)


def fitted_planes(polygons: Polygons, groups: Array) -> Array:
    areas, vector_areas = polygons.areas(), polygons.vector_areas()
    normals = unit(np.column_stack([np.bincount(groups, part) for part in vector_areas.T]))
    levels = (polygons.middles() * normals[groups]).sum(axis=1)
    return np.column_stack(
        [normals, np.bincount(groups, areas * levels) / np.bincount(groups, areas)]
    )


def coplanar_groups(polygons: Polygons, slack: float) -> Array:
    """Neighbouring faces in one plane get one number."""
    areas, perimeters = polygons.areas(), polygons.perimeters()
    normals, count = unit(polygons.vector_areas()), len(areas)
    first, second = polygons.neighbours(turned=False)
    # The slack tilts a face by its share of the face's width. Slivers tell nothing, so come last.
    tilts = 2 * slack * perimeters / areas
    bends = np.linalg.norm(normals[first] - normals[second], axis=1)
    groups, unsettled = np.zeros(count, int), np.ones(count, bool)
    for limit in _BENDS:
        flat = bends <= np.minimum(np.maximum(tilts[first], tilts[second]), limit)
        found = components(first[flat], second[flat], count)
        groups = np.unique(np.where(unsettled, count + found, groups), return_inverse=True)[1]
        planes = fitted_planes(polygons, groups)[groups[polygons.owners]]
        off = (polygons.vertices[polygons.starts] * planes[:, :3]).sum(axis=1) - planes[:, 3]
        # Small bends add up along a finely meshed curve, so such a group is parted again.
        unsettled = np.isin(groups, groups[polygons.owners[~(np.abs(off) <= slack)]])
        if not unsettled.any():
            break
    return groups


def pieces_of(surface: Surface, slack: float) -> list[Piece]:
    """The faces must be flat, and turn as their neighbours do. Facets come in the faces' order."""
    vertices, faces, walls = surface
    polygons = Polygons(vertices, faces)
    groups, (first, second) = coplanar_groups(polygons, slack), polygons.neighbours(turned=False)
    names = np.unique(walls, return_inverse=True)[1]
    same = (groups[first] == groups[second]) & (names[first] == names[second])
    leaders, facets, sizes = np.unique(
        components(first[same], second[same], len(faces)), return_inverse=True, return_counts=True
    )
    planes = fitted_planes(polygons, groups)[groups[leaders]]
    pieces, is_plain = [], polygons.strictly_convex(slack)
    members = np.split(facets.argsort(kind="stable"), sizes.cumsum()[:-1])
    few = _FEW_FACES if len(leaders) > _MANY_FACETS else 1
    for facet, (leader, own, plane) in enumerate(zip(leaders, members, planes, strict=True)):
        parts = [vertices[[*faces[member]]] for member in own]
        if len(own) > few or not is_plain[own].all():
            parts = joined(parts, plane[:3], slack)
        pieces += [Piece(corners, plane, walls[leader], facet) for corners in parts]
    return pieces
