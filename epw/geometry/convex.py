"""Convex polygons and convex cells, and cutting them by planes.

A plane is (n₁, n₂, n₃, height), with a unit normal that points to its upper, or outer, side.
A corner within `slack` of a plane counts as on it, so that rounding leaves no slivers.
"""

import functools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.geometry.flat import cross, plane_axes, unit, vector_area

_PUSHES = 12  # three end at a square corner; in a sharp one, each leaves a share of the rest


def plane_through(point: Array, normal: Array) -> Array:
    return np.append(normal, normal @ point)


def heights(points: Array, planes: Array) -> Array:
    return points @ planes[..., :3].T - planes[..., 3]


def sides(corners: Array) -> Array:
    return np.concatenate([corners[1:], corners[:1]]) - corners


def side_planes(corners: Array, normal: Array) -> Array:
    """The planes that stand on the sides of a polygon that turns anticlockwise about `normal`."""
    outward = unit(cross(sides(corners), normal))
    return np.column_stack([outward, (outward * corners).sum(axis=1)])


def halves(corners: Array, plane: Array, slack: float) -> tuple[Array | None, Array | None]:
    """The parts of a convex polygon below and above a plane. One that lies in it has neither."""
    levels = [h if abs(h) > slack else 0.0 for h in heights(corners, plane).tolist()]
    is_below, is_above = min(levels) < 0, max(levels) > 0
    if not (is_below and is_above):
        return corners if is_below else None, corners if is_above else None
    below, above = [], []
    for k, level in enumerate(levels):
        if level * levels[k - 1] < 0:
            crossing = corners[k] + level / (level - levels[k - 1]) * (corners[k - 1] - corners[k])
            below.append(crossing)
            above.append(crossing)
        if level <= 0:
            below.append(corners[k])
        if level >= 0:
            above.append(corners[k])
    return np.array(below), np.array(above)


def carved(corners: Array, planes: Array, slack: float) -> tuple[Array | None, list[Array]]:
    """The part of a polygon below all planes, and the rest in convex pieces."""
    levels = heights(corners, planes)
    if (levels.min(axis=0) >= -slack).any():
        return None, [corners]
    inside, rest = corners, []
    for plane in planes[levels.max(axis=0) > slack]:
        below, above = halves(inside, plane, slack)
        if below is None:
            return None, [corners]
        inside = below
        rest += [] if above is None else [above]
    return inside, rest


def without_straight_corners(corners: Array, slack: float) -> Array:
    """Each corner that is left lies more than `slack` from the line through its neighbours."""
    while len(corners) > 3:
        after = sides(corners)
        before = np.concatenate([after[-1:], after[:-1]])
        bulges = np.linalg.norm(cross(before, after), axis=1)
        bulges /= np.maximum(np.linalg.norm(before + after, axis=1), 1e-300)
        if bulges.min() > slack:
            break
        corners = np.delete(corners, bulges.argmin(), axis=0)
    return corners


def spans_below(segments: Array, planes: Array, slack: float) -> tuple[Array, Array]:
    """For segments (n, 2, 3), the range of [0, 1] that is under or on all the planes."""
    start, end = (heights(segments[:, k], planes) for k in range(2))
    start, end = (np.where(np.abs(level) > slack, level, 0) for level in (start, end))
    crossing = start / np.where(start == end, 1, start - end)
    first = np.where(start > 0, np.where(end > 0, 1, crossing), 0).max(axis=1)
    last = np.where(end > 0, np.where(start > 0, 0, crossing), 1).min(axis=1)
    return first, last


def nearest_on(corners: Array, plane: Array, point: Array) -> Array:
    """The point of a convex polygon that is nearest to this one."""
    edges, offsets = sides(corners), point - corners
    if (cross(edges, offsets) @ plane[:3] >= 0).all():
        return point - heights(point, plane) * plane[:3]
    along = np.clip((offsets * edges).sum(axis=1) / (edges * edges).sum(axis=1), 0, 1)
    feet = corners + along[:, None] * edges
    return feet[((feet - point) ** 2).sum(axis=1).argmin()]


def pushed_under(points: Array, planes: Array, inside: Array) -> Array:
    """Each point (n, 3) moved a short way, until it is under all planes as `inside` is."""
    for _ in range(_PUSHES):
        levels = heights(points, planes)
        points = points - levels.max(axis=1, keepdims=True).clip(0) * planes[levels.argmax(1), :3]
    shares = (points - inside) @ planes[:, :3].T / -heights(inside, planes)
    return inside + (points - inside) / shares.max(axis=1, keepdims=True).clip(1)


def fan(polygons: Sequence[Array]) -> tuple[Array, Array]:
    """The triangles (n, 3, 3) from each polygon's first corner, and the polygon of each."""
    sizes = np.fromiter(map(len, polygons), int)
    owners = np.repeat(np.arange(len(sizes)), sizes - 2)
    firsts = (np.cumsum(sizes) - sizes)[owners]
    seconds = np.arange(len(owners)) + 2 * owners + 1
    return np.concatenate(polygons)[np.column_stack([firsts, seconds, seconds + 1])], owners


def areas(polygons: Sequence[Array]) -> Array:
    triangles, owners = fan(polygons)
    sides = triangles[:, 1:] - triangles[:, :1]
    return np.bincount(owners, np.linalg.norm(cross(sides[:, 0], sides[:, 1]), axis=1) / 2)


def is_wider(corners: Array, width: float) -> bool:
    """Roughly, whether a polygon is."""
    return bool(np.linalg.norm(vector_area(corners)) > width * np.ptp(corners, axis=0).max() / 2)


def locate(cells: Sequence[Array], points: Array) -> tuple[Array, Array]:
    """Of cells given by their planes, the one that each point is least outside, and by how much."""
    best, least = np.zeros(len(points), int), np.full(len(points), np.inf)
    for index, planes in enumerate(cells):
        for span in spans(len(points), 2**18 / len(planes)):
            excess = (planes[:, :3] @ points[span].T - planes[:, 3:]).max(axis=0)
            best[span][excess < least[span]] = index
            least[span] = np.minimum(least[span], excess)
    return best, least


def ray_lengths(triangles: Array, start: Array, directions: Array) -> Array:
    """How many of each direction it is from `start` to the first triangle; ∞ if none is met."""
    a, b, c = (triangles - start).transpose(1, 0, 2)
    normals = np.array([cross(a, b), cross(b, c), cross(c, a)])
    turns = normals @ directions.T
    total = turns.sum(axis=0)
    lengths = (normals[0] * c).sum(axis=1, keepdims=True) / total
    is_met = (turns / total >= -1e-9).all(axis=0) & (lengths > 0)  # no ray slips between two
    return np.where(is_met, lengths, np.inf).min(axis=0)


class Cell:
    """A convex body. Each face turns anticlockwise about the outward normal of its plane."""

    def __init__(self, faces: Sequence[Array], planes: Array) -> None:
        self.faces, self.planes, self.vertices = [*faces], planes, np.concatenate(faces)

    @classmethod
    def box(cls, low: Array, high: Array) -> "Cell":
        faces, planes = [], []
        for axis, is_high in np.ndindex(3, 2):
            picks = [(is_high, 0, 0), (is_high, 1, 0), (is_high, 1, 1), (is_high, 0, 1)]
            faces.append(np.where(np.roll(picks, axis, axis=1), high, low)[:: 2 * is_high - 1])
            planes.append(plane_through(faces[-1][0], np.eye(3)[axis] * (2 * is_high - 1)))
        return cls(faces, np.array(planes))

    @functools.cached_property
    def cones(self) -> tuple[Array, Array]:
        """Tetrahedra (n, 4, 3) that fill the cell, and their volumes."""
        return self._cones_to(self.vertices.mean(axis=0))

    def _cones_to(self, apex: Array) -> tuple[Array, Array]:
        triangles = fan(self.faces)[0]
        corners = np.concatenate([triangles, np.broadcast_to(apex, (len(triangles), 1, 3))], axis=1)
        return corners, np.linalg.det(triangles - apex) / 6

    @property
    def volume(self) -> float:
        return float(self.cones[1].sum())

    @functools.cached_property
    def center(self) -> Array:
        corners, volumes = self.cones
        return volumes @ corners.mean(axis=1) / volumes.sum()

    @functools.cached_property
    def radius(self) -> float:
        return float(np.linalg.norm(self.vertices - self.center, axis=1).max())

    @functools.cached_property
    def area(self) -> float:
        a, b, c, _ = self.cones[0].transpose(1, 0, 2)
        return float(np.linalg.norm(cross(b - a, c - a), axis=1).sum() / 2)

    def nearest(self, point: Array) -> Array:
        """The point of the cell that is nearest to this one."""
        facing = np.flatnonzero(heights(point, self.planes) > 0)
        feet = [nearest_on(self.faces[k], self.planes[k], point) for k in facing] or [point]
        return min(feet, key=lambda foot: float((foot - point) @ (foot - point)))

    def is_cut_by(self, planes: Array, slack: float) -> Array:
        levels = heights(self.vertices, planes)
        return (levels.min(axis=0) < -slack) & (levels.max(axis=0) > slack)

    def section(self, plane: Array, slack: float) -> Array:
        """The polygon in which a plane cuts the cell, anticlockwise about its normal."""
        starts, ends = self.vertices, self._following
        start, end = heights(starts, plane), heights(ends, plane)
        # Each edge comes twice, unless one of its faces was too thin to keep.
        cut = (start * end < 0) & (np.minimum(np.abs(start), np.abs(end)) > slack)
        shares = start[cut] / (start[cut] - end[cut])
        crossings = starts[cut] + shares[:, None] * (ends - starts)[cut]
        points = np.vstack([starts[np.abs(start) <= slack], crossings])
        places = (points - points.mean(axis=0)) @ plane_axes(plane[:3]).T @ (1, 1j)
        points = points[np.angle(places).argsort()]
        distinct = points[np.abs(sides(points)).max(axis=1) > slack / 8]
        return without_straight_corners(distinct if len(distinct) > 2 else points, slack / 8)

    @functools.cached_property
    def _following(self) -> Array:
        return np.concatenate([np.concatenate([face[1:], face[:1]]) for face in self.faces])

    def split(self, plane: Array, slack: float) -> tuple["Cell", "Cell"]:
        """The parts below and above a plane that cuts the cell."""
        pieces = [halves(face, plane, slack) for face in self.faces]
        cap = self.section(plane, slack)
        cells = []
        for side, sign in enumerate((1, -1)):
            kept = [k for k, pair in enumerate(pieces) if pair[side] is not None]
            faces = [face for pair in pieces if (face := pair[side]) is not None]
            cells.append(Cell([*faces, cap[::sign]], np.vstack([self.planes[kept], sign * plane])))
        return cells[0], cells[1]

    def below(self, planes: Array, slack: float) -> "Cell":
        cell = self
        for plane in planes:
            if cell.is_cut_by(plane, slack):
                cell = cell.split(plane, slack)[0]
        return cell


class DentedCell(Cell):
    """What curved walls leave of a convex body. It keeps that body's planes, and is not cut."""

    def __init__(self, faces: Sequence[Array], hull: Cell) -> None:
        super().__init__(faces, hull.planes)

    @functools.cached_property
    def cones(self) -> tuple[Array, Array]:
        """To its centre. Those of faces that do not see the centre have a negative volume."""
        corners, volumes = self._cones_to(self.vertices.mean(axis=0))
        return self._cones_to(volumes @ corners.mean(axis=1) / volumes.sum())

    def nearest(self, point: Array) -> Array:
        """Among its corners and the middles of its faces."""
        points = np.vstack([self.vertices, fan(self.faces)[0].mean(axis=1)])
        return points[((points - point) ** 2).sum(axis=1).argmin()]


def polygon_plane(corners: Array) -> Array:
    return plane_through(corners.mean(axis=0), unit(vector_area(corners)))
