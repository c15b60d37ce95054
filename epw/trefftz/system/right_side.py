"""The data of each side of the weak form, as series that are kept from one solve to the next."""

import functools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.cells.partition import Wall
from epw.trefftz.physics.drive import Drive, rule_on
from epw.trefftz.system.loads import Load
from epw.trefftz.system.weak_form import Side, sheets_of
from epw.waves.field import Field

_ROUNDING = 1e-12  # no series is asked for more
_WIDEST = 0.15  # of the diameter: the widest panel for a user's function, to see spots of 1%
_NODES, _NODES_FOR_SPOTS = 6, 120  # each way, for a rough norm; the second is for those spots
_SIDES = 6  # of a cell, which get so many each; a curved wall's facets share them


class RightSide:
    """`error` is what each panel may leave, relative to the norm of all data."""

    def __init__(
        self, sides: Sequence[Sequence[Side]], drive: Drive, diameter: float, error: float
    ) -> None:
        self.drive, self._widest, self.columns = drive, _WIDEST * diameter, drive.fields
        self._norms = self._rough_norms(sides)
        self._allowed = max(error, _ROUNDING) * self._norms
        self._loads: dict[int, Load] = {}

    def data(self, side: Side, normals: Array, points: Array, columns: Array) -> Array:
        face = side.face
        if isinstance(face, Wall):
            return side.scale * self.drive.on_wall(face, normals, points, columns)
        return self.drive.across(face, side.trials[face.cell], points, columns)

    def _rough_norms(self, sides: Sequence[Sequence[Side]]) -> Array:
        """Over all faces, for each column."""
        total = np.zeros(self.columns)
        for sheet in sheets_of(sides, self.drive.laws):
            if self.drive.acts_on(face := sheet[0].face):
                is_function = isinstance(face, Wall) and callable(self.drive.laws[face.name].data)
                nodes = _NODES_FOR_SPOTS if is_function else _NODES
                faces = [side.face for side in sheet]
                points, weights, normals = rule_on(faces, nodes * min(len(faces), _SIDES) ** 0.5)
                values = self.data(sheet[0], normals, points, np.arange(self.columns))
                total += weights @ np.abs(values) ** 2
        return np.sqrt(total)

    def load(self, side: Side) -> Load | None:
        """None if there are no data."""
        face = side.face
        if id(side) not in self._loads and self.drive.acts_on(face):
            data = self.drive.laws[face.name].data if isinstance(face, Wall) else 0
            widest = self._widest if callable(data) and not isinstance(data, Field) else np.inf
            sample, rate = functools.partial(self.data, side, face.normal), abs(self.drive.kappa)
            self._loads[id(side)] = Load(face.corners, sample, self._allowed, rate, widest)
        return self._loads.get(id(side))

    @property
    def unresolved(self) -> float:
        """The share of the data that is too rough for its panels."""
        left = sum(load.unresolved for load in self._loads.values())
        return float(np.max(np.sqrt(left) / np.maximum(self._norms, np.finfo(float).tiny)))
