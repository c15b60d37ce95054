"""Which side of a closed surface is air.

A shell is a connected piece of the surface: the room, or a pillar or a piece of furniture in it.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.surface import INNER_WALL_ADVICE, Surface, components
from epw.geometry.convex import fan
from epw.geometry.flat import cross, unit
from epw.geometry.polygons import Polygons

_PROBES = 32  # faces of a shell from which to look whether it is inside another


class Oriented(NamedTuple):
    """A surface whose faces turn anticlockwise about the normal that points out of the air."""

    surface: Surface
    shells: Array  # the shell of each face, from 0
    neighbours: Array  # (n, 2): pairs of sides, as `Polygons` numbers them, that make one edge


def winding(triangles: Array, points: Array) -> Array:
    """The solid angle of the triangles over 4π: 1 in the air, and 0 or less elsewhere."""
    turns = np.empty(len(points))
    for span in spans(len(points), 2**17 / len(triangles)):
        a, b, c = triangles.transpose(1, 0, 2)[:, None] - points[span, None]
        la, lb, lc = (np.sqrt((v * v).sum(axis=-1)) for v in (a, b, c))
        below = la * lb * lc + ((a * b).sum(-1) * lc + (b * c).sum(-1) * la + (c * a).sum(-1) * lb)
        turns[span] = np.arctan2((a * cross(b, c)).sum(axis=-1), below).sum(axis=1) / (2 * np.pi)
    return turns


def _paired(keys: Array) -> tuple[Array, Array]:
    """The pairs of places that hold a key which comes exactly twice, and all other places."""
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    twice = np.flatnonzero(counts[which] == 2)
    pairs = twice[keys[twice].argsort(kind="stable")].reshape(-1, 2)
    return pairs, np.flatnonzero(counts[which] != 2)


def _neighbours(polygons: Polygons, count: int) -> tuple[Array, Array]:
    """The shell of each face, and the pairs of sides. Shells may touch along an edge."""
    edge = polygons.edges()[0]
    first, second = polygons.owners[_paired(edge)[0]].T
    shells = np.unique(components(first, second, count), return_inverse=True)[1]
    keys = shells[polygons.owners] * len(edge) + edge
    pairs, others = _paired(keys)
    if (np.unique(keys[others], return_counts=True)[1] % 2).any():
        place = "({:.6g}, {:.6g}, {:.6g})".format(*polygons.vertices[polygons.starts[others[0]]])
        raise ValueError(
            f"the surface has an inner wall, or another sheet of no thickness, at {place}. "
            + INNER_WALL_ADVICE
        )
    return shells, pairs


def _consistent_signs(polygons: Polygons, pairs: Array, count: int) -> Array:
    """±1 for each face, so that neighbours run along their edge in opposite directions."""
    first, second = polygons.owners[pairs].T
    clash = polygons.starts[pairs[:, 0]] == polygons.starts[pairs[:, 1]]
    # Node k is face k as it is, and node count + k is that face turned over.
    ends = np.concatenate([second + count * clash, second + count * ~clash])
    starts = np.concatenate([first, first + count])
    as_is, turned = components(starts, ends, 2 * count).reshape(2, -1)
    if (as_is == turned).any():
        raise ValueError("the surface passes through itself, so it has no inside and outside")
    return np.where(as_is < turned, 1, -1)


def _depths(triangles: Array, shells: Array, volumes: Array, slack: float) -> Array:
    """1 for each shell that lies in a larger one, or else 0. All normals point outwards."""
    depths = np.zeros(len(volumes), int)
    own = [triangles[shells == shell] for shell in range(len(volumes))] if len(volumes) > 1 else []
    boxes = np.array([(part.min(axis=(0, 1)), part.max(axis=(0, 1))) for part in own])
    for shell, part in enumerate(own):
        some = part[:: 1 + len(part) // _PROBES]
        normals = cross(some[:, 1] - some[:, 0], some[:, 2] - some[:, 0])
        probes = np.nan_to_num(some.mean(axis=1) - 4 * slack * unit(normals))
        overlap = ((boxes[:, 0] < boxes[shell, 1]) & (boxes[:, 1] > boxes[shell, 0])).all(axis=1)
        larger = np.flatnonzero(overlap & (volumes > volumes[shell] * (1 + 1e-9)))
        share = max(((winding(own[other], probes) > 0.5).mean() for other in larger), default=0)
        # Furniture may sink into the floor, or into other furniture, and is still furniture.
        depths[shell] = share > 0
        if 0 < share < 0.3:
            place = "({:.6g}, {:.6g}, {:.6g})".format(*boxes[shell].mean(axis=0))
            raise ValueError(
                f"the closed part of the surface around {place} overlaps the cavity but lies "
                "mostly outside it, so it could be solid or air. Join the two, or cut it back"
            )
    return depths


def oriented(surface: Surface, slack: float) -> Oriented:
    """Whatever lies within a larger shell is solid."""
    count, vertices = len(surface.faces), surface.vertices
    polygons = Polygons(vertices, surface.faces)
    shells, pairs = _neighbours(polygons, count)
    signs = _consistent_signs(polygons, pairs, count)
    moments = (polygons.middles() - polygons.middles().mean(axis=0)) * polygons.vector_areas()
    volumes = np.bincount(shells, signs * moments.sum(axis=1)) / 3
    if (np.abs(volumes) <= slack * np.bincount(shells, polygons.areas())).any():
        raise ValueError(
            "the surface has an inner wall, or another part that encloses no volume. "
            "Remove it, or give it a thickness"
        )
    signs = signs * np.sign(volumes).astype(int)[shells]
    if len(volumes) > 1:
        turned = [
            vertices[[*face[::sign]]] for face, sign in zip(surface.faces, signs, strict=True)
        ]
        triangles, owners = fan(turned)
        signs *= (1 - 2 * _depths(triangles, shells[owners], np.abs(volumes), slack))[shells]
    faces = [face[::sign] for face, sign in zip(surface.faces, signs.tolist(), strict=True)]
    polygons = Polygons(vertices, faces)
    keys = shells[polygons.owners] * len(polygons.starts) + polygons.edges()[0]
    return Oriented(surface._replace(faces=faces), shells, _paired(keys)[0])
