"""One problem at one wavenumber: all that stays the same from level to level."""

import functools
from collections.abc import Mapping

import numpy as np

from epw._checks import Array
from epw.geometry import convex
from epw.geometry.layout import Layout
from epw.geometry.partition import Interface, Wall
from epw.geometry.patches import triangle_rule
from epw.trefftz.conditions import Law
from epw.trefftz.images import driven_patches, known_fields
from epw.trefftz.known import Known
from epw.trefftz.loads import Load, Sampler
from epw.trefftz.singular import edges_of, kink_errors, seams_to_cut, singularities
from epw.trefftz.spaces import Space
from epw.waves.field import Field

_DATA_ERROR = 1e-3  # of the tolerance, on each panel: comparing levels does not show it
_FINEST_DATA = 0.15  # of the diameter: the widest panel for a user's function, to see spots of 1%


class Problem:
    """On a cell's boundary, x = ∂ₙu − iηu comes in and y = −∂ₙu − iηu goes out.

    A wall asks for x − Qy = gain·g, and an interface for x = the other cell's y. The unknown is
    what is left of u beside the cell's known fields, so these move to the right side.
    """

    def __init__(
        self, layout: Layout, kappa: complex, sources: Array, laws: Mapping[str, Law], tol: float
    ) -> None:
        self.layout, self.kappa, self.sources, self.laws, self.tol = (
            layout,
            kappa,
            sources,
            laws,
            tol,
        )
        pistons = [piece.corners.mean(axis=0) for piece in driven_patches(layout, laws)]
        edges = edges_of(layout, laws, kappa, np.vstack([sources, *pistons]))
        seams = seams_to_cut(layout, edges, kappa, tol)
        self.cells, self.walls, self.interfaces = layout.partition(seams)
        self._is_uncut = ~(seams | layout.reentrant)
        self.spaces = [
            Space(cell, singularities(layout, cell, edges), layout.slack) for cell in self.cells
        ]
        # Far above the usual κ: steep waves would otherwise match slopes and neglect values.
        self.eta = max(6 * abs(kappa), 20 / layout.diameter) * (
            4 if edges.exponents.min() < 0.6 else 1
        )
        self._loads: dict[tuple[int, ...], Load | None] = {}

    @functools.cached_property
    def _all_known(self) -> tuple[Known, Array]:
        return known_fields(self.layout, self.cells, self.laws, self.kappa, self.sources)

    @functools.cached_property
    def known(self) -> list[Known]:
        known, takers = self._all_known
        return [known.scaled(row) for row in takers]

    @functools.cached_property
    def data_shape(self) -> tuple[int, ...]:
        """(k,) if some wall's data give k values at a point, and otherwise ()."""
        shapes = {
            law.sample(
                triangle_rule(wall.corners[None, :3], 2)[0], np.tile(wall.normal, (4, 1))
            ).shape[1:]
            for wall in {wall.name: wall for wall in self.walls}.values()
            if callable((law := self.laws[wall.name]).data)
        } - {()}
        counts = {shape[0] for shape in shapes} | {len(self.sources)}
        if len(counts - {0, 1}) > 1:
            raise ValueError(
                "the sources and the walls' data must give the same number of fields, got "
                + " and ".join(map(str, sorted(counts - {0, 1})))
            )
        return max(shapes, default=())

    @functools.cached_property
    def columns(self) -> Array:
        return np.arange(max(1, len(self.sources), *self.data_shape))

    def wall_data(
        self, cell: int, name: str, normals: Array, points: Array, columns: Array
    ) -> Array:
        law = self.laws[name]
        values = -self.known[cell].trace(
            self.kappa, points, law.of_slope * normals, law.of_value, columns
        )
        if law.is_driven:
            given = law.sample(points, np.broadcast_to(normals, points.shape)).reshape(
                len(points), -1
            )
            values += given[:, columns] if given.shape[1] > 1 else given
        return law.gain(self.eta) * values

    def _jump(self, cell: int, other: int) -> Known:
        known, takers = self._all_known
        return known.scaled(takers[other] - takers[cell])

    @functools.cached_property
    def data_norms(self) -> Array:
        """Roughly, of the right side over all faces, for each column."""
        groups: dict[tuple[int, str | int], list[Wall | Interface]] = {}
        for wall in self.walls:
            groups.setdefault((wall.cell, wall.name), []).append(wall)
        for face in self.interfaces:
            groups.setdefault((face.cell, face.other), []).append(face)
        total = np.zeros(len(self.columns))
        for (cell, beyond), faces in groups.items():
            triangles, owners = convex.fan([face.corners for face in faces])
            is_given = isinstance(beyond, str) and callable(self.laws[beyond].data)
            count = max(1, int((120 if is_given else 6) / np.sqrt(len(triangles))))
            points, weights = triangle_rule(triangles, count)
            normals = np.repeat(np.array([face.normal for face in faces])[owners], count**2, axis=0)
            if isinstance(beyond, str):
                values = self.wall_data(cell, beyond, normals, points, self.columns)
            else:
                values = self._jump(cell, beyond).trace(
                    self.kappa, points, normals, -1j * self.eta, self.columns
                )
            total += weights @ np.abs(values) ** 2
        return np.sqrt(total)

    def _load(self, corners: Array, sample: Sampler, widest: float = np.inf) -> Load:
        allowed = max(_DATA_ERROR * self.tol, 1e-12) * self.data_norms
        return Load(corners, sample, allowed, abs(self.kappa), widest)

    def wall_load(self, index: int) -> Load | None:
        if (index,) not in self._loads:
            wall = self.walls[index]
            law, sample = (
                self.laws[wall.name],
                functools.partial(self.wall_data, wall.cell, wall.name, wall.normal),
            )
            is_given = callable(law.data) and not isinstance(law.data, Field)
            widest = _FINEST_DATA * self.layout.diameter if is_given else np.inf
            has_data = law.is_driven or self.known[wall.cell].size
            self._loads[index,] = self._load(wall.corners, sample, widest) if has_data else None
        return self._loads[index,]

    def interface_load(self, index: int, sign: int) -> Load | None:
        """For the interface's first cell if `sign` is 1, and for the other if it is −1."""
        if (index, sign) not in self._loads:
            face = self.interfaces[index]
            jump = self._jump(*(face.cell, face.other)[::sign])

            def sample(points: Array, columns: Array) -> Array:
                return jump.trace(self.kappa, points, sign * face.normal, -1j * self.eta, columns)

            self._loads[index, sign] = self._load(face.corners, sample) if jump.size else None
        return self._loads[index, sign]

    def hidden_error(self, size: int) -> float:
        """What so many waves miss of slight bends in the walls."""
        resolution = 1.3 * np.sqrt(sum(cell.area for cell in self.cells) / size)
        return float(kink_errors(self.layout, self.kappa, resolution) @ self._is_uncut)

    @property
    def unresolved(self) -> float:
        """The share of the data that is too rough for its panels."""
        left = sum(load.unresolved for load in self._loads.values() if load is not None)
        return float(np.max(np.sqrt(left) / np.maximum(self.data_norms, 1e-300)))
