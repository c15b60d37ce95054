"""The data of each side of the weak form, as series that are kept from one solve to the next."""

import functools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.partition import Interface, Wall
from epw.geometry.patches import Cloud, halved, tensor_cloud
from epw.trefftz.physics.drive import Drive, rule_on
from epw.trefftz.system.loads import Load
from epw.trefftz.system.weak_form import Side, sheets_of
from epw.waves.field import Field

_ROUNDING = 1e-12  # no series is asked for more
_WIDEST = 0.15  # of the diameter: the widest panel for a user's function, to see spots of 1%
_NODES, _NODES_FOR_SPOTS = 6, 120  # each way, for a rough norm; the second is for those spots
_SIDES = 6  # of a cell, which get so many each; a curved wall's facets share them
_MORE_NODES = 2  # each way, in the rule that checks another
_ENOUGH_NODES = 6  # each way: a patch that needs more lies beside a peak, and is halved instead
_MOST_HALVES = 4000  # patches that are checked on one wall; data with a jump would never pass
_ENTRIES_AT_ONCE = 2**18


class RightSide:
    """`error` is what each panel may leave, relative to the norm of all data."""

    def __init__(
        self, sides: Sequence[Sequence[Side]], drive: Drive, diameter: float, error: float
    ) -> None:
        self.drive, self._widest, self.columns = drive, _WIDEST * diameter, drive.fields
        self._norms = self._rough_norms(sides)
        self.allowed = max(error, _ROUNDING) * self._norms
        self._loads: dict[int, Load] = {}
        self.left_by_rules: dict[int, Array] = {}  # as a load's `unresolved`, by a side's id

    def data(self, side: Side, normals: Array, points: Array, columns: Array) -> Array:
        face = side.face
        if isinstance(face, Wall):
            return side.scale * self.drive.on_wall(face, normals, points, columns)
        return self.drive.across(face, side.trials[face.cell], points, columns)

    def _may_have_spots(self, face: Wall | Interface) -> bool:
        """A user's function may be anything, whereas a field is analytic."""
        data = self.drive.laws[face.name].data if isinstance(face, Wall) else 0
        return callable(data) and not isinstance(data, Field)

    def _rough_norms(self, sides: Sequence[Sequence[Side]]) -> Array:
        """Over all faces, for each column."""
        total = np.zeros(self.columns)
        for sheet in sheets_of(sides, self.drive.laws):
            if self.drive.acts_on(face := sheet[0].face):
                nodes = _NODES_FOR_SPOTS if self._may_have_spots(face) else _NODES
                faces = [side.face for side in sheet]
                points, weights, normals = rule_on(faces, nodes * min(len(faces), _SIDES) ** 0.5)
                values = self.data(sheet[0], normals, points, np.arange(self.columns))
                total += weights @ np.abs(values) ** 2
        return np.sqrt(total)

    def load(self, side: Side) -> Load | None:
        """None if there are no data."""
        face = side.face
        if id(side) not in self._loads and self.drive.acts_on(face):
            widest = self._widest if self._may_have_spots(face) else np.inf
            sample, rate = functools.partial(self.data, side, face.normal), abs(self.drive.kappa)
            self._loads[id(side)] = Load(face.corners, sample, self.allowed, rate, widest)
        return self._loads.get(id(side))

    def _left(self) -> Array:
        parts = [*(load.unresolved for load in self._loads.values()), *self.left_by_rules.values()]
        return sum(parts, np.zeros((2, self.columns)))

    @property
    def unresolved(self) -> float:
        """The share of the data that is too rough for its panels."""
        return float(np.max(np.sqrt(self._left()[0]) / self._norms.clip(np.finfo(float).tiny)))

    @property
    def lost_flow(self) -> Array:
        """For each column, the strength of a source that the rough data may add or leave out."""
        return self._left()[1] / 2  # the form has twice a wall's data


def _integrals(data: Sequence[RightSide], side: Side, cloud: Cloud, normals: Array) -> Array:
    """Of all columns, over each patch."""
    totals = np.zeros((len(normals), sum(own.columns for own in data)), complex)
    for span in spans(len(cloud.points), _ENTRIES_AT_ONCE / totals.shape[1]):
        points, weights, patch = (own[span] for own in cloud)
        given = [own.data(side, normals[patch], points, np.arange(own.columns)) for own in data]
        np.add.at(totals, patch, weights[:, None] * np.hstack(given))
    return totals


def cloud_for(
    data: Sequence[RightSide], side: Side, patches: Array, counts: Array, normals: Array
) -> Cloud:
    """Gauss rules of at least these counts, made finer until they integrate the data too.

    The waves are smooth on a patch, so what is missed there counts as if spread evenly over it.
    """
    cloud, owners, kept = tensor_cloud(patches, counts), np.arange(len(patches)), []
    roots = np.sqrt(np.bincount(cloud.patch, cloud.weights))[:, None]
    allowed, halves = np.concatenate([own.allowed for own in data]), 0
    while True:
        finer = tensor_cloud(patches, counts + _MORE_NODES)
        first, second = (_integrals(data, side, own, normals[owners]) for own in (cloud, finer))
        misses = np.abs(first - second) / roots[owners]
        is_rough = (misses > allowed).any(axis=1)
        is_last = not is_rough.any() or halves > _MOST_HALVES
        is_kept = ~is_rough[cloud.patch] | is_last
        kept.append((cloud.points[is_kept], cloud.weights[is_kept], owners[cloud.patch[is_kept]]))
        if is_last:
            break
        is_halved = is_rough & (counts.min(axis=1) >= _ENOUGH_NODES)
        raised, twice = np.flatnonzero(is_rough & ~is_halved), np.flatnonzero(is_halved).repeat(2)
        patches = np.vstack([patches[raised], halved(patches[is_halved])])
        evened = counts[twice].max(axis=1, keepdims=True).repeat(2, axis=1)  # halves may be turned
        counts = np.vstack([counts[raised] + _MORE_NODES, evened])
        owners, halves = owners[np.append(raised, twice)], halves + len(twice)
        cloud = tensor_cloud(patches, counts)
    left = np.array([misses**2, np.abs(first - second)])[:, is_rough].sum(axis=1)
    for own, stop in zip(data, np.cumsum([own.columns for own in data]), strict=True):
        own.left_by_rules[id(side)] = left[:, stop - own.columns : stop]
    return Cloud(*map(np.concatenate, zip(*kept, strict=True)))
