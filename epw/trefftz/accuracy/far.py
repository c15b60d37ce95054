"""The error of the far field. Its duals are plane waves, which come from where it is seen."""

import numpy as np

from epw._checks import Array
from epw.cells.frame import Frame
from epw.geometry.domain import fibonacci
from epw.trefftz.discrete import Solution
from epw.trefftz.physics.flux import incoming
from epw.trefftz.physics.free import free_field
from epw.trefftz.problem import Problem
from epw.trefftz.system.outer_rows import frame_rule

FAR_DUALS, _PROBES = 4, 16  # directions: that get duals, and in which the local error is measured
_FEWEST, _MOST = 60, 2000  # directions for a mean square; between them, κ² times the frame's area
_FINER = 1.5  # a cell's steepest own waves, over its bandwidth


def outwards(frame: Frame, count: int) -> Array:
    """Directions that are spread over the sky, none of them along an axis."""
    is_half = frame.ground is not None
    found = fibonacci(count * (1 + is_half))
    return found[np.argsort(-found[:, 2])[:count]]


def _from_the_middle(problem: Problem, directions: Array) -> Array:
    """To undo how, in lossy air, a far field grows with the bodies' distance from the origin."""
    return np.exp(-problem.kappa.imag * directions @ problem.spaces[-1].cell.center)[:, None]


def far_scales(problem: Problem, frame: Frame) -> Array:
    """From the error that each plane wave tests to that of the far field."""
    return _from_the_middle(problem, outwards(frame, FAR_DUALS)) / (4 * np.pi)


def _local_errors(problem: Problem, frame: Frame, solution: Solution, probes: Array) -> Array:
    """The residual on the frame, tested with plane waves, which no outer function matches."""
    outer, kappa, right_side = len(problem.cells), problem.kappa, problem.right_side
    planes = free_field(frame, kappa, np.empty((0, 3)), -probes)
    total = np.zeros((len(probes), fields := right_side.columns), complex)
    for side in problem.sides[outer]:
        face, (_, inner), flux = side.face, side.trials, incoming(side.eta)
        rate = (_FINER * problem.spaces[inner].bandwidth(solution.levels[inner]) + abs(kappa)) / 2
        points, weights = frame_rule(face.corners, frame.margin, rate, problem.tol)
        jumps = solution.trace(outer, flux, points, face.normal, fields)
        jumps -= solution.trace(inner, flux, points, face.normal, fields)
        jumps -= right_side.data(side, face.normal, points, np.arange(fields))
        slope, value = side.test.of_slope * face.normal, side.test.of_value
        tests = planes.trace(kappa, points, slope, value, np.arange(len(probes)))
        total += (tests.T * weights) @ jumps
    return -1j / (8 * np.pi) * total


def mend_far_field(problem: Problem, frame: Frame, solution: Solution) -> tuple[Array, Array]:
    """For each field, the mean square of its far field, and that of the local error left in it.

    First the flow that is lost at the frame is given back to the outer functions, in place. At a
    low κ, that would be a monopole far above a rigid body's own far field.
    """
    coefficients = solution.coefficients[-1][:, : problem.right_side.columns]

    def far_field(columns: Array, directions: Array) -> Array:
        assert solution.outer
        return solution.outer.far_field(columns, directions) * _from_the_middle(problem, directions)

    probes = outwards(frame, _PROBES)
    local = _local_errors(problem, frame, solution, probes) * _from_the_middle(problem, probes)
    uniform = far_field(np.ones((len(coefficients), 1)), probes)
    lost = np.linalg.lstsq(uniform, local)[0]
    coefficients -= lost
    count = np.clip(abs(problem.kappa) ** 2 * problem.spaces[-1].cell.area, _FEWEST, _MOST)
    values = far_field(coefficients, outwards(frame, int(count)))
    return np.mean(np.abs(values) ** 2, axis=0), np.mean(
        np.abs(local - uniform * lost) ** 2, axis=0
    )
