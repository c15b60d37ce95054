"""The error beyond the frame. The far field's duals are plane waves from where it is seen."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.frame import Frame
from epw.geometry.domain import fibonacci
from epw.trefftz.discrete import Solution
from epw.trefftz.physics.flux import incoming
from epw.trefftz.physics.free import Free, free_field
from epw.trefftz.problem import Problem
from epw.trefftz.system.outer_rows import frame_rule

FAR_DUALS, _PROBES = 4, 16  # directions: that get duals, and in which the local error is measured
_FEWEST, _MOST = 60, 2000  # directions for a mean square; between them, κ² times the frame's area
_FINER = 1.5  # a cell's steepest own waves, over its bandwidth
_CLEAR = 0.7  # margins beyond the frame. Nearer to it, a receiver's local error counts as well
_ENTRIES_AT_ONCE = 2**20


class Far(NamedTuple):
    """Squares, for each field. A leak is the error of first order that the frame leaves."""

    size: Array  # of the far field, in the mean
    leak: Array  # in the far field, in the mean
    leaks: Array  # (receivers, fields)


def outwards(frame: Frame, count: int) -> Array:
    """Directions that are spread over the sky, none of them along an axis."""
    is_half = frame.ground is not None
    found = fibonacci(count * (1 + is_half))
    return found[np.argsort(-found[:, 2])[:count]]


def _leaks(problem: Problem, frame: Frame, solution: Solution, duals: Free, count: int) -> Array:
    """The residual on the frame, tested with incoming fields, which no outer function matches."""
    outer, kappa, right_side = len(problem.cells), problem.kappa, problem.right_side
    total = np.zeros((count, fields := right_side.columns), complex)
    for side in problem.sides[outer]:
        face, (_, inner), flux = side.face, side.trials, incoming(side.eta)
        rate = (_FINER * problem.spaces[inner].bandwidth(solution.levels[inner]) + abs(kappa)) / 2
        points, weights = frame_rule(face.corners, frame.margin, rate, problem.tol)
        jumps = solution.trace(outer, flux, points, face.normal, fields)
        jumps -= solution.trace(inner, flux, points, face.normal, fields)
        jumps -= right_side.data(side, face.normal, points, np.arange(fields))
        slope, value = side.test.of_slope * face.normal, side.test.of_value
        for span in spans(count, _ENTRIES_AT_ONCE / len(points)):
            tests = duals.trace(kappa, points, slope.real, value, np.arange(count)[span])
            total[span] += (tests.T * weights) @ jumps
    return -0.5j * total


def _clear_of(frame: Frame, points: Array) -> Array:
    """Moved outwards, if the frame's rule could not integrate a source there."""
    own, margin = points @ frame.axes.T, frame.margin * (1 + _CLEAR)
    beyond = own - own.clip(frame.low, frame.high)
    beyond[:, 2] *= (beyond[:, 2] > 0) | (not frame.is_grounded)
    moved = own + beyond * (margin / np.abs(beyond).max(axis=1, keepdims=True) - 1).clip(0)
    moved = moved @ frame.axes
    return moved if frame.ground is None else moved.clip((-np.inf, -np.inf, frame.ground))


def mend_far_field(problem: Problem, frame: Frame, solution: Solution, receivers: Array) -> Far:
    """The flow that is lost at the frame is given back to the outer functions, in place.

    At a low κ, that would be a monopole far above a rigid body's own far field.
    """
    coefficients, outer = solution.coefficients[-1][:, : problem.right_side.columns], solution.outer
    assert outer

    def far_field(columns: Array, directions: Array) -> Array:
        return outer.far_field(columns, directions, frame.middle)

    probes, receivers = outwards(frame, _PROBES), _clear_of(frame, receivers)
    duals = free_field(frame, problem.kappa, receivers, -probes, is_dual=True)
    leaks = _leaks(problem, frame, solution, duals, len(receivers) + _PROBES)
    heard, seen = np.split(leaks, [len(receivers)])
    seen /= 4 * np.pi
    ones = np.ones((len(coefficients), 1))
    lost = np.linalg.lstsq(uniform := far_field(ones, probes), seen)[0]
    coefficients -= lost
    count = np.clip(abs(problem.kappa) ** 2 * problem.spaces[-1].cell.area, _FEWEST, _MOST)
    return Far(
        np.mean(np.abs(far_field(coefficients, outwards(frame, int(count)))) ** 2, axis=0),
        np.mean(np.abs(seen - uniform * lost) ** 2, axis=0),
        np.abs(heard - outer.summed(ones, receivers, np.zeros(3), 1) * lost) ** 2,
    )
