"""The solver for the ball: waves and points are turned copies, and an FFT splits the problem.

Copy i of a wave at copy j of a point depends on j − i only, so A is block circulant. Its Fourier
blocks are n independent problems, n times smaller each way, with A's singular values among them.
For a real A, blocks k and n − k are conjugate and share one factorisation.
"""

from dataclasses import dataclass

import numpy as np

from epw._checks import Array
from epw._machine import in_threads, spans
from epw.geometry.domain import Rule
from epw.solver.dense import DenseSystem
from epw.solver.least_squares import Progress, Workspace
from epw.solver.pairs import Columns, RealColumns, from_real_parts, to_real_parts
from epw.waves.plane import PlaneWaves, combine

_FEW_SUMS = 100  # copies times targets, up to which one product costs less than the matrix's FFT


@dataclass
class SymmetricSystem(DenseSystem):
    """The waves are `copies` copies of a set, then their conjugates; rules are copies too."""

    copies: int
    radius: float

    @property
    def _shape(self) -> tuple[int, int]:
        """The number of blocks to factorise, and of columns in each."""
        count = self.copies // 2 + 1 if self.condition.is_real else self.copies
        return count, len(self.waves) // self.copies

    def _columns(self, rule: Rule, factors: Array, offsets: Array) -> tuple[Columns, Columns]:
        """The impedance trace of a real column is complex: these give its two parts."""
        rows = self.condition.kernel_rows(rule, factors)
        return (
            RealColumns(self.waves, offsets, rows * [1, 1, 1, 1, 0]),
            RealColumns(self.waves, offsets, np.outer(rows[:, 4], [0, 0, 0, 1, 0])),
        )

    def _assemble_blocks(self, rule: Rule, factors: Array, blocks: list[Array]) -> None:
        """Fourier blocks of the columns √2 Re φ and √2 Im φ, for φ in the first copy."""
        from scipy import fft

        # Not points − center: far from the origin, rounding would spoil the symmetry.
        real, imaginary = self._columns(rule, factors, self.radius * rule.normals)
        half = self._shape[1] // 2

        def parts(columns: Columns, span: slice) -> Array:
            count = span.stop - span.start
            matrix = columns.write(np.empty((len(rule), 2 * count), order="F"), span)
            return matrix.T.reshape(2, count, self.copies, -1)

        def task(span: slice) -> None:
            if self.condition.is_real:
                spectrum = fft.rfft(parts(real, span), axis=2)
            else:
                values = parts(real, span) + 1j * parts(imaginary, span)
                spectrum = fft.fft(values, axis=2, overwrite_x=True)
            for k, block in enumerate(blocks):
                block[:, :half][:, span], block[:, half:][:, span] = spectrum[:, :, k].mT

        in_threads(task, spans(half, 2**16 / len(rule) + 1))

    def _split(self, array: Array) -> Array:
        """An array (copies, rows, k) as a right-hand side for each block."""
        from scipy import fft

        if self.condition.is_real:  # real and imaginary parts are separate real problems
            return fft.rfft(np.ascontiguousarray(array).view(float), axis=0)
        return fft.fft(array, axis=0)

    def _join(self, parts: Array) -> Array:
        from scipy import fft

        if self.condition.is_real:
            return np.ascontiguousarray(fft.irfft(parts, self.copies, axis=0)).view(complex)
        return fft.ifft(parts, axis=0)

    def solve(self, values: Array, epsilon: float, progress: Progress) -> Array:
        (count, columns), k = self._shape, values.shape[1]
        targets = self._split(self._weighted(values).reshape(self.copies, -1, k))
        spaces = [Workspace(len(part), columns, part.shape[1], complex) for part in targets]
        self._assemble_blocks(self.rule, np.sqrt(self.rule.weights), [s.matrix for s in spaces])
        damping = epsilon * max(space.largest_singular_value() for space in spaces)
        solutions = []
        for index, part in enumerate(targets):
            space = spaces.pop(0)  # and let go of it when it is solved
            space.targets[:] = part
            solutions.append(space.solve(damping))
            progress((index + 1) / count)
        of_real, of_imag = np.split(self._join(np.array(solutions)), 2, axis=1)
        return from_real_parts(of_real.reshape(-1, k), of_imag.reshape(-1, k))

    def _summed(self, coefficients: Array, rule: Rule) -> Array:
        """The first copy's waves take each copy's coefficients, and the sums are turned back."""
        first = self.waves[np.arange(len(self.waves)).reshape(2, self.copies, -1)[:, 0].ravel()]
        first = PlaneWaves(first.directions, first.kappa, log_scales=first.log_scales)
        columns = coefficients.reshape(2, self.copies, len(first) // 2, -1).swapaxes(1, 2)
        rows = self.condition.kernel_rows(rule, np.ones(len(rule)))
        sums = combine(first, columns.reshape(len(first), -1), self.radius * rule.normals, rows)
        sums = sums.reshape(self.copies, len(rule) // self.copies, self.copies, -1)
        turned = (np.roll(sums[:, :, copy], copy, axis=0) for copy in range(self.copies))
        return np.reshape(sum(turned), (len(rule), -1))

    def traces(self, coefficients: Array, rule: Rule) -> Array:
        from scipy.linalg.blas import zgemm

        (count, columns), k = self._shape, coefficients.shape[1]
        if self.copies * k <= _FEW_SUMS:
            return self._summed(coefficients, rule)
        real_parts = to_real_parts(*coefficients.reshape(2, self.copies, -1, k))
        parts = self._split(np.concatenate(real_parts, axis=1))
        blocks = list(np.empty((count, columns, len(rule) // self.copies), complex).mT)
        self._assemble_blocks(rule, np.ones(len(rule)), blocks)
        products = [
            zgemm(1, part.T, block, trans_b=1).T for block, part in zip(blocks, parts, strict=True)
        ]
        return self._join(np.array(products)).reshape(-1, k)
