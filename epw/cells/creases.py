"""The straight lines along which the facets of a cavity meet."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece
from epw.geometry.flat import cross, unit
from epw.geometry.near import crossings
from epw.geometry.outlines import overlaps, sides_of, straight_runs, welded

FLAT = 1e-9  # the bend of a crease between two walls in one plane
SLIGHT = np.radians(25)  # a fold that bends less is part of a curved wall, and is left uncut
_AROUND = 6  # slacks: the distance at which a path goes round a crease
_PROBES = 0.51, 0.02, 0.98, 0.15, 0.85, 0.32, 0.68  # along a crease, where that is tried


class Creases(NamedTuple):
    """The first facet runs from start to end, anticlockwise."""

    ends: Array  # (n, 2, 3)
    facets: Array  # (n, 2)
    normals: Array  # (n, 2, 3)
    angles: Array  # through the air: under π at a box's edges, and 2π at the rim of a sheet

    @property
    def lengths(self) -> Array:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    def where(self, chosen: Array) -> "Creases":
        return Creases(*(array[chosen] for array in self))

    def into_the_air(self, turns: Array) -> Array:
        """The directions from each crease that are turned so far from its first facet."""
        first = self.normals[:, 0]
        inward = cross(first, unit(self.ends[:, 1] - self.ends[:, 0]))
        return np.cos(turns)[:, None] * inward - np.sin(turns)[:, None] * first


def _between(ends: Array, facets: Array, planes: Array) -> Creases:
    normals = planes[facets, :3]
    sines = (cross(normals[:, 0], normals[:, 1]) * unit(ends[:, 1] - ends[:, 0])).sum(axis=1)
    cosines = (normals[:, 0] * normals[:, 1]).sum(axis=1)
    is_rim = (cosines < 0) & (np.abs(sines) < FLAT)
    return Creases(
        ends, facets, normals, np.where(is_rim, 2 * np.pi, np.pi - np.arctan2(sines, cosines))
    )


def _nearest(found: Creases, sides: Array) -> Array:
    """Where several facets share a line, each meets the first that it finds through the air."""
    is_kept, of_side = np.ones(len(sides), bool), defaultdict(list)
    is_crowded = np.bincount(sides.ravel())[sides] > 1
    for index, place in np.argwhere(is_crowded).tolist():
        of_side[sides[index, place]].append(index)
    for some in of_side.values():
        if np.ptp(angles := found.angles[some]) > FLAT:
            along = np.sort(found.ends[some] @ (found.ends[some[0], 1] - found.ends[some[0], 0]))
            middles = along.mean(axis=1, keepdims=True)
            is_hidden = (
                (along[:, 0] < middles) & (middles < along[:, 1]) & (angles < angles[:, None])
            )
            is_kept[some] &= ~is_hidden.any(axis=1)
    return is_kept


def _joined(found: Creases, planes: Array, slack: float) -> Creases:
    """Stretches between the same two facets become one, wherever they go straight on."""
    is_turned = found.facets[:, 0] > found.facets[:, 1]
    facets = np.sort(found.facets)
    points = np.where(is_turned[:, None, None], found.ends[:, ::-1], found.ends).reshape(-1, 3)
    _, pair, counts = np.unique(facets @ (len(planes), 1), return_inverse=True, return_counts=True)
    lone, chains = counts[pair] == 1, defaultdict(list)
    links = np.arange(len(points)).reshape(-1, 2)
    if len(shared := links[~lone].ravel()):
        links[~lone] = shared[welded(points[shared], 2 * slack)].reshape(-1, 2)
    for key, link in zip(facets[~lone].tolist(), links[~lone].tolist(), strict=True):
        chains[tuple(key)].append(link)
    runs = [
        (*run, *key) for key, some in chains.items() for run in straight_runs(points, some, slack)
    ]
    table = np.vstack([np.hstack([links, facets])[lone], np.array(runs, int).reshape(-1, 4)])
    table = table[table[:, 0] != table[:, 1]]
    return _between(points[table[:, :2]], table[:, 2:], planes)


def _are_in_the_open(creases: Creases, triangles: Array, slack: float) -> Array:
    """Whether a path goes round each crease. None does where a sheet stands on the floor."""
    is_open = creases.angles <= np.pi + FLAT
    for share in _PROBES:
        if not len((left := creases.where(~is_open)).angles):
            break
        middles = left.ends[:, 0] + share * (left.ends[:, 1] - left.ends[:, 0])
        turns = np.outer(np.linspace(0.1, 0.9, 4), left.angles)
        path = middles + _AROUND * slack * np.array([*map(left.into_the_air, turns)])
        steps = np.stack([path[:-1], path[1:]], axis=2).reshape(-1, 2, 3)
        blocked = crossings(steps, triangles).segments % len(middles)
        is_open[~is_open] = ~np.isin(np.arange(len(middles)), blocked)
    return is_open


def creases_of(pieces: Sequence[Piece], triangles: Array, slack: float) -> Creases:
    """One that is missed costs only accuracy at that edge, which the residual then shows."""
    sides, owners = sides_of([piece.corners for piece in pieces])
    of_pieces = np.array([piece.facet for piece in pieces])
    planes = np.empty((of_pieces.max() + 1, 4))
    planes[of_pieces] = [piece.plane for piece in pieces]
    first, second, ends = overlaps(sides, slack)
    pairs = np.column_stack([first, second])
    found = _between(ends, of_pieces[owners[pairs]], planes)
    found = found.where(_nearest(found, pairs) & (found.facets[:, 0] != found.facets[:, 1]))
    found = _joined(found, planes, slack)
    is_sharp = found.angles > 1.25 * np.pi  # a slighter fold is never where walls merely touch
    is_sharp[is_sharp] = ~_are_in_the_open(found.where(is_sharp), triangles, slack)
    return found.where(~is_sharp)
