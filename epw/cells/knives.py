"""Where to cut a block of air next: at sharp creases, and where its walls turn away too far."""

import numpy as np

from epw._checks import Array
from epw.cells.creases import SLIGHT, Creases
from epw.cells.dissection import Scrap
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.flat import area, cross, unit
from epw.geometry.near import near_pairs

_SQUARE = np.radians(30.01)  # walls that meet this near to a right angle are continued as cuts
_INTO = 8  # slacks: how far a knife must reach into a block, from its crease and along it
_FEW, _CANDIDATES = 16, 32  # knives in a block, beyond which it is halved; and planes to try
_SEVERAL, _FAR_APART = 8, 0.75  # so many are parted first, by a gap of this share of their extent
_BALANCE = 0.2  # what a crease too many on one side costs, beside one that is severed
_TURN = np.cos(np.radians(50))  # how far a wall may turn away within a cell: eight sectors a pillar
_SAMPLE = 1000  # walls of a block that are compared with each other


class Knives:
    """Half-planes that go from creases into the air, and leave at most 120° between them."""

    def __init__(self, creases: Creases, slack: float) -> None:
        angles = creases.angles
        is_square = np.abs(angles - 1.5 * np.pi) < _SQUARE
        is_fin = ~is_square & (angles > 1.5 * np.pi)  # halves would be too wide, so take quarters
        kinds = [
            (is_square, 0 * angles + np.pi),
            (is_square, angles - np.pi),
            (~is_square, angles / 2),
            (is_fin, angles / 2 - np.pi / 2),
            (is_fin, angles / 2 + np.pi / 2),
        ]
        ways = np.vstack([creases.where(k).into_the_air(turns[k]) for k, turns in kinds])
        owners = np.concatenate([np.flatnonzero(k) for k, _ in kinds])
        order = owners.argsort(kind="stable")
        ways, self._segments, self._slack = ways[order], creases.ends[owners[order]], slack
        vectors = self._segments[:, 1] - self._segments[:, 0]
        normals, self._lengths = unit(cross(vectors, ways)), np.linalg.norm(vectors, axis=1)
        self._planes = np.column_stack(
            [normals, (normals * self._segments.mean(axis=1)).sum(axis=1)]
        )
        self._probes = self._segments + _INTO * slack * ways[:, None]
        self.all = np.arange(len(ways))
        self._mitres, self._joined = self._joints(ways)

    def _joints(self, ways: Array) -> tuple[Array, Array]:
        """Where a curved edge bends, and its knives with it: the plane across, and the two knives.

        Beyond that plane they would run on side by side, with a sliver between them.
        """
        ends, found = self._segments.reshape(-1, 3), [np.empty((2, 0), int)]
        onwards = unit(ends - self._segments[:, ::-1].reshape(-1, 3))
        for i, j in near_pairs(ends[:, None], ends[:, None], 2 * self._slack):
            is_alike = (ways[i // 2] * ways[j // 2]).sum(axis=1) > np.cos(SLIGHT)
            goes_on = (onwards[i] * onwards[j]).sum(axis=1) < -np.cos(SLIGHT)
            levels = np.einsum("nki,ni->nk", self._segments[j // 2], self._planes[i // 2, :3])
            is_bent = np.abs(levels - self._planes[i // 2, 3:]).max(axis=1) > self._slack
            found.append(np.array([i, j])[:, (i < j) & is_alike & goes_on & is_bent])
        i, j = np.hstack(found)
        normals = unit(onwards[i] - onwards[j])
        mitres = np.column_stack([normals, (normals * ends[i]).sum(axis=1)])
        return mitres, np.column_stack([i, j]) // 2

    def pending(self, hull: Cell, among: Array) -> tuple[Array, Array]:
        """The knives that have yet to cut a block, and the parts of their creases in it."""
        shrunk = np.subtract(hull.planes, (0, 0, 0, 2 * self._slack))
        first, last = convex.spans_below(self._probes[among], shrunk, 0)
        is_due = (last - first) * self._lengths[among] > _INTO * self._slack
        is_due[is_due] = hull.is_cut_by(self._planes[among[is_due]], self._slack)
        starts, ends = self._segments[among[is_due], :1], self._segments[among[is_due], 1:]
        return among[is_due], starts + np.column_stack([first, last])[is_due, :, None] * (
            ends - starts
        )

    def best(self, hull: Cell, due: Array, parts: Array, axes: Array) -> Array:
        """A small cut that serves many creases and severs few, so that cuts stay local."""
        planes = self._planes[due[:: 1 + len(due) // _CANDIDATES]]
        if len(due) == 1:
            return planes[0]
        if len(due) > _SEVERAL:
            for plane in np.vstack([_in_the_widest_gap(parts, axis, _FAR_APART) for axis in axes]):
                return plane
        mitres = self._mitres[np.isin(self._joined, due).all(axis=1)]
        mitres = mitres[hull.is_cut_by(mitres, _INTO * self._slack)]
        if len(mitres):
            planes = mitres[:: 1 + len(mitres) // _CANDIDATES]
        if len(due) > _FEW:
            planes = np.vstack(
                [planes, *(_in_the_widest_gap(parts, axis, 1 / len(due)) for axis in axes)]
            )
            planes = planes[hull.is_cut_by(planes, self._slack)]
        levels = convex.heights(parts, planes)
        is_below, is_above = levels.min(axis=1) < -self._slack, levels.max(axis=1) > self._slack
        held, severed = (~is_below & ~is_above).sum(axis=0), (is_below & is_above).sum(axis=0)
        if len(due) > _FEW or len(mitres):
            excess = np.abs(is_below.sum(axis=0) - is_above.sum(axis=0))
            costs = len(due) + severed - held + _BALANCE * excess
        else:
            areas = np.array([area(hull.section(plane, self._slack)) for plane in planes])
            costs = areas * (1 + severed) / held.clip(1)
        # Ties go to the first, whatever the rounding, so that a rotated cavity is cut alike.
        return planes[(costs <= costs.min() * (1 + 1e-4)).argmax()]


def _in_the_widest_gap(segments: Array, axis: Array, least: float) -> Array:
    """The plane across an axis that parts them best, if their gap is this share of them all."""
    spans = np.sort(segments @ axis)
    spans = spans[spans[:, 0].argsort()]
    ends, counts = np.maximum.accumulate(spans[:-1, 1]), np.arange(1, len(spans))
    gaps = spans[1:, 0] - ends
    k = (gaps * np.minimum(counts, counts[::-1])).argmax()
    is_wide = gaps[k] > least * np.ptp(segments.reshape(-1, 3), axis=0).max()
    return np.append(axis, ends[k] + gaps[k] / 2)[None][: int(is_wide)]


def between_backs(walls: list[Scrap], hull: Cell, slack: float) -> Array | None:
    """A plane between two walls that stand back to back, or None if there are no such two.

    Waves follow a wall that bends gently away, but not round a pillar or behind a sheet.
    """
    if len(walls) < 2:
        return None
    if len(walls) > _SAMPLE:
        walls = [walls[k] for k in np.random.default_rng(0).choice(len(walls), _SAMPLE, False)]
    middles = np.array([wall.corners.mean(axis=0) for wall in walls])
    planes = np.array([wall.plane for wall in walls])
    cosines, depths = planes[:, :3] @ planes[:, :3].T, convex.heights(middles, planes)
    if (
        is_sheet := (cosines < -_TURN) & (np.maximum(np.abs(depths), np.abs(depths.T)) <= slack)
    ).any():
        return walls[is_sheet.any(axis=1).argmax()].plane
    if not (is_due := (cosines < _TURN) & (np.minimum(depths, depths.T) > slack)).any():
        return None
    costs = np.where(is_due, cosines + (depths + depths.T) / (100 * hull.radius), np.inf)
    first, second = np.unravel_index(costs.argmin(), costs.shape)
    normal = unit(planes[first, :3] - planes[second, :3])
    plane = convex.plane_through((middles[first] + middles[second]) / 2, normal)
    is_safe = convex.heights(middles[second], plane) > 2 * slack and hull.is_cut_by(plane, slack)
    return plane if is_safe else walls[first].plane
