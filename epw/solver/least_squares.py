"""Regularised least squares: Tikhonov by one QR, and the truncated SVD of Section 2.2."""

from collections.abc import Callable

import numpy as np

from epw._checks import Array
from epw._machine import interruptibly, spans

Progress = Callable[[float], None]  # takes the fraction of the work that is done


def panel_width(columns: int) -> int:
    return min(columns, 32 if columns < 600 else 64 if columns < 1500 else 128)


class Workspace:
    """Room for `matrix` and `targets` side by side, and for the QR that consumes them.

    min ‖Ax − b‖² + λ²‖x‖² is least squares for A stacked on λI. A row of λI is zero left of the
    diagonal, so it joins only when the QR reaches its column, in the place of a finished row of
    R. The stack is never formed, and each step works on whole contiguous columns, in place.
    """

    def __init__(self, rows: int, columns: int, targets: int, dtype: type) -> None:
        self._width = panel_width(columns)
        self._all: Array = np.zeros((self._width + rows, columns + targets), dtype, order="F")
        self.matrix = self._all[self._width :, :columns]
        self.targets = self._all[self._width :, columns:]

    def largest_singular_value(self) -> float:
        """By power iteration. It only sets the scale of λ, so a fifth too low does no harm."""
        from scipy.linalg import get_blas_funcs

        matrix = self._all[:, : self.matrix.shape[1]]
        gemv, norm = get_blas_funcs(("gemv", "nrm2"), (matrix,))
        vector, value = np.random.default_rng(0).standard_normal(len(matrix)), 0.0
        for adjoint in (2, 0, 2, 0, 2, 0, 2):
            vector = gemv(1, matrix, vector / (norm(vector) or 1), trans=adjoint)
            value = norm(vector)
        return value

    def solve(self, damping: float, progress: Progress = lambda done: None) -> Array:
        """The Tikhonov solution for λ = damping. The workspace is spent afterwards."""
        from scipy.linalg import get_blas_funcs, get_lapack_funcs

        work, columns = self._all, self.matrix.shape[1]
        geqrt, gemqrt = get_lapack_funcs(("geqrt", "gemqrt"), (work,))
        gemm, trsm = get_blas_funcs(("gemm", "trsm"), (work,))
        adjoint, finished = "C" if np.iscomplexobj(work) else "T", []
        for span in spans(columns, self._width):
            width, rest = span.stop - span.start, work[:, span.stop :]
            work[:width, span] = damping * np.eye(width)
            # Both work in place; the assignments cost nothing then, and guard against a copy.
            work[:, span], block, _ = geqrt(width, work[:, span], overwrite_a=True)
            rest[:], _ = gemqrt(work[:, span], block, rest, trans=adjoint, overwrite_c=True)
            finished.append((span, np.array(work[:width, span.start :], order="F")))
            rest[:width] = 0
            progress(1 - (1 - span.stop / columns) ** 2)

        solution = np.empty((columns, self.targets.shape[1]), work.dtype)
        for span, rows in reversed(finished):
            diagonal, right, known = np.hsplit(rows, [len(rows), columns - span.start])
            if right.size:
                known = gemm(-1, right, solution[span.stop :].T, 1, known, trans_b=1)
            solution[span] = trsm(1, diagonal, known)
        return solution


def svd_memory(rows: int, columns: int, dtype: type) -> int:
    """Bytes at the peak: A, U and V*, LAPACK's copy of each, and its workspace."""
    return np.dtype(dtype).itemsize * columns * (4 * rows + 5 * min(rows, columns))


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    from scipy import linalg

    try:
        # NumPy's releases the GIL and SciPy's does not, which would hold up Ctrl-C and Dask.
        return interruptibly(lambda: np.linalg.svd(matrix, full_matrices=False))
    except linalg.LinAlgError:  # gesdd sometimes fails to converge where gesvd succeeds
        return linalg.svd(matrix, full_matrices=False, check_finite=False, lapack_driver="gesvd")


def truncated_svd(matrix: Array, targets: Array, epsilon: float) -> tuple[Array, Array]:
    """ξ = V(Σ_ε⁺(U* b)), without the σ below ε·σ_max, and all the singular values."""
    left, values, right = svd(matrix)
    rank = np.count_nonzero(values >= epsilon * values[0])
    scaled = (targets.conj().T @ left[:, :rank]) / values[:rank]
    return (scaled @ right[:rank]).conj().T, values
