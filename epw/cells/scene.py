"""What cavities and exteriors share: a model with named walls, and the air beside it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._names import as_plain_text
from epw._warnings import quiet, warn
from epw.cells.frame import Frame
from epw.cells.layout import Layout
from epw.cells.model import MOST_EDGES, Model, costliest, model_of
from epw.cells.surface import UNNAMED, Surface, touching
from epw.geometry.flat import crosses_itself, flattened
from epw.geometry.polygons import Face, Polygons

Faces = Iterable[Sequence[int]]

_NAMED = 8  # walls in a repr
_VIEW = 1  # diagonals of the bodies, that pictures and grids show beyond them


def _checked_faces(faces: Faces, count: int) -> list[Face]:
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


def checked_model(
    vertices: ArrayLike,
    faces: Faces,
    walls: Sequence[str] | None,
    inside: ArrayLike | None,
    gap: float,
    fewest: int,
) -> Model:
    corners = check.points(vertices, "vertices")
    if corners.ndim != 2 or len(corners) < fewest:
        raise ValueError(f"vertices must have shape (n, 3) with n ≥ {fewest}, got {corners.shape}")
    polygons = _checked_faces(faces, len(corners))
    if not polygons:
        raise ValueError("faces must not be empty")
    names = _checked_walls(walls, len(polygons))
    point = None if inside is None else check.point(inside, "inside")
    gap = check.positive(gap, "gap") if np.ndim(gap) or gap != 0 else 0
    _require_simple_polygons(corners, polygons)
    return model_of(Surface(corners.copy(), polygons, names), point, gap)


def box_of(size: ArrayLike) -> Surface:
    extents = check.positives(check.point(size, "size"), "size")
    faces = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
    walls = ["x0", "x1", "y0", "y1", "floor", "ceiling"]
    return Surface(np.array([*np.ndindex(2, 2, 2)]) * extents, [*faces], walls)


class _State(NamedTuple):
    model: Model
    frame: Frame | None
    has_few_edges: bool
    layouts: dict[float | None, Layout]  # by the frame's margin


class Scene:
    """The air lies about the model if there is a frame, and otherwise within it."""

    def __init__(self, model: Model, frame: Frame | None) -> None:
        self._state = _State(model, frame, model.sharp_edges().total() <= MOST_EDGES, {})
        if self._state.has_few_edges:  # a leak then shows at once. A larger model waits until asked
            for doubt in layout_of(self).doubts:
                warn(doubt)

    @property
    def walls(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._state.model.surface.walls))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._state.model.notes, *layout_of(self).notes)

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Whether each point is in the air, on a wall, or beyond one by 1e-5 of the diagonal."""
        points = check.points(points)
        return layout_of(self).contains(points.reshape(-1, 3)).reshape(points.shape[:-1])[()]

    def _in_words(self, extents: Array, more: str) -> str:
        size = " x ".join(f"{extent:.4g}" for extent in extents)
        names = [*self.walls[:_NAMED], *["..."] * (len(self.walls) > _NAMED)]
        return f"<{type(self).__name__} of {size}{more}, walls {as_plain_text(', '.join(names))}>"


def _state(scene: Scene) -> _State:
    return vars(scene)["_state"]


def model_in(scene: Scene) -> Model:
    return _state(scene).model


@quiet
def layout_of(scene: Scene, kappa: complex | None = None) -> Layout:
    """The frame narrows at a high κ."""
    model, frame, _, layouts = _state(scene)
    frame = frame.at(kappa) if frame and kappa else frame
    if (key := frame.margin if frame else None) not in layouts:
        layouts[key] = Layout(model, frame)
    return layouts[key]


def view_of(scene: Scene) -> tuple[Array, Array]:
    """The lowest and the highest corner of what is worth a picture."""
    layout = layout_of(scene)
    if not (frame := layout.frame):
        return layout.low, layout.high
    low, high = layout.low - _VIEW * frame.diagonal, layout.high + _VIEW * frame.diagonal
    return low.clip((-np.inf, -np.inf, -np.inf if frame.ground is None else frame.ground)), high


def not_in_the_air(scene: Scene) -> str:
    """Where such a point is."""
    if not (frame := _state(scene).frame):
        return "outside the cavity"
    return "inside a body" + " or under the ground" * (frame.ground is not None)


def add_notes(scene: Scene, notes: Sequence[str]) -> None:
    _state(scene).model.notes[:0] = notes


def has_few_edges(scene: Scene) -> bool:
    return _state(scene).has_few_edges


def require_few_edges(scene: Scene) -> None:
    if not _state(scene).has_few_edges:
        counts = _state(scene).model.sharp_edges()
        raise ValueError(
            f"the model has {counts.total():,} sharp edges, and the limit is {MOST_EDGES:,}. "
            + costliest(counts)
        )
