"""The blocks of the weak form.

A wave's trace on a plane face is a number times the wave, so every entry is a face integral.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import in_threads
from epw.cells.partition import Wall
from epw.geometry.flat import Flat, flattened
from epw.trefftz.system import curved
from epw.trefftz.system.blocks import Blocks
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import Side
from epw.waves.faces import OnFace, add_products, on_face, row_spans
from epw.waves.plane import PlaneWaves

_NEGLIGIBLE = -60.0  # log of a peak on a face; smaller ones would only slow the factorisation


class _Term(NamedTuple):
    """∫ tests[q] trials[p] over a face."""

    face: Flat
    tests: Array
    trials: Array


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


def _in_closed_form(
    cell: int, sides: Sequence[Side], data: Sequence[RightSide], sets: Sequence[PlaneWaves]
) -> tuple[dict[int, list[_Term]], Array]:
    """The terms of a cell's row of blocks, by the cell of their trial waves, and its right side."""
    terms, rights = (
        defaultdict(list),
        [np.zeros((len(sets[cell]), d.columns), complex) for d in data],
    )
    for side in sides:
        face, normal = flattened(side.face.corners), side.face.normal
        seen = {other: on_face(sets[other], face) for other in side.trials}
        test = side.test.of_waves(sets[cell], normal)
        tests = _rows(seen[cell], test).conj()
        for other, trace in side.trials.items():
            trials = _rows(seen[other], trace.of_waves(sets[other], normal))
            terms[other].append(_Term(face, tests, trials))
        for right, one in zip(rights, data, strict=True):
            if load := one.load(side):
                right += test.conj()[:, None] * load.against(sets[cell])
    return terms, np.asfortranarray(np.hstack(rights))


def assemble(
    sides: Sequence[Sequence[Side]], data: Sequence[RightSide], sets: Sequence[PlaneWaves]
) -> tuple[Blocks, list[Array]]:
    """The blocks, and each cell's rows of the right sides, side by side."""
    blocks, rights = Blocks(), []
    for cell, (own, waves) in enumerate(zip(sides, sets, strict=True)):
        walls = [side for side in own if isinstance(side.face, Wall)]
        exact = [side for side in own if not isinstance(side.face, Wall)]
        counts = curved.node_counts(waves, [side.face for side in walls])
        small: dict[tuple[str, int], list[Side]] = defaultdict(list)
        for side, count in zip(walls, counts.tolist(), strict=True):
            assert isinstance(side.face, Wall)
            (small[side.face.name, count] if count else exact).append(side)
        terms, right = _in_closed_form(cell, exact, data, sets)
        for other in terms.keys() | {cell}:
            blocks[cell, other] = _block(terms[other], (len(waves), len(sets[other])))
        for (_, count), some in small.items():
            right += curved.add_by_rule(some, data, waves, count, blocks[cell, cell])
        rights.append(right)
    return blocks, rights
