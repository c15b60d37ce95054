"""The right side of each face's condition: the walls' data, less the known fields."""

import functools
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.partition import Interface, Partition, Wall
from epw.geometry import convex
from epw.geometry.patches import triangle_rule
from epw.trefftz.physics.images import known_fields
from epw.trefftz.physics.walls import Law
from epw.trefftz.system.loads import Load
from epw.waves.field import Field

_ERROR = 1e-3  # of the tolerance, on each panel: comparing levels does not show it
_WIDEST = 0.15  # of the diameter: the widest panel for a user's function, to see spots of 1%


def rule_on(faces: Sequence[Wall | Interface], nodes: int) -> tuple[Array, Array, Array]:
    """About nodes² points on these faces, with their weights and normals."""
    triangles, owners = convex.fan([face.corners for face in faces])
    count = max(1, int(nodes / np.sqrt(len(triangles))))
    normals = np.repeat(np.array([face.normal for face in faces])[owners], count**2, axis=0)
    return *triangle_rule(triangles, count), normals


def _shape(walls: Sequence[Wall], laws: Mapping[str, Law], sources: int) -> tuple[int, ...]:
    """(k,) if some wall's data give k values at a point, and otherwise ()."""
    shapes = set[tuple[int, ...]]()
    for name, wall in {wall.name: wall for wall in walls}.items():
        if callable(laws[name].data):
            points, _, normals = rule_on([wall], 4)
            shapes.add(laws[name].sample(points, normals).shape[1:])
    if len(counts := {sources, *(shape[0] for shape in shapes if shape)} - {0, 1}) > 1:
        listed = " and ".join(map(str, sorted(counts)))
        raise ValueError(
            f"sources and walls' data must give the same number of fields, got {listed}"
        )
    return max(shapes, default=())


class Data:
    """known
        The known fields of each cell.
    shape, fields
        That of a value of the walls' data, and the number of fields side by side.
    """

    def __init__(
        self,
        layout: Layout,
        partition: Partition,
        laws: Mapping[str, Law],
        sources: Array,
        kappa: complex,
        eta: float,
        tol: float,
    ) -> None:
        self._laws, self._kappa, self._eta = laws, kappa, eta
        self._widest = _WIDEST * layout.diameter
        self._all, self._takers = known_fields(layout, partition.cells, laws, kappa, sources)
        self.known = [self._all.scaled(row) for row in self._takers]
        self.shape = _shape(partition.walls, laws, len(sources))
        self.fields = max(1, len(sources), *self.shape)
        self._norms = self._rough_norms(partition)
        self._allowed = max(_ERROR * tol, 1e-12) * self._norms
        self._loads: dict[tuple[int, int], Load] = {}

    def on_wall(
        self, wall: Wall, normals: Array, points: Array, columns: Array | None = None
    ) -> Array:
        law, known = self._laws[wall.name], self.known[wall.cell]
        columns = np.arange(self.fields) if columns is None else columns
        values = -known.trace(self._kappa, points, law.of_slope * normals, law.of_value, columns)
        if law.is_driven:
            given = law.sample(points, np.broadcast_to(normals, points.shape))
            values += given.reshape(-1, 1) if given.size == len(points) else given[:, columns]
        return law.gain(self._eta) * values

    def _between(
        self, cell: int, other: int, normals: Array, points: Array, columns: Array
    ) -> Array:
        jump = self._all.scaled(self._takers[other] - self._takers[cell])
        return jump.trace(self._kappa, points, normals, -1j * self._eta, columns)

    def _rough_norms(self, partition: Partition) -> Array:
        """Over all faces, for each field."""
        groups: dict[tuple[int, str], list[Wall]] = defaultdict(list)
        for wall in partition.walls:
            groups[wall.cell, wall.name].append(wall)
        total = np.zeros(self.fields)
        for walls in groups.values():
            points, weights, normals = rule_on(
                walls, 120 if callable(self._laws[walls[0].name].data) else 6
            )
            total += weights @ np.abs(self.on_wall(walls[0], normals, points)) ** 2
        for face in partition.interfaces:
            if (self._takers[face.cell] != self._takers[face.other]).any():
                points, weights, normals = rule_on([face], 6)
                values = self._between(
                    face.cell, face.other, normals, points, np.arange(self.fields)
                )
                total += weights @ np.abs(values) ** 2
        return np.sqrt(total)

    def wall_load(self, wall: Wall) -> Load | None:
        """None if there are no data. It is kept for the next level."""
        law, key = self._laws[wall.name], (id(wall), 0)
        if key not in self._loads and (law.is_driven or self.known[wall.cell].size):
            is_smooth = not callable(law.data) or isinstance(law.data, Field)
            sample = functools.partial(self.on_wall, wall, wall.normal)
            widest = np.inf if is_smooth else self._widest
            self._loads[key] = Load(wall.corners, sample, self._allowed, abs(self._kappa), widest)
        return self._loads.get(key)

    def interface_load(self, face: Interface, sign: int) -> Load | None:
        """For the interface's first cell if `sign` is 1, and for the other if it is −1."""
        (cell, other), key = (face.cell, face.other)[::sign], (id(face), sign)
        if key not in self._loads and (self._takers[cell] != self._takers[other]).any():
            sample = functools.partial(self._between, cell, other, sign * face.normal)
            self._loads[key] = Load(face.corners, sample, self._allowed, abs(self._kappa), np.inf)
        return self._loads.get(key)

    @property
    def unresolved(self) -> float:
        """The share of the data that is too rough for its panels."""
        left = sum(load.unresolved for load in self._loads.values())
        return float(np.max(np.sqrt(left) / np.maximum(self._norms, 1e-300)))
