"""The regions into which any set of polygons parts space.

Space is cut by the polygons as they come, and blocks are joined across whatever none covers. So it
does not matter how faces turn, or whether they overlap, overshoot, repeat or hide each other.
"""

from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.cells.dissection import Block, Dissection, Scrap
from epw.cells.facets import Piece
from epw.geometry import convex
from epw.geometry.near import are_near, crossings
from epw.geometry.outlines import components
from epw.geometry.tiling import overlaid, width

_FEW, _CANDIDATES = 12, 6  # walls in a block, beyond which it is halved; and planes to try for that
_LOPSIDED = 0.8  # a cut that leaves more of the walls on one side does not halve them
_PARALLEL = 0.9  # the cosine under which a wall in the plane of a cut is a mere sliver
_SHARES = 0.4, 0.1, 0  # of a thin block's bare faces, that the one must have which it follows
_BRIDGES = 1.1, 3, 9, 27  # gaps: how far to look through thin blocks for a thick one
_SMALL = 3  # gaps: a lone block that is thicker is a region of its own
_OPEN = 0.3  # of a tiny block's surface: with less, it is squeezed between walls, as in a gap


def _next_plane(block: Block, axes: Array, slack: float) -> Array:
    """One that halves the walls, so that cuts stay local; or else the largest wall's."""
    polygons = [scrap.corners for scrap in block.inner]
    order = np.argsort(-convex.areas(polygons), kind="stable") if polygons[1:] else [0]
    planes = [block.inner[k].plane for k in order[:_CANDIDATES]]
    if len(polygons) <= _FEW:
        return planes[0]
    corners, sizes = np.concatenate(polygons), np.fromiter(map(len, polygons), int)
    # Through a corner, since a plane that passes close to a wall would leave a sliver.
    middles = np.partition(corners @ axes.T, len(corners) // 2, axis=0)[len(corners) // 2]
    planes += [*np.column_stack([axes, middles])]
    levels, firsts = convex.heights(corners, np.array(planes)), np.cumsum(sizes) - sizes
    below = (np.minimum.reduceat(levels, firsts) < -slack).sum(axis=0)
    above = (np.maximum.reduceat(levels, firsts) > slack).sum(axis=0)
    best = (below**1.5 + above**1.5).argmin()
    return planes[best if max(below[best], above[best]) < _LOPSIDED * len(polygons) else 0]


def _covered(faces: list[Scrap], walls: list[Scrap], slack: float) -> list[Scrap]:
    """These faces in parts, each with the pieces on it, if it had none."""
    found = []
    for face in faces:
        cosines = [wall.plane[:3] @ face.plane[:3] for wall in walls]
        on = [
            (wall, cosine)
            for wall, cosine in zip(walls, cosines, strict=True)
            if abs(cosine) > _PARALLEL
            and np.abs(convex.heights(wall.corners, face.plane)).max() <= 3 * slack
        ]
        if face.pieces or not on:
            found.append(face)
            continue
        covers = [wall.corners[:: 1 if cosine > 0 else -1] for wall, cosine in on]
        for corners, which in overlaid(face.corners, face.plane[:3], covers, slack):
            found.append(Scrap(corners, face.plane, tuple(on[k][0].pieces[0] for k in which)))
    return found


def _dissected(pieces: Sequence[Piece], slack: float) -> Dissection:
    """Of walls that lie on each other, the smaller facet comes first, or else the later."""
    facets = np.array([piece.facet for piece in pieces])
    areas = np.bincount(facets, convex.areas([piece.corners for piece in pieces]))[facets]
    ranks = np.lexsort([-facets, np.round(np.log(areas), 6)]).argsort().tolist()
    space, waiting = Dissection.around(pieces, slack), [0]
    places = np.concatenate([piece.corners for piece in pieces]) @ space.axes.T
    bounds = [
        np.append(sign * axis, (sign * along).max())
        for axis, along in zip(space.axes, places.T, strict=True)
        for sign in (1, -1)
    ]
    while waiting:
        if not (block := space.blocks[number := waiting.pop()]).inner:
            continue
        plane = bounds.pop() if bounds else _next_plane(block, space.axes, slack)
        if block.hull.is_cut_by(plane, slack):
            below, above, on = space.split(number, plane)
            shared, waiting = [space.links[below].get(above, [])], [*waiting, above, below]
        else:
            on = space.take_out(number, plane) or space.take_out(number, block.inner[0].plane)
            shared, waiting = [*space.links[number].values()], [*waiting, number]
        on.sort(key=lambda scrap: ranks[scrap.pieces[0]])
        for faces in shared if on else ():
            faces[:] = _covered(faces, on, slack)
    return space


class Regions:
    """Blocks, the faces between them, and the region of each. Openings up to `gap` wide part them.

    The pieces are taken at their word, to within `exact`, so they must be `snapped`.
     `triangles` are the same walls.

    faces, pairs, areas, widths
        Each face, the blocks below and above it, and its size. Only small widths are exact.
    is_bare, is_open
        Whether no wall lies on a face; and whether none is in the way through it either.
    labels, volumes
        Of each block. The label is −1 in the open space round the model.
    """

    def __init__(self, pieces: Sequence[Piece], triangles: Array, exact: float, gap: float) -> None:
        space = _dissected(pieces, exact)
        self.hulls, self.axes = [block.hull for block in space.blocks.values()], space.axes
        index = {number: k for k, number in enumerate(space.blocks)}
        listed = [
            (index[a], index[b], f)
            for a, own in space.links.items()
            for b in own
            if a < b
            for f in own[b]
        ]
        self.faces, pairs = [face for *_, face in listed], np.array([row[:2] for row in listed])
        self.centers = np.array([hull.vertices.mean(axis=0) for hull in self.hulls])
        self.normals = np.array([face.plane[:3] for face in self.faces])
        rises = (np.diff(self.centers[pairs], axis=1)[:, 0] * self.normals).sum(axis=1)
        self.pairs = np.where(rises[:, None] > 0, pairs, pairs[:, ::-1])
        self._measure(gap)
        self._look_through(triangles)
        self.volumes = np.array([hull.volume for hull in self.hulls])
        corners = np.concatenate([piece.corners for piece in pieces]) @ space.axes.T
        self.extent = np.array([corners.min(axis=0), corners.max(axis=0)])
        places = [hull.vertices @ space.axes.T for hull in self.hulls]
        self.boxes = np.array([(own.min(axis=0), own.max(axis=0)) for own in places])
        self.is_outside = ((self.boxes - self.extent) * [[-1], [1]] > 8 * exact).any(axis=(1, 2))
        self.labels = self._labels(gap, triangles)

    def _measure(self, gap: float) -> None:
        polygons = [face.corners for face in self.faces]
        sizes, corners = np.fromiter(map(len, polygons), int), np.concatenate(polygons)
        firsts = np.cumsum(sizes) - sizes
        self.middles = np.add.reduceat(corners, firsts) / sizes[:, None]
        self.areas = convex.areas(polygons)
        extents = np.maximum.reduceat(corners, firsts) - np.minimum.reduceat(corners, firsts)
        self.widths = self.areas / np.linalg.norm(extents, axis=1)  # too low, by up to 3
        for k in np.flatnonzero((self.widths <= gap) & (self.areas > 0)):
            self.widths[k] = width(polygons[k], self.normals[k])

    def _look_through(self, triangles: Array) -> None:
        """A wall that nearly lies in the plane of a cut can slip past it, but not past a ray."""
        self.is_bare = np.array([not face.pieces for face in self.faces])
        self.is_open = self.is_bare.copy()
        which = np.flatnonzero(self.is_open)
        ends = self.centers[self.pairs[which]]
        # From one block's centre a little beyond the face, so that no wall can lie between the two.
        middles = self.middles[which, None] + (self.middles[which, None] - ends) * 1e-9
        met = crossings(np.stack([ends, middles], axis=2).reshape(-1, 2, 3), triangles)
        self.is_open[which[met.segments // 2]] = False

    def _bridges(self, is_thin: Array, is_wide: Array, gap: float, triangles: Array) -> Array:
        """Pairs of thick blocks that only cuts keep apart, as those along a thin shelf do."""
        faces = np.flatnonzero(is_wide & (is_thin[self.pairs].sum(axis=1) == 1))
        is_up = is_thin[self.pairs[faces, 1]]
        firsts = self.pairs[faces, 1 - is_up]
        starts, steps = self.middles[faces], gap * self.normals[faces] * (2 * is_up - 1)[:, None]
        thick, found = np.flatnonzero(~is_thin), [np.empty((0, 2), int)]
        for length in _BRIDGES:
            if not len(starts):
                break
            ways = starts[:, None] + np.array([-0.5, length])[:, None] * steps[:, None]
            is_free = ~np.isin(np.arange(len(ways)), crossings(ways, triangles).segments)
            for share in np.linspace(0, 1, 3):
                is_free &= ~are_near(starts + share * length * steps, triangles, gap / 2)
            firsts, starts, steps = firsts[is_free], starts[is_free], steps[is_free]
            seconds, excess = convex.locate([self.hulls[k].planes for k in thick], ways[is_free, 1])
            found.append(np.column_stack([firsts, thick[seconds]])[excess < 0])
            firsts, starts, steps = firsts[excess >= 0], starts[excess >= 0], steps[excess >= 0]
        return np.vstack(found)

    def _labels(self, gap: float, triangles: Array) -> Array:
        """A thin block, whose centre may lie on either side of a wall, joins no others.

        It follows its neighbour, unless it is squeezed between walls, as in a gap.
        """
        count, outside = len(self.hulls), np.flatnonzero(self.is_outside)
        is_bare = self.is_bare
        whole, bare = (
            np.bincount(self.pairs.ravel(), (self.areas * k).repeat(2), count) for k in (1, is_bare)
        )
        is_thin = (self.volumes < gap * whole / 2) & ~self.is_outside
        is_wide = self.is_open & (self.widths > gap)
        joints = self.pairs[is_wide & ~is_thin[self.pairs].any(axis=1)]
        first, second = np.vstack([joints, self._bridges(is_thin, is_wide, gap, triangles)]).T
        labels = components(
            np.append(first, outside), np.append(second, 0 * outside + outside[0]), count
        )
        is_stray = (np.bincount(labels, minlength=count)[labels] == 1) & ~self.is_outside
        is_stray &= self.volumes < _SMALL * gap * whole / 2
        # By the widest faces first, so that a wedge follows the neighbour on its broad side.
        for share in _SHARES:
            due = np.flatnonzero(is_bare)[np.argsort(self.areas[is_bare])]
            while True:
                ends = self.pairs[due]
                ends = np.where(is_stray[ends[:, :1]], ends, ends[:, ::-1])
                is_due = (
                    is_stray[ends[:, 0]]
                    & ~is_stray[ends[:, 1]]
                    & (self.areas[due] > share * bare[ends[:, 0]])
                )
                is_due &= (self.widths[due] > gap) | (bare > _OPEN * whole)[ends[:, 0]]
                is_due &= self.is_open[due] | is_thin[ends[:, 0]]
                if not is_due.any():
                    break
                strays, hosts = ends[is_due].T
                labels[strays], is_stray[strays] = labels[hosts], False
        return np.where(labels == labels[outside[0]], -1, labels)
