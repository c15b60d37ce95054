"""The field in a cavity: in each cell, known fields plus a sum of waves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw._saving import save_field
from epw._warnings import in_words, quiet, warn
from epw.cells.scene import Scene, layout_of, not_in_the_air
from epw.geometry import convex
from epw.trefftz.physics.known import Known
from epw.waves.field import Field
from epw.waves.grids import Axes, checked_axes, convex_mask, sum_on_grid, under_planes
from epw.waves.plane import PlaneWaves, combine


class CellField(NamedTuple):
    """The field in the cell under `planes`. `coefficients` has a column for each field."""

    planes: Array
    waves: PlaneWaves
    coefficients: Array
    known: Known

    @property
    def margin(self) -> float:
        """How far outside the cell its steepest wave has grown by one e-fold."""
        return 1 / np.linalg.norm(self.waves.kappa * self.waves.directions, axis=1).max()

    def pulled_in(self, points: Array, slack: float) -> Array:
        """Points that are outside by the slack count as inside, so they are moved to the margin."""
        if (margin := self.margin) >= slack:
            return points
        excess, points = convex.heights(points, self.planes).max(axis=1), points.copy()
        near, planes = (excess > margin) & (excess <= slack), np.add(self.planes, (0, 0, 0, margin))
        points[near] = convex.pushed_under(points[near], planes, self.waves.center)
        return points

    def known_values(self, points: Array, along: ArrayLike = (0, 0, 0), of_value: int = 1) -> Array:
        columns = np.arange(self.coefficients.shape[1])
        return self.known.trace(self.waves.kappa, points, np.array(along, float), of_value, columns)

    def values(self, points: Array) -> Array:
        return combine(self.waves, self.coefficients, points) + self.known_values(points)

    def gradients(self, points: Array) -> Array:
        vectors = 1j * self.waves.kappa * self.waves.directions
        known = np.stack([self.known_values(points, axis, 0) for axis in np.eye(3)], axis=-1)
        return combine(self.waves, self.coefficients[..., None] * vectors[:, None], points) + known


def warn_of(scene: Scene, points: Array, outside: Array) -> None:
    if outside.any():
        warn(
            f"{outside.sum()} of {outside.size} points are {not_in_the_air(scene)}, the first "
            f"{check.shown(points[outside][0])}; the values there mean nothing"
        )
    if (is_on := layout_of(scene).is_on_a_sheet(points)).any():
        warn(
            f"{is_on.sum()} of {is_on.size} points are on a sheet, the first "
            f"{check.shown(points[is_on][0])}; the values there may be those of either side"
        )


class CavityField(Field):
    """What `solve` returns. Call it at points (..., 3) for values, and `gradient` for gradients.

    Both work on walls and between cells too, and warn outside the cavity. At its own source, a
    field is NaN.

    error, errors
        The estimated root mean square error over the volume, relative to the field: the worst
        field's, and each one's. If the error at one of `solve`'s receivers is larger, relative to
        the field around it, then that. It is no bound at other points, least of all near an edge.
    doubts
        The warnings that `solve` gave, if any.
    history
        The unknowns and the estimated error of each solve on the way.
    cavity, kappa, sources
        The problem; `sources` has shape (k, 3), and no rows if there is none.

    >>> import epw
    >>> duct = epw.Cavity.box((3, 1, 1))
    >>> field = epw.solve(duct, 2, walls={"x0": epw.Dirichlet(1), "x1": epw.Robin(1)})
    >>> print(f"{field((np.pi / 8, 0.5, 0.5)):.2f}", isinstance(field, CavityField))
    0.71+0.71j True
    """

    def __init__(
        self,
        cavity: Scene,
        sources: Array,
        parts: Sequence[CellField],
        shape: tuple[int, ...],
        errors: Array,
        doubts: Sequence[str] = (),
        history: Sequence[tuple[int, float]] = (),
    ) -> None:
        self.cavity, self.kappa, self.sources = cavity, parts[0].waves.kappa, sources
        self.errors, self.doubts, self.history = errors, tuple(doubts), tuple(history)
        self._parts, self._shape = tuple(parts), shape

    @property
    def error(self) -> float:
        return float(self.errors.max())

    def __repr__(self) -> str:
        waves, cells = sum(len(part.waves) for part in self._parts), len(self._parts)
        return (
            f"<{type(self).__name__}: {waves} waves in {cells} cell{'s' * (cells > 1)}, "
            f"{f'{self._shape[0]} fields, ' if self._shape else ''}kappa={self.kappa:g}, "
            f"error {in_words(self.error)}{', DOUBTFUL' * bool(self.doubts)}>"
        )

    def _cells_of(self, points: Array) -> Array:
        if len(self._parts) == 1:
            cells, outside = np.zeros(len(points), int), ~self.cavity.contains(points)
        else:
            cells, excess = convex.locate([part.planes for part in self._parts], points)
            outside = excess > (layout := layout_of(self.cavity)).slack
            if layout.is_dented:
                outside = ~layout.contains(points)
        warn_of(self.cavity, points, outside)
        return cells

    def _by_cells(self, points: Array, gradient: bool) -> Array:
        cells, tail = self._cells_of(points), (3,) * gradient
        out = np.empty((len(points), *self._shape, *tail), complex)
        for index in np.unique(cells):
            chosen, part = np.flatnonzero(cells == index), self._parts[index]
            own = part.pulled_in(points[chosen], layout_of(self.cavity).slack)
            values = part.gradients(own) if gradient else part.values(own)
            out[chosen] = values.reshape(-1, *self._shape, *tail)
        return out

    def _is_in_range(self, points: Array, result: Array) -> bool:
        at_source = (points[:, None] == self.sources).all(axis=-1)
        if len(self.sources) == 1 and at_source.any():
            warn("the field is infinite at its source, so the value there is NaN")
        is_finite = np.isfinite(result).all(axis=tuple(range(1 + len(self._shape), result.ndim)))
        is_finite = is_finite.reshape(len(points), len(self.errors))
        return bool((is_finite | at_source if len(self.sources) else is_finite).all())

    def _values(self, points: Array) -> Array:
        return self._by_cells(points, gradient=False)

    def _gradients(self, points: Array) -> Array:
        return self._by_cells(points, gradient=True)

    @quiet
    def on_grid(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        """The values at all (x[i], y[j], z[k]), far faster than by a call.

        The shape is (len(x), len(y), len(z)), with one more axis for several fields. A number
        counts as a list of one. Outside the cavity, and at a source, the values are NaN.
        """
        out = self._on_grid(checked_axes(x, y, z, len(self.errors)))
        return out.reshape(*out.shape[:3], *self._shape)

    def _on_grid(self, axes: Axes) -> Array:
        fields, slack = len(self.errors), layout_of(self.cavity).slack
        out = np.full((*map(len, axes), fields), complex(np.nan, np.nan))
        free, fringe = np.ones(out.shape[:3], bool), np.zeros(out.shape[:3], bool)
        is_air: Array | bool = True
        if layout_of(self.cavity).is_dented:  # its cells' planes reach into the solid
            is_air = fringe = self.cavity.contains(
                np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
            )
        for part in self._parts:
            if len(self._parts) > 1 or not layout_of(self.cavity).is_curved:
                mask = under_planes(part.planes, axes, min(slack, part.margin)) & free
                if part.margin < slack:
                    fringe = fringe | (under_planes(part.planes, axes, slack) & is_air)
            else:
                mask = convex_mask(layout_of(self.cavity).hulls[0], axes)
            mask &= is_air
            free &= ~mask
            # Each wave is scaled to a norm near 1, so its peak is within some e^±20 of that.
            peaks, more = np.zeros(len(part.waves)), part.known_values if part.known.size else None
            sum_on_grid(part.waves, part.coefficients, peaks, axes, mask, out, more)
        if (places := np.nonzero(fringe & free))[0].size:
            points = np.column_stack([axis[k] for axis, k in zip(axes, places, strict=True)])
            out[places] = CavityField._by_cells(self, points, False).reshape(-1, fields)
        return out

    def save(self, path: PathLike) -> None:
        """Write an .npz file for `load`, at exactly this path. A failure keeps the old file."""
        save_field(self, path)


def cell_fields(field: CavityField) -> tuple[tuple[CellField, ...], tuple[int, ...]]:
    """The field of each cell, and the shape of one value."""
    return vars(field)["_parts"], vars(field)["_shape"]
