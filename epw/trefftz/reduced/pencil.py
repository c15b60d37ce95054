"""A field as a rational function of κ, from its values for several loads at a few wavenumbers.

With constant admittances, w = (u, κu) obeys (K − κ) w = b for one operator K. So the differences
X = w_(j+1) − w_j and Y = (κ_(j+1) − σ) w_(j+1) − (κ_j − σ) w_j obey (K − σ)⁻¹ Y = X. That inverse
is projected on the range of Y. K itself would not do: a source's peak lies outside the range of X.
"""

from typing import NamedTuple

import numpy as np

from epw._checks import Array

BLOCK, MARGIN = 6, 3  # steps between samples: that one pencil serves, and that it sees on each side
ALONG = 0.6  # of a residual, at most, lies along one resonance's shape, and moves it
_ABOVE = 0.3  # of the samples' span: σ is so far above their middle, and so from every resonance


class Poles(NamedTuple):
    kappas: Array
    residuals: Array  # ‖(K − κ) w‖/‖w‖
    weights: Array  # (poles, samples, loads): each shape as a sum of the fields
    shares: Array  # of the fields near each pole, that it accounts for


def window(first: int, count: int) -> slice:
    """Among so many samples, those for the block that starts at the `first`."""
    size = BLOCK + 2 * MARGIN + 1
    start = max(min(first - MARGIN, count - size), 0)
    return slice(start, start + size)


class Pencil:
    """`values` (samples, rows, loads) are fitted in their first `fitted` rows; the rest follow.

    Parts of the data that are weaker than `noise` are dropped.
    """

    def __init__(self, kappas: Array, values: Array, fitted: int, noise: float) -> None:
        self.kappas, self._fitted = kappas, fitted
        middle = kappas.mean()
        self._shift = middle + 1j * _ABOVE * np.ptp(kappas.real)
        scaled = values[:, :fitted] * (kappas / middle)[:, None, None]
        self._states = np.hstack([scaled, values])
        x, y = (
            np.hstack([*np.diff(self._states * factors[:, None, None], axis=0)])
            for factors in (np.ones(len(kappas)), kappas - self._shift)
        )
        norms = np.linalg.norm(y[: 2 * fitted], axis=0).clip(np.finfo(float).tiny)
        basis, sizes, right = np.linalg.svd(y[: 2 * fitted] / norms, full_matrices=False)
        rank = int((sizes > noise * sizes[0]).sum())
        basis, self._mix = basis[:, :rank], right[:rank].conj().T / sizes[:rank] / norms[:, None]
        images = x @ self._mix
        self._inverses, self._vectors = np.linalg.eig(basis.conj().T @ images[: 2 * fitted])
        self._shapes = images @ self._vectors
        self._misses = self._shapes[: 2 * fitted] - basis @ self._vectors * self._inverses
        inside = basis.conj().T @ self._states[:, : 2 * fitted]
        self._left = self._states[:, : 2 * fitted] - basis @ inside
        self._amounts = np.linalg.inv(self._vectors) @ inside  # of each shape, in each field

    def nearest(self, kappas: Array) -> Array:
        return np.abs(kappas[:, None] - self.kappas).argmin(axis=1)

    def at(self, kappas: Array, loads: slice) -> tuple[Array, Array]:
        """The values (kappas, rows, loads), and their squared residuals in the fitted rows."""
        own, offsets = self.nearest(kappas), (kappas - self._shift)[:, None, None]
        steps, rows = (kappas - self.kappas[own])[:, None, None], slice(self._fitted, None)
        amounts = steps * self._amounts[own, :, loads] / (1 - offsets * self._inverses[:, None])
        left = offsets * _times(self._misses, amounts) + steps * self._left[own, :, loads]
        values = self._states[own, rows, loads] + _times(self._shapes[rows], amounts)
        return values, np.add(*np.split(np.abs(left) ** 2, 2, axis=1)) / 2

    def poles(self) -> Poles:
        kappas, count = self._shift + 1 / self._inverses, len(self.kappas)
        sizes = np.linalg.norm(self._shapes[: 2 * self._fitted], axis=0)
        residuals = np.linalg.norm(self._misses, axis=0) / (sizes * np.abs(self._inverses))
        steps = (self._mix @ self._vectors).T.reshape(len(kappas), count - 1, -1)
        weights = -np.diff(steps, axis=1, prepend=0, append=0)
        whole = np.linalg.norm(self._states[:, : 2 * self._fitted], axis=1)
        shares = np.abs(self._amounts / whole[:, None])[self.nearest(kappas), range(len(kappas))]
        return Poles(kappas, residuals, weights, shares.max(axis=1))


def _times(matrix: Array, stack: Array) -> Array:
    """matrix @ stack, in one product."""
    return np.tensordot(stack, matrix, (1, 1)).swapaxes(1, 2)
