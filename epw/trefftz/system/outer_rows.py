"""The weak form on the frame. Outer functions are smooth there, so they enter as data do."""

import functools
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.geometry.patches import quadrilaterals, side_lengths, tensor_cloud
from epw.trefftz.basis.outer import Outgoing
from epw.trefftz.physics.flux import Trace
from epw.trefftz.system.curved import rule_error
from epw.trefftz.system.loads import Load
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import Side
from epw.waves.plane import PlaneWaves

_NODES_A_RADIAN, _SPARE_NODES = 0.55, 2  # for a product of two functions, over a whole side
_SERIES_ERROR = 1e-3  # of the tolerance


def frame_counts(patches: Array, margin: float, rate: float, tol: float) -> Array:
    """For products of functions that turn at this rate, and are singular a margin away."""
    lengths = side_lengths(patches)
    counts = -np.log(rule_error(tol)) / (2 * np.arcsinh(2 * margin / lengths))
    counts += _NODES_A_RADIAN * rate * lengths + _SPARE_NODES
    return counts.astype(int)


def frame_rule(corners: Array, margin: float, rate: float, tol: float) -> tuple[Array, Array]:
    patches = quadrilaterals([corners])[0]
    return tensor_cloud(patches, frame_counts(patches, margin, rate, tol))[:2]


def _traces(outer: Outgoing, trace: Trace, normal: Array, points: Array, columns: Array) -> Array:
    return outer.traces(points, trace.of_slope.real * normal, trace.of_value, columns)


def coupling(side: Side, waves: PlaneWaves, outer: Outgoing, tol: float) -> Array:
    """The rows of a cell's waves, in the columns of the outer functions."""
    face = side.face
    sample = functools.partial(_traces, outer, side.trials[face.other], face.normal)  # type: ignore[union-attr]
    allowed = np.full(outer.size, _SERIES_ERROR * tol * np.sqrt(side.eta))
    load = Load(face.corners, sample, allowed, abs(outer.kappa), np.inf)
    return side.test.of_waves(waves, face.normal)[:, None] * load.against(waves)


def fill_outer(
    sides: Sequence[Side],
    outer: Outgoing,
    margin: float,
    data: Sequence[RightSide],
    tol: float,
    rows: slice,
    out: Array,
) -> None:
    """These rows of the outer cell, which is the last: from their diagonal on, then right sides."""
    columns = np.arange(rows.start, outer.size)
    for side in sides:
        face = side.face
        points, weights = frame_rule(face.corners, margin, abs(outer.kappa), tol)
        tests = _traces(outer, side.test, face.normal, points, columns[: len(out)])
        trials = _traces(outer, side.trials[face.cell], face.normal, points, columns)
        given = [own.data(side, face.normal, points, np.arange(own.columns)) for own in data]
        out += (np.hstack([trials, *given]).T @ (weights[:, None] * tests)).T
