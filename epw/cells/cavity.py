"""Cavities: closed polyhedral surfaces with named walls."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._warnings import quiet
from epw.cells.scene import Faces, Scene, box_of, checked_model, layout_of
from epw.geometry.flat import checked_polygon
from epw.geometry.polyhedron import Polyhedron


class Cavity(Scene):
    """The air that a set of polygons encloses, for `solve`.

    `faces` are lists of indices into `vertices` (n, 3), either way round, convex or not. `walls`
    has a name for each face; without it, all are "default". They may overlap, overshoot, hide or
    repeat each other. A face with air on both sides is a sheet, and of faces that lie on each other
    the smaller counts, or else the later.

    inside
        A point in the air. Without it, the air is the largest closed region, and a model of
        several rooms is refused with a point in each. All other regions are solid. A warning
        says if the largest may be the masonry about a room.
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
        faces: Faces,
        walls: Sequence[str] | None = None,
        *,
        inside: ArrayLike | None = None,
        gap: float = 0,
    ) -> None:
        super().__init__(checked_model(vertices, faces, walls, inside, gap, 4), None)

    @classmethod
    def box(cls, size: ArrayLike) -> "Cavity":
        """From the origin to `size`, with the walls x0, x1, y0, y1, floor and ceiling.

        >>> Cavity.box((6, 4, 3))
        <Cavity of 6 x 4 x 3, volume 72, walls x0, x1, y0, y1, floor, ceiling>
        """
        return cls(*box_of(size))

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
    @quiet
    def volume(self) -> float:
        return layout_of(self).volume

    @property
    @quiet
    def cells(self) -> tuple[Polyhedron, ...]:
        return layout_of(self).hulls

    def __repr__(self) -> str:
        layout = layout_of(self)
        return self._in_words(layout.high - layout.low, f", volume {self.volume:.6g}")


def checked_scene(cavity: Scene | Polyhedron) -> Scene:
    if isinstance(cavity, Polyhedron):
        return Cavity(cavity.vertices, cavity.triangles)
    if not isinstance(cavity, Scene):
        raise TypeError(
            "cavity must be an epw.Cavity or epw.Polyhedron, or an epw.Exterior, got "
            + check.shown(cavity)
        )
    return cavity
