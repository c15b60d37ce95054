"""What drives the field: the walls' data, and the known fields that each cell takes out."""

from collections.abc import Mapping, Sequence

import numpy as np

from epw._checks import Array
from epw.cells.frame import GROUND
from epw.cells.layout import Layout
from epw.cells.partition import Interface, Partition, Wall
from epw.geometry import convex
from epw.geometry.patches import triangle_rule
from epw.trefftz.physics.flux import Trace
from epw.trefftz.physics.free import free_field
from epw.trefftz.physics.images import known_fields
from epw.trefftz.physics.known import Known
from epw.trefftz.physics.walls import Law


def rule_on(faces: Sequence[Wall | Interface], nodes: float) -> tuple[Array, Array, Array]:
    """About nodes² points on these faces, with their weights and normals."""
    triangles, owners = convex.fan([face.corners for face in faces])
    count = max(1, int(nodes / np.sqrt(len(triangles))))
    normals = np.repeat(np.array([face.normal for face in faces])[owners], count**2, axis=0)
    return *triangle_rule(triangles, count), normals


def _shape(walls: Sequence[Wall], laws: Mapping[str, Law], *given: int) -> tuple[int, ...]:
    """(k,) if some wall's data give k values at a point, and otherwise ()."""
    shapes = set[tuple[int, ...]]()
    for name, wall in {wall.name: wall for wall in walls}.items():
        if callable(laws[name].data):
            points, _, normals = rule_on([wall], 4)
            shapes.add(laws[name].sample(points, normals).shape[1:])
    if len(counts := {*given, *(shape[0] for shape in shapes if shape)} - {0, 1}) > 1:
        listed = " and ".join(map(str, sorted(counts)))
        raise ValueError(
            "sources, incident waves and walls' data must give the same number of fields, "
            f"got {listed}"
        )
    return max(shapes, default=())


class Drive:
    """The waves of a cell make up what its known fields leave of each condition.

    known
        The known fields of each cell.
    free
        What is taken out of all cells.
    shape, fields
        That of a value of the walls' data, and the number of fields side by side.

    Duals get no images, and a column for each source and then for each incident wave.
    """

    def __init__(
        self,
        layout: Layout,
        partition: Partition,
        laws: Mapping[str, Law],
        sources: Array,
        incident: Array,
        kappa: complex,
        is_dual: bool = False,
    ) -> None:
        self.laws, self.kappa = laws, kappa
        self._all, self._takers = known_fields(
            layout, partition.cells, laws, kappa, sources, not is_dual
        )
        self.known = [self._all.scaled(row) for row in self._takers]
        self._jumps: dict[tuple[int, int], Known] = {}
        self.free = free_field(layout.frame, kappa, sources, incident, is_dual)
        counts = (len(sources) + len(incident),) if is_dual else (len(sources), len(incident))
        self.shape = _shape(partition.walls, laws, *counts)
        self.fields = max(1, *counts, *self.shape)

    def acts_on(self, face: Wall | Interface) -> bool:
        if isinstance(face, Wall):
            is_lit = self.free.size and face.name != GROUND
            return bool(self.laws[face.name].is_driven or self.known[face.cell].size or is_lit)
        return bool((self._takers[face.cell] != self._takers[face.other]).any())

    def on_wall(self, wall: Wall, normals: Array, points: Array, columns: Array) -> Array:
        """The wall's data, less its trace of the known fields."""
        law, known = self.laws[wall.name], self.known[wall.cell]
        of_slope, of_value = law.trace
        where = self.kappa, points, of_slope.real * normals, of_value, columns
        values = -known.trace(*where)
        if self.free.size and wall.name != GROUND:
            values -= self.free.trace(*where)
        if law.is_driven:
            given = law.sample(points, np.broadcast_to(normals, points.shape))
            values += given.reshape(-1, 1) if given.size == len(points) else given[:, columns]
        return values

    def across(self, face: Interface, trace: Trace, points: Array, columns: Array) -> Array:
        """A trace of the other cell's known fields, less that of this cell's."""
        if (pair := (face.cell, face.other)) not in self._jumps:
            self._jumps[pair] = self._all.scaled(self._takers[face.other] - self._takers[face.cell])
        normal = trace.of_slope.real * face.normal
        return self._jumps[pair].trace(self.kappa, points, normal, trace.of_value, columns)
