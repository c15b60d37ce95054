"""The functions of the outer cell, which go outwards: (m·∇ − iγ) G about points of a box.

The box is the bodies' own, and m its normal. With monopoles alone, the box's eigenvalues would be
special. Each dipole is a pair of sources, which solves the equation however far apart they are.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.frame import Frame
from epw.geometry.patches import midpoints, side_lengths, tensor_cloud
from epw.trefftz.physics.known import Known, point_sources

_FOLDS, _MORE_FOLDS = 5.0, 1.3  # of the finest pattern, out to the frame: at level 0; a level
_OVER_KAPPA = 1.25  # that pattern's wavenumber, if nothing had to fade
_APART = 0.02  # of the margin: the two sources of a dipole
_LOWEST = 2  # γ times the diagonal, so that monopoles count at any low κ
_ENTRIES_AT_ONCE = 2**20


class Outgoing(NamedTuple):
    """Each is the column of its number among the sources."""

    kappa: complex
    sources: Known
    size: int

    def traces(self, points: Array, normals: Array, of_value: complex, columns: Array) -> Array:
        return self.sources.trace(self.kappa, points, normals, of_value, columns)

    def summed(
        self, coefficients: Array, points: Array, normals: Array, of_value: complex
    ) -> Array:
        """normals·∇u + of_value·u, for the sum u with each column of coefficients."""
        out, normals = np.empty((len(points), coefficients.shape[1]), complex), normals + 0 * points
        for span in spans(len(points), _ENTRIES_AT_ONCE / self.size):
            matrix = self.traces(points[span], normals[span], of_value, np.arange(self.size))
            out[span] = matrix @ coefficients
        return out

    def far_field(self, coefficients: Array, directions: Array, origin: Array) -> Array:
        positions, weights, columns = self.sources.positions - origin, *self.sources[1:3]
        strengths = weights[:, None] * coefficients[columns] / (4 * np.pi)
        out = np.empty((len(directions), coefficients.shape[1]), complex)
        for span in spans(len(directions), _ENTRIES_AT_ONCE / len(positions)):
            out[span] = np.exp(-1j * self.kappa * (directions[span] @ positions.T)) @ strengths
        return out


class Outer:
    """They are to the outer cell what a `Space` is to another. `cell` is the frame."""

    def __init__(self, frame: Frame, kappa: complex) -> None:
        self.frame, self.kappa, self.cell = frame, kappa, frame.box(frame.margin)
        box, sides = frame.box(0), np.delete(np.arange(6), [4] * frame.is_grounded)
        self._faces, self._normals = np.array(box.faces)[sides], box.planes[sides, :3]

    def bandwidth(self, level: float) -> float:
        """The highest wavenumber along the box that the points resolve."""
        fading = (_FOLDS + _MORE_FOLDS * level) / self.frame.margin
        return float(np.hypot(_OVER_KAPPA * abs(self.kappa), fading))

    def resolution(self, level: float, points: Array) -> Array:
        return np.full(len(points), np.sqrt(abs(self.bandwidth(level) ** 2 - self.kappa**2)))

    def _counts(self, level: float) -> Array:
        """Each way on each face. One that is a mere line gets none."""
        shares = side_lengths(self._faces) * self.bandwidth(level) / np.pi
        return np.where(shares > _APART, np.round(shares + 1), 0)

    def size(self, level: float) -> int:
        return int(self._counts(level).prod(axis=1).sum())

    def size_at_rest(self, level: float) -> int:
        return 0

    def waves(self, level: float, eta: float, rng: np.random.Generator) -> Outgoing:
        """Scaled so that ∫ η |ψ|² over the frame is near 1."""
        frame, counts = self.frame, self._counts(level).astype(int)
        used = counts.all(axis=1)
        points, _, faces = tensor_cloud(self._faces[used], counts[used], midpoints)
        apart, gamma = _APART * frame.margin, max(abs(self.kappa), _LOWEST / frame.diagonal)
        steps = np.array([0.5, -0.5])[:, None] * apart * self._normals[used][faces, None]
        places = points[:, None] + steps
        weights = (np.array([1, -1]) / apart - 0.5j * gamma) * np.sqrt(
            8 * np.pi / (eta * (gamma**2 + frame.margin**-2))
        )
        if frame.ground is not None:
            places, weights = np.hstack([places, frame.mirrored(places)]), np.tile(weights, 2)
        columns = np.arange(len(points)).repeat(len(weights))
        sources = point_sources(places.reshape(-1, 3), np.tile(weights, len(points)), columns)
        return Outgoing(self.kappa, sources, len(points))
