"""The data of each side of the weak form, as series that are kept from one solve to the next."""

import functools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.cells.partition import Wall
from epw.trefftz.physics.drive import Drive, rule_on
from epw.trefftz.system.loads import Load
from epw.trefftz.system.weak_form import Side
from epw.waves.field import Field

_ERROR = 1e-3  # of the tolerance, on each panel, so that even a thousand panels do no harm
_ROUNDING = 1e-12  # no series is asked for more
_WIDEST = 0.15  # of the diameter: the widest panel for a user's function, to see spots of 1%
_NODES, _NODES_FOR_SPOTS = 6, 120  # each way, for a rough norm; the second is for those spots


class RightSide:
    def __init__(
        self, sides: Sequence[Sequence[Side]], drive: Drive, diameter: float, tol: float
    ) -> None:
        self._drive, self._widest, self.columns = drive, _WIDEST * diameter, drive.fields
        self._norms = self._rough_norms([side for own in sides for side in own])
        self._allowed = max(_ERROR * tol, _ROUNDING) * self._norms
        self._loads: dict[int, Load] = {}

    def data(self, side: Side, normals: Array, points: Array, columns: Array) -> Array:
        face = side.face
        if isinstance(face, Wall):
            return side.scale * self._drive.on_wall(face, normals, points, columns)
        return self._drive.across(face, side.trials[face.cell], points, columns)

    def _rough_norms(self, sides: Sequence[Side]) -> Array:
        """Over all faces, for each column."""
        groups: dict[tuple[int, str | int], list[Side]] = defaultdict(list)
        for side in sides:
            face = side.face
            if self._drive.acts_on(face) and (isinstance(face, Wall) or face.cell < face.other):
                groups[face.cell, face.name if isinstance(face, Wall) else id(side)].append(side)
        total = np.zeros(self.columns)
        for (_, name), some in groups.items():
            is_function = isinstance(name, str) and callable(self._drive.laws[name].data)
            nodes = _NODES_FOR_SPOTS if is_function else _NODES
            points, weights, normals = rule_on([side.face for side in some], nodes)
            values = self.data(some[0], normals, points, np.arange(self.columns))
            total += weights @ np.abs(values) ** 2
        return np.sqrt(total)

    def load(self, side: Side) -> Load | None:
        """None if there are no data."""
        face = side.face
        if id(side) not in self._loads and self._drive.acts_on(face):
            data = self._drive.laws[face.name].data if isinstance(face, Wall) else 0
            widest = self._widest if callable(data) and not isinstance(data, Field) else np.inf
            sample, rate = functools.partial(self.data, side, face.normal), abs(self._drive.kappa)
            self._loads[id(side)] = Load(face.corners, sample, self._allowed, rate, widest)
        return self._loads.get(id(side))

    @property
    def unresolved(self) -> float:
        """The share of the data that is too rough for its panels."""
        left = sum(load.unresolved for load in self._loads.values())
        return float(np.max(np.sqrt(left) / np.maximum(self._norms, np.finfo(float).tiny)))
