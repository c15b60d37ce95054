"""The rows of the weak form, in a basis that is real if κ is.

A cell's waves come in pairs φ, φ′, which are conjugate for a real κ. Its unknowns belong to
(φ + φ′)/√2 and (φ − φ′)/i√2, pair by pair. A wave's trace on a plane face is a number times the
wave, so every entry is a face integral; and those of φ′ are then the conjugates of those of φ.
"""

import threading
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.cells.partition import Wall
from epw.geometry.flat import Flat, flattened
from epw.trefftz.basis.outer import Outgoing
from epw.trefftz.physics.flux import SLOPE
from epw.trefftz.system import curved
from epw.trefftz.system.outer_rows import coupling
from epw.trefftz.system.right_side import RightSide
from epw.trefftz.system.weak_form import Form, Side
from epw.waves.faces import add_products, on_face
from epw.waves.plane import PlaneWaves

_NEGLIGIBLE = -45.0  # log of a peak on a face; smaller ones would only slow the factorisation
_COLUMNS_AT_ONCE = 96  # so that their integrals stay in the second-level cache


def side_by_side(values: Array) -> Array:
    """From a row for each wave of a set, in which partners are half the set apart, to pairs."""
    return values.reshape(2, -1, *values.shape[1:]).swapaxes(0, 1).reshape(values.shape)


def of_waves(unknowns: Array) -> Array:
    """The coefficients of a set's waves."""
    even, odd = unknowns[::2], 1j * unknowns[1::2]
    return np.vstack([even - odd, even + odd]) / np.sqrt(2)


class _Traces(NamedTuple):
    """A cell's waves on a face, in pairs, as the face kernel takes them."""

    rows: Array
    slopes: Array
    alive: Array  # the pairs that are not negligible there


class _Term(NamedTuple):
    face: Flat
    tests: _Traces
    trials: _Traces
    form: Form


class _Cell(NamedTuple):
    terms: dict[int, list[_Term]]  # by the cell of their trial waves
    rules: list[curved.Rule]
    right: Array  # the columns of the outer cell, if any, and the right sides


class Assembly:
    """It fills tiles of rows, on any thread."""

    def __init__(
        self,
        sides: Sequence[Sequence[Side]],
        data: Sequence[RightSide],
        sets: Sequence[PlaneWaves],
        outer: Outgoing | None,
        tol: float,
    ) -> None:
        self._sides, self._data, self._sets, self._tol = sides, data, sets, tol
        self._outer = outer
        self._is_real = not sets[0].kappa.imag
        self._halves = [waves[: len(waves) // 2] for waves in sets] if self._is_real else sets
        self._cells: dict[int, _Cell] = {}
        self._locks, self._left = [threading.Lock() for _ in sets], [*map(len, sets)]

    def _traces(self, cell: int, face: Flat, normal: Array) -> _Traces:
        seen = on_face(self._halves[cell], face)
        is_alive = seen.log_peaks > _NEGLIGIBLE
        rows = seen.rows(np.where(is_alive, np.exp(seen.log_peaks), 0))
        if self._is_real:
            rows = np.vstack([rows, rows.conj()])
        alive = np.flatnonzero(is_alive if self._is_real else side_by_side(is_alive))
        return _Traces(
            side_by_side(rows), side_by_side(SLOPE.of_waves(self._sets[cell], normal)), alive
        )

    def _prepared(self, cell: int, later: list[int]) -> _Cell:
        waves, sides = self._sets[cell], self._sides[cell]
        rules, walls = curved.rules_for(
            waves, [s for s in sides if isinstance(s.face, Wall)], self._tol
        )
        terms = defaultdict(list)
        rights = [np.zeros((len(waves), d.columns), complex) for d in self._data]
        outer = self._outer if len(self._sets) in later else None
        opening = np.zeros((len(waves), outer.size if outer else 0), complex)
        for side in (*walls, *(side for side in sides if not isinstance(side.face, Wall))):
            face, normal = flattened(side.face.corners), side.face.normal
            own = self._traces(cell, face, normal)
            if outer and len(self._sets) in side.trials:
                opening += coupling(side, waves, outer, self._tol)
            for other in side.trials.keys() & {cell, *later} - {len(self._sets)}:
                trials = own if other == cell else self._traces(other, face, normal)
                terms[other].append(_Term(face, own, trials, side.form(other)))
            for right, data in zip(rights, self._data, strict=True):
                if load := data.load(side):
                    right += side.test.of_waves(waves, normal)[:, None] * load.against(waves)
        right = np.hstack(rights) + sum(rule.right_side(waves, self._data) for rule in rules)
        return _Cell(terms, rules, side_by_side(np.hstack([opening, right])))

    def _add(self, term: _Term, rows: slice, first: int, out: Array) -> None:
        """To out[trial, test], for the trial waves from the first on."""
        from epw.trefftz.kernel import add_terms

        face, tests, trials, form = term
        slopes, step = tests.slopes[rows], 1 + self._is_real
        of_slope = form.slopes * slopes + form.trial_slope
        of_value = form.test_slope * slopes + form.values
        alive = step * trials.alive[trials.alive.searchsorted(first // step) :]
        for span in spans(len(alive), _COLUMNS_AT_ONCE):
            some = alive[span]
            integrals = np.zeros((len(some), len(slopes)), complex)
            add_products(face, trials.rows[some], tests.rows[rows], integrals)
            add_terms(
                integrals,
                some - first,
                trials.slopes[first:],
                of_slope,
                of_value,
                self._is_real,
                out,
            )

    def fill(self, cell: int, rows: slice, later: list[int], out: Array) -> None:
        from epw.trefftz.kernel import to_real_basis

        with self._locks[cell]:
            terms, rules, right = self._cells[cell] = self._cells.get(cell) or self._prepared(
                cell, later
            )
            self._left[cell] -= len(out)
            if not self._left[cell]:
                del self._cells[cell]
        start = 0
        for other in (k for k in (cell, *later) if k < len(self._sets)):
            first = rows.start * (other == cell)
            stop = start + len(self._sets[other]) - first
            for term in terms.get(other, ()):
                self._add(term, rows, first, out.T[start:stop])
            if other in terms:
                to_real_basis(out.T[start:stop])
            start = stop
        even, odd = right[rows][::2], right[rows][1::2]
        out[::2, start:], out[1::2, start:] = (
            (even + odd) / np.sqrt(2),
            (even - odd) / (1j * np.sqrt(2)),
        )
        for rule in rules:
            rule.add(self._sets[cell], rows, out[:, : len(self._sets[cell]) - rows.start])
