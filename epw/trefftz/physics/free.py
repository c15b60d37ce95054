"""The field that there would be without the bodies. In open space, cells hold what is left."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.frame import Frame
from epw.trefftz.physics.known import Known, point_sources

_FOLDS = 150  # e-folds: the fourth power of a field must stay within the range of a double


class Free(NamedTuple):
    """Point sources, and the waves weights·e^(iκ directions·(x − origin)), as in `Known`."""

    sources: Known
    directions: Array
    weights: Array
    columns: Array
    origin: Array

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
            waves = np.exp((points - self.origin) @ vectors) * (normals @ vectors + of_value)
            total += waves @ (self.weights[wanted, None] * ((own == columns) | (own < 0)))
        return total


def columns_for(count: int) -> Array:
    """One drive alone is in all columns."""
    return np.full(1, -1) if count == 1 else np.arange(count)


def free_field(
    frame: Frame | None, kappa: complex, sources: Array, directions: Array, is_dual: bool = False
) -> Free:
    """With their reflections in the ground. In a cavity it is 0: cells take out what is near them.

    Duals get a column for each source and then for each wave. Their waves are 1 at the bodies,
    however much lossy air lies between those and the origin.
    """
    if not frame:
        sources, directions = sources[:0], directions[:0]
    of_sources, of_waves = columns_for(len(sources)), columns_for(len(directions))
    origin = frame.middle if frame and is_dual else np.zeros(3)
    if is_dual:
        of_sources, of_waves = np.split(np.arange(len(sources) + len(directions)), [len(sources)])
    if frame and kappa.imag * np.abs(directions @ (frame.middle - origin)).max(initial=0) > _FOLDS:
        raise ValueError(
            "an incident wave is 1 at the origin, and in such lossy air it is out of range at the "
            "bodies: move them nearer to the origin"
        )
    weights = np.ones(len(directions), complex)
    if frame and frame.ground is not None:
        height = frame.ground - origin[2]
        weights = np.append(weights, np.exp(2j * kappa * height * directions[:, 2]))
        sources = np.vstack([sources, frame.mirrored(sources)])
        directions = np.vstack([directions, directions * (1, 1, -1)])
        of_sources, of_waves = np.tile(of_sources, 2), np.tile(of_waves, 2)
    known = point_sources(sources, np.ones(len(sources)), of_sources)
    return Free(known, directions, weights, of_waves, origin)
