"""The parts of the field that are known in closed form: point sources, pistons, and their images.

Each cell takes out those that are near it, and its waves are left with a smooth rest.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import in_threads, spans
from epw.geometry.convex import fan
from epw.geometry.flat import cross, flattened
from epw.geometry.patches import triangle_rule

_NODES, _FAR = 7, 2.5  # so many nodes each way give 10 digits, beyond so many radii
_TERMS_A_TASK = 2**20  # some milliseconds
_POINT_COST, _PISTON_COST = 4, 100  # in terms: loading a point, and a piston's field there


class Piston:
    """∫ G dS over a convex polygon that turns anticlockwise about the normal into the air."""

    def __init__(self, corners: Array) -> None:
        self.corners, self._face, self._middle = corners, flattened(corners), corners.mean(axis=0)
        self._frame = np.vstack([self._face.axes, cross(*self._face.axes)])
        self._radius = float(np.linalg.norm(corners - self._middle, axis=1).max())
        self._rule = triangle_rule(fan([corners])[0], _NODES)

    def trace(self, kappa: complex, of_value: complex, rows: Array) -> Array:
        """n·∇u + of_value·u at rows (x, n). Far away, a Gauss rule is as exact and faster."""
        from epw.trefftz.kernel import piston
        from epw.waves.kernel import add_sources

        out, size = np.zeros((1, len(rows)), complex), abs(kappa) * self._radius
        offsets = rows[:, :3] - self._middle
        is_near = ((offsets**2).sum(axis=1) < (_FAR * self._radius) ** 2) | (size > _FAR)
        if not is_near.all():
            nodes, weights = self._rule
            add_sources(nodes, weights + 0j, np.zeros(len(nodes), int), kappa, of_value, rows, out)
        if is_near.any():
            near, local = rows[is_near], np.empty((is_near.sum(), 4), complex)
            piston(
                self._face.outline, kappa, (near[:, :3] - self._face.origin) @ self._frame.T, local
            )
            out[0, is_near] = (local[:, 1:] * (near[:, 3:] @ self._frame.T)).sum(
                axis=1
            ) + of_value * local[:, 0]
        return out[0]


class Known(NamedTuple):
    """Σ weights·G(x − positions), each in its column, plus pistons, which are in all columns.

    So is a single source with its images, whose `columns` are −1.
    """

    positions: Array
    weights: Array
    columns: Array
    pistons: tuple[Piston, ...]
    strengths: Array

    def scaled(self, factors: Array) -> "Known":
        """With a factor for each point source and then each piston; those with 0 are dropped."""
        of_points, of_pistons = np.split(factors, [len(self.weights)])
        kept, chosen = np.flatnonzero(of_points), np.flatnonzero(of_pistons)
        return Known(
            self.positions[kept],
            (self.weights * of_points)[kept],
            self.columns[kept],
            tuple(self.pistons[k] for k in chosen),
            (self.strengths * of_pistons)[chosen],
        )

    @property
    def size(self) -> int:
        return len(self.weights) + len(self.pistons)

    def trace(
        self, kappa: complex, points: Array, normals: Array, of_value: complex, columns: Array
    ) -> Array:
        """normals·∇u + of_value·u, with shape (points, columns), for sorted columns."""
        from epw.waves.kernel import add_sources

        if not self.size:
            return np.zeros((len(points), len(columns)), complex)
        if len(columns) > 1 and (self.columns < 0).all():
            return np.tile(self.trace(kappa, points, normals, of_value, columns[:1]), len(columns))
        kappa, of_value = complex(kappa), complex(of_value)
        places = np.searchsorted(columns, self.columns).clip(max=len(columns) - 1)
        wanted = (columns[places] == self.columns) | (self.columns < 0)
        sources = self.positions[wanted], self.weights[wanted], places[wanted]
        rows = np.hstack([points, np.broadcast_to(normals, points.shape)])
        out = np.empty((len(points), len(columns)), complex)

        def task(span: slice) -> None:
            part = np.zeros((len(columns), span.stop - span.start), complex)
            add_sources(*sources, kappa, of_value, rows[span], part)
            for piston, strength in zip(self.pistons, self.strengths, strict=True):
                part += strength * piston.trace(kappa, of_value, rows[span])
            out[span] = part.T

        terms = _POINT_COST + wanted.sum() + _PISTON_COST * len(self.pistons)
        in_threads(task, spans(len(points), _TERMS_A_TASK / terms))
        return out


def point_sources(positions: Array, weights: Array, columns: Array) -> Known:
    return Known(positions, weights + 0j, columns, (), np.empty(0, complex))
