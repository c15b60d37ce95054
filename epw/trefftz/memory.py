"""The bytes that a solve takes beside its factor, as `tracemalloc` counts them."""

import numpy as np

from epw._checks import Array
from epw.trefftz.problem import Problem

_A_WAVE = 4000
_A_WAVE_AND_COLUMN = 100  # of the right sides
_A_WAVE_AND_FACE = 300  # in the cell that is being filled
_FACES_AT_ONCE = 80  # the small ones of a curved wall go in tiles
_AN_OUTER_AND_NODE = 100  # their series on a face of the frame, on each of two threads
_FEWEST_NODES = 2000  # that the panels of such a series have
_AN_OUTER_AND_WAVE = 100  # their block, in the cell that is being filled
_A_RECEIVER = 2000  # the points around it
_A_RECEIVER_FIELD_AND_CAUSE = 60  # its share of the error
_A_FIELD = 150_000  # its values in the volume


def of_listening(problem: Problem) -> float:
    """Whatever the number of waves: for the estimate of each field at each receiver."""
    fields, causes = _fields(problem), 2 * len(problem.spaces) + 1
    a_receiver = _A_RECEIVER + _A_RECEIVER_FIELD_AND_CAUSE * fields * causes
    return _A_FIELD * fields + a_receiver * problem.extras.receivers


def of_waves(problem: Problem, sizes: Array) -> float:
    faces = np.array([len(own) for own in problem.sides]).clip(max=_FACES_AT_ONCE)
    columns = _fields(problem) + problem.extras.loads
    total = (_A_WAVE + _A_WAVE_AND_COLUMN * columns) * sizes.sum()
    total += _A_WAVE_AND_FACE * (sizes * faces).max()
    if problem.layout.frame:
        nodes = max(_FEWEST_NODES, problem.frame_nodes)
        total += (_AN_OUTER_AND_NODE * nodes + _AN_OUTER_AND_WAVE * sizes[:-1].max()) * sizes[-1]
    return float(total)


def _fields(problem: Problem) -> int:
    return max(len(problem.sources), len(problem.incident), 1)
