"""The field in open space: the free field, and what the cells and the outer functions scatter."""

import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet, warn
from epw.cells.scene import layout_of
from epw.geometry import convex
from epw.trefftz.basis.outer import Outgoing
from epw.trefftz.field import CavityField, warn_of
from epw.trefftz.physics.free import Free, free_field
from epw.waves.grids import Axes, grid_points

_LEVEL = 1e-12  # a direction that dips less than this is horizontal, but for rounding


class Beyond(NamedTuple):
    """The scattered field above any of `planes`. `coefficients` has a column for each field."""

    planes: Array
    functions: Outgoing
    coefficients: Array


def checked_directions(value: ArrayLike, name: str) -> Array:
    """Of any length, and returned with a length of 1."""
    vectors = check.points(value, name)
    peaks = np.abs(vectors).max(axis=-1, keepdims=True)
    if not peaks.all():
        raise ValueError(f"{name} must not be zero: (0, 0, 0) points nowhere")
    return vectors / peaks / np.linalg.norm(vectors / peaks, axis=-1, keepdims=True)


class ExteriorField(CavityField):
    """What `solve` returns for an `Exterior`, which is its `cavity`. A call gives the total field.

    scattered
        The total field, less the one that there would be without the bodies. It is a field too.
    error
        Relative to the scattered field: about the bodies, or in the far field if that is worse.

    >>> import epw
    >>> field = epw.solve(epw.Exterior.box((1, 1, 1)), 5, incident=(1, 0, 0), tol=1e-2)
    >>> print(f"{abs(field.scattered((3.5, 0.5, 0.5))):.2f} {field.far_field((1, 0, 0)):.1f}")
    0.35 0.2+0.9j
    """

    def __init__(self, beyond: Beyond, free: Free, *inner: Any) -> None:
        super().__init__(*inner)
        self._beyond, self._free = beyond, free

    @property
    def scattered(self) -> "ExteriorField":
        other, nothing = copy.copy(self), np.empty((0, 3))
        vars(other).update(_free=free_field(None, self.kappa, nothing, nothing), sources=nothing)
        return other

    @quiet
    def far_field(self, directions: ArrayLike) -> Any:
        """F in: scattered ~ F e^(iκr)/r, with r from the origin, for directions (..., 3)."""
        given, frame = checked_directions(directions, "directions"), layout_of(self.cavity).frame
        flat = given.reshape(-1, 3)
        if frame and frame.ground is not None and (is_down := flat[:, 2] < -_LEVEL).any():
            warn(
                f"{is_down.sum()} of {len(flat)} directions point into the ground, the first "
                f"{check.shown(flat[is_down][0])}; the values there mean nothing"
            )
        values = self._beyond.functions.far_field(self._beyond.coefficients, flat, np.zeros(3))
        return values.reshape(given.shape[:-1] + self._shape)[()]

    def _is_beyond(self, points: Array) -> Array:
        return convex.locate([self._beyond.planes], points)[1] > 0

    def _stacked(self, trace: Any, points: Array, gradient: bool) -> Array:
        """From a function of points, normals and the factor of the value."""
        if not gradient:
            return trace(points, np.zeros(3), 1).reshape(len(points), *self._shape)
        slopes = np.stack([trace(points, axis, 0) for axis in np.eye(3)], axis=-1)
        return slopes.reshape(len(points), *self._shape, 3)

    def _outer_trace(self, points: Array, normals: Array, of_value: complex) -> Array:
        return self._beyond.functions.summed(self._beyond.coefficients, points, normals, of_value)

    def _free_trace(self, points: Array, normals: Array, of_value: complex) -> Array:
        return self._free.trace(self.kappa, points, normals, of_value, np.arange(len(self.errors)))

    def _by_cells(self, points: Array, gradient: bool) -> Array:
        out, is_beyond = self._stacked(self._free_trace, points, gradient), self._is_beyond(points)
        out[is_beyond] += self._stacked(self._outer_trace, points[is_beyond], gradient)
        out[~is_beyond] += super()._by_cells(points[~is_beyond], gradient)
        warn_of(self.cavity, points, ~self.cavity.contains(points))
        return out

    def _cells_of(self, points: Array) -> Array:
        return convex.locate([part.planes for part in self._parts], points)[0]

    def _on_grid(self, axes: Axes) -> Array:
        out = super()._on_grid(axes)
        points = grid_points(axes, np.ones(out.shape[:3], bool))
        flat, is_beyond = out.reshape(len(points), -1), self._is_beyond(points)
        flat[is_beyond] = np.nan
        is_beyond[is_beyond] = self.cavity.contains(points[is_beyond])
        flat[is_beyond] = self._outer_trace(points[is_beyond], np.zeros(3), 1)
        flat += self._free_trace(points, np.zeros(3), 1)
        return out


def outer_fields(field: ExteriorField) -> tuple[Beyond, Free]:
    return vars(field)["_beyond"], vars(field)["_free"]
