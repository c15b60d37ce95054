"""The least-squares problem of a vector fit: a scalar one, with a row for each component."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epw._checks import Array
from epw._machine import in_threads, spans
from epw.geometry.domain import Rule
from epw.solver.conditions import Condition, Data
from epw.solver.dense import DenseSystem
from epw.solver.pairs import Columns
from epw.solver.symmetric import SymmetricSystem
from epw.vector.equations import OF_VALUES, Equation, across
from epw.vector.plane import VectorCombination, VectorWaves, has_pairs, slopes
from epw.waves.field import Field
from epw.waves.plane import centered, fill, plain_traces, wave_table

_ROUNDING = 4 * np.finfo(float).eps  # what the tangents pick up of a normal vector
_ENTRIES_A_TASK = 2**16  # their temporaries stay in the cache


@dataclass(frozen=True)
class VectorCondition(Condition):
    """Its rules repeat each point for two tangents and, in a solid, for the normal."""

    equation: Equation
    value_shape = (3,)

    @property
    def can_be_blind(self) -> bool:
        return True  # the impedance trace of a field with no curl vanishes with κ

    @property
    def cure(self) -> str:
        if self.name == "impedance":
            return "That resonance is at 0, where electric data hold the field better."
        if self.name == "traction":
            return "Traction also hides rigid motions at a low kappa, and shear in rubber."
        return "Move the frequency a little." if self.equation.kappa_p else super().cure

    @property
    def _has_slopes(self) -> bool:
        return self.name not in OF_VALUES

    def spread(self, rule: Rule) -> Rule:
        parts = rule.points, rule.weights, rule.normals
        points, weights, normals = (own.repeat(self.equation.kinds, axis=0) for own in parts)
        return Rule(points, weights, normals)

    def _once(self, rule: Rule) -> Rule:
        own = slice(None, None, self.equation.kinds)
        return Rule(rule.points[own], rule.weights[own], rule.normals[own])

    def _components(self, vectors: Array, normals: Array) -> Array:
        frames = np.stack([first := across(normals), np.cross(normals, first), normals], axis=1)
        found = np.einsum("sci,s...i->sc...", frames[:, : self.equation.kinds], vectors)
        return found.reshape(-1, *vectors.shape[1:-1])

    def kernel_rows(self, rule: Rule, factors: Array) -> Array:
        """The weight of each of the 3 values and 9 slopes of a field, in each row."""
        normals, units = self._once(rule).normals, np.eye(12)
        jets = units[:, :3], units[:, 3:].reshape(12, 3, 3)
        traces = self.equation.trace(self.name, *jets, normals[:, None])
        return factors[:, None] * self._components(traces, normals)

    def trace(self, field: Any, rule: Rule) -> Array:
        once = self._once(rule)
        return self._components(field.trace(self.name, once.points, once.normals), once.normals)

    def _given(self, data: Data, rule: Rule) -> Array:
        once = self._once(rule)
        vectors = super()._given(data, once)
        found = self._components(vectors, once.normals)
        noise = _ROUNDING * np.abs(vectors).max(axis=-1).repeat(self.equation.kinds, axis=0)
        return np.where(np.abs(found) > noise, found, 0)


class _Traces:
    """The matrix of a set, for `VectorCondition.kernel_rows`."""

    def __init__(self, waves: VectorWaves, offsets: Array, rows: Array) -> None:
        self._table, self._rows = np.empty((len(waves), 8)), rows.T.astype(complex)
        for own, scalars in waves.scalar_parts:
            self._table[own] = wave_table(scalars)
        self._jets = np.hstack([waves.polarizations, slopes(waves).reshape(-1, 9)])
        self._offsets = np.ascontiguousarray(offsets[:: waves.equation.kinds])

    def fill(self, real: Array, imag: Array, first: int = 0, factor: float = 1) -> None:
        """As many columns as these have, from the `first` on."""
        count = len(self._offsets)

        def task(span: slice) -> None:
            own = slice(first + span.start, first + span.stop)
            scalars = np.empty((count, span.stop - span.start), complex, order="F")
            fill(self._table[own], self._offsets, plain_traces(count), scalars.real, scalars.imag)
            found = factor * self._jets[own] @ self._rows
            found.reshape(len(found), count, -1)[:] *= scalars.T[:, :, None]
            real[:, span], imag[:, span] = found.real.T, found.imag.T

        in_threads(task, spans(real.shape[1], _ENTRIES_A_TASK / len(real) + 1), use_blas=True)

    def write(self, matrix: Array, pairs: slice = slice(None)) -> Array:
        """As `RealColumns`, if the rows are real."""
        real, imag = np.hsplit(matrix, 2)
        self.fill(real, imag, pairs.start or 0, np.sqrt(2))
        return matrix


class VectorSystem(DenseSystem):
    @property
    def _is_paired(self) -> bool:
        return has_pairs(self.waves)

    def combination(self, coefficients: Array) -> Field:
        return VectorCombination(self.waves, coefficients)

    def assemble(self, matrix: Array) -> Array:
        rows = self.condition.kernel_rows(self.rule, np.sqrt(self.rule.weights))
        offsets = centered(self.waves.scalar_parts[-1][1], self.rule.points)
        traces = _Traces(self.waves, offsets, rows)
        if not np.iscomplexobj(matrix):
            return traces.write(matrix)
        traces.fill(matrix.real, matrix.imag)
        return matrix


class SymmetricVectorSystem(VectorSystem, SymmetricSystem):
    """Polarisations and tangents turn with the copies, so the matrix is block circulant too."""

    traces = DenseSystem.traces

    def _columns(self, rule: Rule, factors: Array, offsets: Array) -> tuple[Columns, Columns]:
        rows = self.condition.kernel_rows(rule, factors)
        return _Traces(self.waves, offsets, rows.real), _Traces(self.waves, offsets, rows.imag)
