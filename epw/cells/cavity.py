"""Cavities: closed polyhedral surfaces with named walls."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet
from epw.cells.layout import Layout
from epw.cells.model import MOST_EDGES, Model, costliest, model_of
from epw.cells.surface import UNNAMED, Surface, touching
from epw.geometry.flat import checked_polygon, crosses_itself, flattened
from epw.geometry.polygons import Face, Polygons
from epw.geometry.polyhedron import Polyhedron


def _checked_faces(faces: Iterable[Sequence[int]], count: int) -> list[Face]:
    if isinstance(faces, np.ndarray) and faces.ndim == 2 and faces.shape[1] > 2:
        return [*map(tuple, check.integers(faces, "faces", 0, count - 1).tolist())]
    try:
        listed = [[*face] for face in faces]
    except TypeError:
        raise TypeError(f"faces must be lists of indices, got {check.shown(faces)}") from None
    for index, face in enumerate(listed):
        if len(face) < 3:
            raise ValueError(f"face {index} must have 3 corners or more, got {len(face)}")
    corners = check.integers([corner for face in listed for corner in face], "faces", 0, count - 1)
    numbers = iter(corners.tolist())
    return [tuple(next(numbers) for _ in face) for face in listed]


def _checked_walls(walls: Sequence[str] | None, count: int) -> list[str]:
    if walls is None:
        return [UNNAMED] * count
    names = [*walls] if isinstance(walls, Iterable) and not isinstance(walls, str) else None
    if names is None or not all(isinstance(name, str) for name in names):
        raise TypeError(f"walls must be a name for each face, got {check.shown(walls)}")
    if len(names) != count:
        raise ValueError(f"walls must be a name for each of the {count} faces, got {len(names)}")
    return [*map(str, names)]


def _require_simple_polygons(vertices: Array, faces: list[Face]) -> None:
    polygons = Polygons(vertices, faces)
    areas, slack = polygons.areas(), touching(vertices[np.unique(polygons.starts)])
    for index in polygons.winding_oddly():
        corners = vertices[[*faces[index]]]
        if np.linalg.svd(corners - corners[0], compute_uv=False)[1] <= slack:
            continue  # a mere line, which is dropped
        if areas[index] <= slack**2 or crosses_itself(flattened(corners), slack):
            raise ValueError(f"face {index} crosses itself; give its corners in order round it")


class Cavity:
    """The air that a set of polygons encloses, for `solve`.

    `faces` are lists of indices into `vertices` (n, 3), either way round, convex or not. `walls`
    has a name for each face; without it, all are "default". They may overlap, overshoot, hide or
    repeat each other. A face with air on both sides is a sheet, and of faces that lie on each other
    the smaller counts, or else the later.

    inside
        A point in the air. Without it, the air is the largest closed region, and a model of
        several rooms is refused with a point in each. All other regions are solid.
    gap
        Openings narrower than this are closed. Without it, a leak is refused with its place.

    walls
        The names of the walls.
    volume
        That of the air.
    cells
        Convex polyhedra that fill the air. They may overlap a finely meshed curved wall.
    notes
        In words, all that was dropped, closed, flattened or overlaid.

    >>> room = Cavity.prism([(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)], height=3)
    >>> round(room.volume, 9), len(room.cells), room.contains([(1, 4, 1), (5, 4, 1)])
    (71.25, 3, array([ True, False]))
    """

    @quiet
    def __init__(
        self,
        vertices: ArrayLike,
        faces: Iterable[Sequence[int]],
        walls: Sequence[str] | None = None,
        *,
        inside: ArrayLike | None = None,
        gap: float = 0,
    ) -> None:
        corners = check.points(vertices, "vertices")
        if corners.ndim != 2 or len(corners) < 4:
            raise ValueError(f"vertices must have shape (n, 3) with n ≥ 4, got {corners.shape}")
        polygons = _checked_faces(faces, len(corners))
        if not polygons:
            raise ValueError("faces must not be empty")
        names = _checked_walls(walls, len(polygons))
        point = None if inside is None else check.point(inside, "inside")
        gap = check.positive(gap, "gap") if np.ndim(gap) or gap != 0 else 0
        _require_simple_polygons(corners, polygons)
        self._model = model_of(Surface(corners.copy(), polygons, names), point, gap)
        self._has_few_edges = self._model.sharp_edges().total() <= MOST_EDGES
        if self._has_few_edges:
            layout_of(self)  # so that a leak shows at once. A larger model waits until it is asked

    @classmethod
    def box(cls, size: ArrayLike) -> "Cavity":
        """From the origin to `size`, with the walls x0, x1, y0, y1, floor and ceiling.

        >>> Cavity.box((6, 4, 3))
        <Cavity of 6 x 4 x 3, volume 72, walls x0, x1, y0, y1, floor, ceiling>
        """
        extents = check.positives(check.point(size, "size"), "size")
        faces = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
        walls = ["x0", "x1", "y0", "y1", "floor", "ceiling"]
        return cls(np.array([*np.ndindex(2, 2, 2)]) * extents, faces, walls)

    @classmethod
    def prism(cls, outline: ArrayLike, height: float) -> "Cavity":
        """A floor plan (n, 2) at z = 0, raised to `height`.

        The walls are floor, ceiling, and side0, side1, …, where side k starts at corner k.

        >>> Cavity.prism([(0, 0), (4, 0), (0, 3)], 2).walls
        ('floor', 'ceiling', 'side0', 'side1', 'side2')
        """
        plan, height = check.reals(outline, "outline"), check.positive(height, "height")
        if plan.ndim != 2 or plan.shape[1] != 2:
            raise ValueError(f"outline must have shape (n, 2), got {plan.shape}")
        plan = plan[:-1] if len(plan) > 1 and (plan[0] == plan[-1]).all() else plan
        count, floor = len(plan), np.column_stack([plan, np.zeros(len(plan))])
        checked_polygon(floor, "outline")
        sides = [(k, (k + 1) % count, (k + 1) % count + count, k + count) for k in range(count)]
        return cls(
            np.vstack([floor, floor + np.array([0, 0, height])]),
            [range(count), range(count, 2 * count), *sides],
            ["floor", "ceiling", *(f"side{k}" for k in range(count))],
        )

    @property
    def walls(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._model.surface.walls))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._model.notes, *layout_of(self).notes)

    @property
    @quiet
    def volume(self) -> float:
        return layout_of(self).volume

    @property
    @quiet
    def cells(self) -> tuple[Polyhedron, ...]:
        return layout_of(self).hulls

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Whether each point is in the air, on a wall, or beyond one by 1e-5 of the diagonal."""
        points = check.points(points)
        return layout_of(self).contains(points.reshape(-1, 3)).reshape(points.shape[:-1])[()]

    def __repr__(self) -> str:
        extents = " x ".join(
            f"{extent:.4g}" for extent in layout_of(self).high - layout_of(self).low
        )
        names = [*self.walls[:8], *["..."] * (len(self.walls) > 8)]
        return f"<Cavity of {extents}, volume {self.volume:.6g}, walls {', '.join(names)}>"


def model_in(cavity: Cavity) -> Model:
    return vars(cavity)["_model"]


@quiet
def layout_of(cavity: Cavity) -> Layout:
    if "_layout" not in vars(cavity):
        vars(cavity)["_layout"] = Layout(model_in(cavity))
    return vars(cavity)["_layout"]


def add_notes(cavity: Cavity, notes: Sequence[str]) -> None:
    model_in(cavity).notes[:0] = notes


def has_few_edges(cavity: Cavity) -> bool:
    return vars(cavity)["_has_few_edges"]


def require_few_edges(cavity: Cavity) -> None:
    if not has_few_edges(cavity):
        counts = model_in(cavity).sharp_edges()
        raise ValueError(
            f"the model has {counts.total():,} sharp edges, and the limit is {MOST_EDGES:,}. "
            + costliest(counts)
        )


def checked_cavity(cavity: Cavity | Polyhedron) -> Cavity:
    if isinstance(cavity, Polyhedron):
        return Cavity(cavity.vertices, cavity.triangles)
    if not isinstance(cavity, Cavity):
        raise TypeError(
            f"cavity must be an epw.Cavity or epw.Polyhedron, got {check.shown(cavity)}"
        )
    return cavity
