"""The loops of `kernel` in NumPy, for when Numba's compiler is switched off."""

import numpy as np

from epw._checks import Array


def _waves(waves: Array, points: Array) -> tuple[Array, Array]:
    vectors = waves[:, :3] + 1j * waves[:, 3:6]
    shifts = waves[:, 6] + 1j * waves[:, 7:].sum(axis=1)
    return vectors, np.exp(shifts + 1j * points @ vectors.T)


def fill(waves: Array, points: Array, traces: Array, out_real: Array, out_imag: Array) -> None:
    vectors, values = _waves(waves, points)
    values *= traces[:, 3:4] + 1j * (traces[:, 4:] + traces[:, :3] @ vectors.T)
    out_real[:], out_imag[:] = values.real, values.imag


def accumulate(waves: Array, points: Array, of_real: Array, of_imag: Array, out: Array) -> None:
    values = _waves(waves, points)[1]
    out[:] = values.real @ of_real + values.imag @ of_imag


def add_sources(
    positions: Array,
    weights: Array,
    targets: Array,
    kappa: complex,
    of_value: complex,
    points: Array,
    out: Array,
) -> None:
    for position, weight, target in zip(positions, weights, targets, strict=True):
        offsets = points[:, :3] - position
        r = np.linalg.norm(offsets, axis=1)
        slopes = (offsets * points[:, 3:]).sum(axis=1) * (1j * kappa - 1 / r) / r
        out[target] += weight * (slopes + of_value) * np.exp(1j * kappa * r) / (4 * np.pi * r)
