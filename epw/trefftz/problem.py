"""One problem at one wavenumber: all that stays the same from level to level."""

import functools
from collections.abc import Mapping

import numpy as np

from epw._checks import Array
from epw.cells.grading import graded
from epw.cells.layout import Layout
from epw.cells.partition import Wall
from epw.trefftz.basis.singular import (
    edges_of,
    kink_errors,
    seam_errors,
    seams_to_cut,
    singularities,
    unserved,
)
from epw.trefftz.basis.spaces import Space
from epw.trefftz.physics.drive import Drive
from epw.trefftz.physics.images import driven_patches, in_front_of
from epw.trefftz.physics.walls import Law
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import sides_of

_MOST_SURFACES = 48
_ASPECT = 12  # over the digits asked for: the length in widths up to which one cell is faster


def _surfaces(walls: list[Wall], laws: Mapping[str, Law]) -> list[tuple[Array, complex]]:
    """The normal and κβ of each wall that carries surface waves, as one with Im β < 0 does."""
    found = {
        (*wall.normal.round(6).tolist(), law.rate): (wall.normal, -1j * law.rate)
        for wall in walls
        if (law := laws[wall.name]).rate.real > 0
    }
    return [*found.values()] if len(found) <= _MOST_SURFACES else []


class Problem:
    """The cells, their waves, and the condition on each of their faces."""

    def __init__(
        self, layout: Layout, kappa: complex, sources: Array, laws: Mapping[str, Law], tol: float
    ) -> None:
        self.layout, self.kappa, self.sources = layout, kappa, sources
        self.laws, self.tol = laws, tol
        pistons = [in_front_of(layout, piece) for piece in driven_patches(layout, laws)]
        origins = np.vstack([sources, *pistons])
        edges = edges_of(layout, laws, kappa, origins)
        seams = seams_to_cut(layout, edges, kappa, tol)
        try:
            partition, is_cut = layout.partition(seams), seams | layout.reentrant
        except ValueError:  # slivers; what these cuts would have gained then counts as error
            partition, is_cut = layout.partition(), layout.reentrant
        aspect = _ASPECT / max(-np.log10(tol), 2)
        self._partition = graded(layout, partition, origins, abs(kappa), aspect)
        self._edges, self._is_cut = edges, is_cut
        self.cells, walls, self.interfaces = self._partition
        self.walls: list[list[Wall]] = [[] for _ in self.cells]
        for wall in walls:
            self.walls[wall.cell].append(wall)
        self.spaces = [
            Space(
                cell, singularities(layout, cell, edges, is_cut), layout.slack, _surfaces(own, laws)
            )
            for cell, own in zip(self.cells, self.walls, strict=True)
        ]
        # Far above the usual κ: steep waves would otherwise match slopes and neglect values.
        self.eta = max(6 * abs(kappa), 20 / layout.diameter)
        if edges.exponents.min() < 0.6:  # the slope of r^½ is not even square integrable
            self.eta *= 4
        self.sides = sides_of(self._partition, laws, self.eta)

    @functools.cached_property
    def drive(self) -> Drive:
        """Only when needed, so that a problem that is too large is refused first."""
        return Drive(self.layout, self._partition, self.laws, self.sources, self.kappa)

    @functools.cached_property
    def right_side(self) -> RightSide:
        return RightSide(self.sides, self.drive, self.layout.diameter, self.tol)

    def unseen_error(self, size: float, response: float) -> float:
        """What so many waves miss of slight bends and of patches.

        Waves that cannot resolve these agree from level to level on a field without them.
        """
        resolution = 1.3 * np.sqrt(sum(cell.area for cell in self.cells) / size)
        errors = kink_errors(self.layout, self.kappa, resolution)
        errors += seam_errors(self.layout, self._edges, self.kappa, resolution, response)
        return float(errors @ unserved(self.layout, self._edges, self._is_cut, resolution))
