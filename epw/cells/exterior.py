"""Exteriors: the open air about some bodies."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from epw import _checks as check
from epw._warnings import quiet
from epw.cells.frame import GROUND, OPEN, frame_about
from epw.cells.scene import Faces, Scene, box_of, checked_model


class Exterior(Scene):
    """The open air about a set of polygons, for `solve`.

    The arguments are as for `Cavity`. There may be several bodies. What they enclose is solid, and
    a face with air on both sides is a sheet, so an open surface is a thin shell.

    ground
        The z of an endless rigid floor. What lies under it is dropped, and a face that lies in it
        covers it, as a piston or a lawn does.
    gap
        Openings narrower than this are closed.

    walls, notes
        The names of the walls; and in words, all that was dropped, closed, flattened or overlaid.

    >>> barrier = Exterior([(0, -2, 0), (0, 2, 0), (0, 2, 2), (0, -2, 2)], [range(4)], ground=0)
    >>> barrier.contains([(5, 0, 1), (5, 0, -1)])
    array([ True, False])
    """

    @quiet
    def __init__(
        self,
        vertices: ArrayLike,
        faces: Faces,
        walls: Sequence[str] | None = None,
        *,
        ground: float | None = None,
        gap: float = 0,
    ) -> None:
        self.ground = None if ground is None else check.real(ground, "ground")
        model = checked_model(vertices, faces, walls, None, gap, 3)
        for name in {OPEN, GROUND}.intersection(model.surface.walls):
            raise ValueError(f"the name {name!r} is taken; give that wall another")
        top = max(model.surface.vertices[[*face], 2].max() for face in model.surface.faces)
        if self.ground is not None and top < self.ground - model.slack:
            raise ValueError(f"the model ends at z = {top:g}, under the ground at {self.ground:g}")
        frame = frame_about(model.surface, self.ground)
        self._extents = frame.high - frame.low
        super().__init__(model, frame)

    @classmethod
    def box(cls, size: ArrayLike, *, ground: float | None = None) -> "Exterior":
        """About a solid box with the corners and the walls of `Cavity.box`.

        >>> Exterior.box((1, 2, 3), ground=0)
        <Exterior of 1 x 2 x 3, ground at 0, walls x0, x1, y0, y1, floor, ceiling>
        """
        return cls(*box_of(size), ground=ground)

    def __repr__(self) -> str:
        ground = "" if self.ground is None else f", ground at {self.ground:g}"
        return self._in_words(self._extents, ground)
