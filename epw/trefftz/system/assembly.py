"""The ultra-weak formulation: each face's condition, tested with x(v) for each wave v of its cell.

A wave's trace on a plane face is a number times the wave, so every entry is a face integral.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import in_threads
from epw.cells.partition import Wall
from epw.geometry.flat import Flat, flattened
from epw.trefftz.problem import Problem
from epw.trefftz.system import curved
from epw.trefftz.system.blocks import Blocks
from epw.waves.faces import OnFace, add_products, on_face, row_spans
from epw.waves.plane import PlaneWaves

_NEGLIGIBLE = -60.0  # log of a peak on a face; smaller ones would only slow the factorisation


class _Term(NamedTuple):
    """∫ conj(tests[q]) trials[p] over a face."""

    face: Flat
    tests: Array
    trials: Array


def _trace(waves: PlaneWaves, normal: Array, of_value: complex) -> Array:
    """(normal·∇φ + of_value·φ)/φ."""
    return 1j * waves.kappa * (waves.directions @ normal) + of_value


def _rows(seen: OnFace, factors: Array) -> Array:
    return seen.rows(factors * np.where(seen.log_peaks > _NEGLIGIBLE, np.exp(seen.log_peaks), 0))


def _block(terms: Sequence[_Term], shape: tuple[int, int]) -> Array:
    block = np.empty(shape, complex, order="F")

    def task(span: slice) -> None:
        block[:, span] = 0
        for face, tests, trials in terms:
            add_products(face, trials[span], tests, block.T[span])

    in_threads(task, row_spans(shape[1], shape[0] * max(len(terms), 1)))
    return block


def _wall_term(problem: Problem, wall: Wall, waves: PlaneWaves, right: Array) -> _Term:
    """Its data are added to `right`."""
    law, face = problem.laws[wall.name], flattened(wall.corners)
    seen, x = on_face(waves, face), _trace(waves, wall.normal, -1j * problem.eta)
    condition = _trace(waves, law.of_slope * wall.normal, law.of_value) * law.gain(problem.eta)
    if load := problem.data.wall_load(wall):
        right += x.conj()[:, None] * load.against(waves)
    return _Term(face, _rows(seen, x).conj(), _rows(seen, condition))


def _own_block(
    problem: Problem, cell: int, waves: PlaneWaves, terms: list[_Term], right: Array
) -> Array:
    """The diagonal block, from the interfaces' terms and the walls, which also add to `right`."""
    walls, small = problem.walls[cell], defaultdict(list)
    for wall, count in zip(walls, curved.node_counts(waves, walls).tolist(), strict=True):
        if count:
            small[wall.name, count].append(wall)
        else:
            terms.append(_wall_term(problem, wall, waves, right))
    block = _block(terms, (len(waves), len(waves)))
    for (_, count), parts in small.items():
        right += curved.add_by_rule(problem, waves, parts, count, block)
    return block


def assemble_nested(problem: Problem, waves: PlaneWaves, count: int) -> tuple[Blocks, list[Array]]:
    """For one cell with plane walls, as two: its first `count` waves, and the others."""
    right = np.zeros((len(waves), problem.data.fields), complex)
    terms = [_wall_term(problem, wall, waves, right) for wall in problem.walls[0]]
    parts, blocks = (slice(count), slice(count, None)), {}
    for (i, rows), (j, columns) in itertools.product(enumerate(parts), repeat=2):
        some = [_Term(face, tests[rows], trials[columns]) for face, tests, trials in terms]
        blocks[i, j] = _block(some, (len(right[rows]), len(right[columns])))
    return blocks, [right[part] for part in parts]


def assemble(problem: Problem, sets: Sequence[PlaneWaves]) -> tuple[Blocks, list[Array]]:
    """The blocks, and each cell's rows of the right side."""
    terms: dict[tuple[int, int], list[_Term]] = defaultdict(list)
    right = [np.zeros((len(waves), problem.data.fields), complex) for waves in sets]
    for interface in problem.interfaces:
        face, pair = flattened(interface.corners), (interface.cell, interface.other)
        both = {cell: on_face(sets[cell], face) for cell in pair}
        for sign in (1, -1):
            (cell, other), normal = pair[::sign], sign * interface.normal
            x, y = (_trace(sets[k], normal, -1j * problem.eta) for k in (cell, other))
            own = _rows(both[cell], x)
            terms[cell, cell].append(_Term(face, own.conj(), own))
            terms[cell, other].append(_Term(face, own.conj(), _rows(both[other], -y)))
            if load := problem.data.interface_load(interface, sign):
                right[cell] += x.conj()[:, None] * load.against(sets[cell])
    blocks = {
        (cell, cell): _own_block(problem, cell, waves, terms.pop((cell, cell), []), right[cell])
        for cell, waves in enumerate(sets)
    }
    for (cell, other), parts in terms.items():
        blocks[cell, other] = _block(parts, (len(sets[cell]), len(sets[other])))
    return blocks, right
