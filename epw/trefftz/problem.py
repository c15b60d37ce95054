"""One problem at one wavenumber, in its cells: all that stays the same from level to level."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.frame import GROUND, OPEN, opened
from epw.cells.grading import graded
from epw.cells.layout import Layout
from epw.cells.partition import Wall
from epw.cells.tips import pointed
from epw.geometry import convex
from epw.geometry.flat import area
from epw.geometry.patches import quadrilaterals
from epw.trefftz.basis.outer import Outer
from epw.trefftz.basis.singular import Singularities
from epw.trefftz.basis.spaces import Space
from epw.trefftz.basis.strengths import edges_of
from epw.trefftz.physics.drive import Drive
from epw.trefftz.physics.images import driven_patches, in_front_of
from epw.trefftz.physics.walls import RIGID, Law
from epw.trefftz.system.ordering import Order, elimination_order
from epw.trefftz.system.outer_rows import frame_counts
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import sides_of

MOST_SEAMS = 128  # to cut along; each adds cells
_ALWAYS_CUT = 0.9  # exponents under this, as beside a soft patch, converge too slowly without cuts
_MOST_SURFACES = 48  # directions of reactive walls in a cell; more are a curved one
_ASPECT = 12  # over the digits asked for: the length in widths up to which one cell is faster
_FEWEST_DIGITS = 2
_FINEST = 0.01  # of the slack: over a shorter wave, rounding in its phase would cost 9 digits
_FIT = 30  # misfits: waves that are shorter would see that the faces of a cell do not close
_DATA_ERROR = 1e-3  # of the tolerance, on each panel, so that even a thousand panels do no harm
_LOAD_ERROR = 0.2  # the same, for loads: their fields are not returned, and only help a model


class Extras(NamedTuple):
    receivers: int
    loads: int
    held: float  # bytes


def _surfaces(walls: list[Wall], laws: Mapping[str, Law]) -> list[tuple[Array, complex]]:
    """The normal and κβ of each wall that carries surface waves, as one with Im β < 0 does."""
    found = {
        (*wall.normal.round(6).tolist(), law.rate): (wall.normal, -1j * law.rate)
        for wall in walls
        if (law := laws[wall.name]).rate.real > 0
    }
    return [*found.values()] if len(found) <= _MOST_SURFACES else []


class Problem:
    """The cells, their waves, and the condition on each of their faces.

    The air is cut along re-entrant creases, and along the wide ones that the mask `seams` marks.

    cells, spaces, sides
        In open space, the last two have one more entry, for the outer cell.
    inner, partition
        With the frame's open faces as walls, and as interfaces.
    seams, unserved
        The wide creases along which cuts were tried, and those that have none.
    extras
        What else takes memory while it is solved.
    """

    def __init__(
        self,
        layout: Layout,
        kappa: complex,
        sources: Array,
        incident: Array,
        laws: Mapping[str, Law],
        tol: float,
        seams: Array | None,
        extras: Extras,
    ) -> None:
        self.layout, self.kappa, self.sources, self.extras = layout, kappa, sources, extras
        laws = {**laws, **dict.fromkeys((OPEN, GROUND) if layout.frame else (), RIGID.at(kappa))}
        self.incident, self.laws, self.tol = incident, laws, tol
        pistons = [in_front_of(layout, piece) for piece in driven_patches(layout, laws)]
        origins = np.vstack([sources, *pistons])
        self.edges = edges = edges_of(layout, laws, kappa, origins)
        if seams is None or len(seams) != len(edges.strengths):  # as in another frame
            seams = edges.can_be_cut & (edges.exponents < _ALWAYS_CUT)
            seams &= seams.sum() <= MOST_SEAMS
        self.seams = seams
        partition, is_cut = layout.partition(seams), seams | layout.reentrant
        self.unserved = edges.is_wide & ~is_cut
        singular = Singularities(layout, partition.cells, edges, is_cut)
        partition = pointed(layout, partition, singular.tips)
        aspect = _ASPECT / max(-np.log10(tol), _FEWEST_DIGITS)
        self.inner = graded(layout, partition, origins, abs(kappa), aspect)
        self.partition = opened(self.inner) if layout.frame else self.inner
        self.cells = self.partition.cells
        self.walls: list[list[Wall]] = [[] for _ in self.cells]
        for wall in self.partition.walls:
            self.walls[wall.cell].append(wall)
        outer = [Outer(layout.frame, kappa)] if layout.frame else []
        self.sides = sides_of(self.partition, len(self.cells) + len(outer), laws, kappa)
        self.spaces: list[Space | Outer] = [
            *(self._space(index, singular) for index in range(len(self.cells))),
            *outer,
        ]

    def _space(self, index: int, singular: Singularities) -> Space:
        cell, slack = self.cells[index], self.layout.slack
        edges, tips, finest = singular.edges_of(cell), singular.tips_of(cell), slack
        if edges or tips:  # rounded corners leave a misfit of up to the slack
            corners = np.concatenate([side.face.corners for side in self.sides[index]])
            misfit = np.abs(convex.heights(corners, cell.planes).max(axis=1)).max()
            finest = float(np.clip(_FIT * misfit, _FINEST * slack, slack))
        return Space(cell, self.kappa, finest, edges, tips, _surfaces(self.walls[index], self.laws))

    @functools.cached_property
    def order(self) -> Order:
        """One serves all levels."""
        sizes = [space.size(0) for space in self.spaces]
        pairs = (face[:2] for face in self.partition.interfaces)
        return elimination_order(sizes, pairs, last=len(self.cells))

    @functools.cached_property
    def frame_nodes(self) -> int:
        """In open space, those of the rule on the frame's largest face."""
        assert self.layout.frame
        largest = max((side.face.corners for side in self.sides[-1]), key=area)
        patches = quadrilaterals([largest])[0]
        counts = frame_counts(patches, self.layout.frame.margin, abs(self.kappa), self.tol)
        return int(counts.prod(axis=1).sum())

    def with_seams(self, seams: Array) -> "Problem":
        drives = self.sources, self.incident
        return Problem(self.layout, self.kappa, *drives, self.laws, self.tol, seams, self.extras)

    @functools.cached_property
    def right_side(self) -> RightSide:
        """Only when needed, so that a problem that is too large is refused first."""
        drives = self.sources, self.incident
        drive = Drive(self.layout, self.partition, self.laws, *drives, self.kappa)
        return RightSide(self.sides, drive, self.layout.diameter, _DATA_ERROR * self.tol)

    def right_side_for(self, loads: Array) -> RightSide:
        """For more sources, between the same walls at rest."""
        laws = {name: law._replace(data=0) for name, law in self.laws.items()}
        drive = Drive(self.layout, self.partition, laws, loads, self.incident[:0], self.kappa)
        return RightSide(self.sides, drive, self.layout.diameter, _LOAD_ERROR * self.tol)
