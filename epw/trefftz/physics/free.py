"""The field that there would be without the bodies. In open space, cells hold what is left."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.frame import Frame
from epw.trefftz.physics.known import Known, point_sources


class Free(NamedTuple):
    """Point sources, and the waves weights·e^(iκ directions·x), with columns as in `Known`."""

    sources: Known
    directions: Array
    weights: Array
    columns: Array

    @property
    def size(self) -> int:
        return self.sources.size + len(self.weights)

    def trace(
        self, kappa: complex, points: Array, normals: Array, of_value: complex, columns: Array
    ) -> Array:
        """As that of `Known`."""
        total = self.sources.trace(kappa, points, normals, of_value, columns)
        if len(wanted := np.flatnonzero(np.isin(self.columns, [-1, *columns]))):
            vectors, own = 1j * kappa * self.directions[wanted].T, self.columns[wanted, None]
            waves = np.exp(points @ vectors) * (normals @ vectors + of_value)
            total += waves @ (self.weights[wanted, None] * ((own == columns) | (own < 0)))
        return total


def columns_for(count: int, first: int = 0) -> Array:
    """One drive alone is in all columns."""
    return np.full(1, -1) if count == 1 and not first else first + np.arange(count)


def free_field(
    frame: Frame | None, kappa: complex, sources: Array, directions: Array, first: int = 0
) -> Free:
    """With their reflections in the ground. The waves' columns count from the `first`.

    In a cavity it is 0, since cells take out only the sources that are near them.
    """
    if not frame:
        sources, directions = sources[:0], directions[:0]
    of_sources, of_waves = columns_for(len(sources)), columns_for(len(directions), first)
    weights = np.ones(len(directions), complex)
    if frame and frame.ground is not None:
        weights = np.append(weights, np.exp(2j * kappa * frame.ground * directions[:, 2]))
        sources = np.vstack([sources, frame.mirrored(sources)])
        directions = np.vstack([directions, directions * (1, 1, -1)])
        of_sources, of_waves = np.tile(of_sources, 2), np.tile(of_waves, 2)
    known = point_sources(sources, np.ones(len(sources)), of_sources)
    return Free(known, directions, weights, of_waves)
