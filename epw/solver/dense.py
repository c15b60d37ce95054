"""The solver for any domain and any waves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epw._checks import Array
from epw.geometry.domain import Rule
from epw.solver.conditions import Condition
from epw.solver.least_squares import Progress, Workspace, truncated_svd
from epw.solver.pairs import RealColumns, from_real_parts
from epw.waves.field import Field
from epw.waves.plane import PlaneWaves, centered, combine, fill, is_paired, wave_table


class Combination(Field):
    """Σ_p coefficients[p] · waves[p]."""

    def __init__(self, waves: PlaneWaves, coefficients: Array) -> None:
        self.waves, self.coefficients, self.kappa = waves, coefficients, waves.kappa

    def _values(self, points: Array) -> Array:
        return combine(self.waves, self.coefficients, points)

    def _gradients(self, points: Array) -> Array:
        vectors = 1j * self.kappa * self.waves.directions
        return combine(self.waves, np.einsum("p...,pi->p...i", self.coefficients, vectors), points)


def column_peaks(values: Array) -> Array:
    """The largest modulus in each column, or 1 in a column of zeros."""
    peaks = np.abs(values).max(axis=0)
    return np.where(peaks > 0, peaks, 1)


def require_scale(largest: float) -> float:
    if not 0 < largest < np.inf:
        raise ValueError("waves overflow or vanish on this domain; check their scales and center")
    return largest


@dataclass
class DenseSystem:
    """The weighted least-squares problem of Section 2.2."""

    waves: Any  # `PlaneWaves`, unless a subclass assembles and sums others
    condition: Condition
    rule: Rule

    @property
    def _is_paired(self) -> bool:
        return is_paired(self.waves)

    def combination(self, coefficients: Array) -> Field:
        return Combination(self.waves, coefficients)

    def assemble(self, matrix: Array) -> Array:
        """Write A into a complex array, or its columns √2 Re and √2 Im into a real one."""
        offsets = centered(self.waves, self.rule.points)
        rows = self.condition.kernel_rows(self.rule, np.sqrt(self.rule.weights))
        if not np.iscomplexobj(matrix):
            return RealColumns(self.waves, offsets, rows).write(matrix)
        fill(wave_table(self.waves), offsets, rows, matrix.real, matrix.imag)
        return matrix

    def _weighted(self, values: Array) -> Array:
        return np.multiply(np.sqrt(self.rule.weights)[:, None], values, order="C")

    def solve(self, values: Array, epsilon: float, progress: Progress) -> Array:
        """Coefficients (P, k) for complex values (S, k), by Tikhonov with λ = ε·σ_max."""
        real = self._is_paired and self.condition.is_real
        targets = self._weighted(values).view(float if real else complex)
        space = Workspace(len(self.rule), len(self.waves), targets.shape[1], targets.dtype.type)
        self.assemble(space.matrix)
        space.targets[:] = targets
        damping = epsilon * require_scale(space.largest_singular_value())
        solution = space.solve(damping, progress).view(complex)
        return from_real_parts(*np.split(solution, 2)) if real else solution

    def solve_by_svd(self, values: Array, epsilon: float) -> tuple[Array, Array]:
        """The same by the truncated SVD, and the singular values."""
        matrix = self.assemble(np.empty((len(self.rule), len(self.waves)), complex, order="F"))
        require_scale(np.abs(matrix).max())
        return truncated_svd(matrix, self._weighted(values), epsilon)

    def traces(self, coefficients: Array, rule: Rule) -> Array:
        return self.condition.trace(self.combination(coefficients), rule)
