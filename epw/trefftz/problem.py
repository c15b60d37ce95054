"""One problem at one wavenumber: all that stays the same from level to level."""

import functools
from collections.abc import Mapping

import numpy as np

from epw._checks import Array
from epw.geometry.layout import Layout
from epw.geometry.partition import Wall
from epw.trefftz.conditions import Law
from epw.trefftz.data import Data
from epw.trefftz.images import driven_patches
from epw.trefftz.singular import edges_of, kink_errors, seams_to_cut, singularities
from epw.trefftz.spaces import Space


class Problem:
    """On a cell's boundary, x = ∂ₙu − iηu comes in and y = −∂ₙu − iηu goes out.

    A wall asks for x − Qy = gain·g, and an interface for x = the other cell's y. The unknown is
    what is left of u beside the cell's known fields, so these move to the right side.
    """

    def __init__(
        self, layout: Layout, kappa: complex, sources: Array, laws: Mapping[str, Law], tol: float
    ) -> None:
        self.layout, self.kappa, self.sources = layout, kappa, sources
        self.laws, self.tol = laws, tol
        pistons = [piece.corners.mean(axis=0) for piece in driven_patches(layout, laws)]
        edges = edges_of(layout, laws, kappa, np.vstack([sources, *pistons]))
        seams = seams_to_cut(layout, edges, kappa, tol)
        self._partition, self._is_uncut = layout.partition(seams), ~(seams | layout.reentrant)
        self.cells, walls, self.interfaces = self._partition
        self.walls: list[list[Wall]] = [[] for _ in self.cells]
        for wall in walls:
            self.walls[wall.cell].append(wall)
        self.spaces = [Space(c, singularities(layout, c, edges), layout.slack) for c in self.cells]
        # Far above the usual κ: steep waves would otherwise match slopes and neglect values.
        self.eta = max(6 * abs(kappa), 20 / layout.diameter)
        if edges.exponents.min() < 0.6:  # the slope of r^½ is not even square integrable
            self.eta *= 4

    @functools.cached_property
    def data(self) -> Data:
        """Only when needed, so that a problem that is too large is refused first."""
        layout, partition = self.layout, self._partition
        return Data(layout, partition, self.laws, self.sources, self.kappa, self.eta, self.tol)

    def kink_error(self, size: int) -> float:
        """What so many waves miss of slight bends in the walls."""
        resolution = 1.3 * np.sqrt(sum(cell.area for cell in self.cells) / size)
        return float(kink_errors(self.layout, self.kappa, resolution) @ self._is_uncut)
