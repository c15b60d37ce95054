"""Real arithmetic for paired waves: √2 Re φ and √2 Im φ stand for φ and conj φ, unitarily."""

from typing import Protocol

import numpy as np

from epw._checks import Array
from epw.waves.plane import PlaneWaves, fill, wave_table


class Columns(Protocol):
    def write(self, matrix: Array, pairs: slice = ...) -> Array:
        """Put the real parts of these pairs in the left half, and the imaginary in the right."""


class RealColumns:
    """The traces of √2 Re φ and √2 Im φ, for real `traces` as `kernel.fill` takes them."""

    def __init__(self, waves: PlaneWaves, offsets: Array, traces: Array) -> None:
        self._table = wave_table(waves)[: len(waves) // 2]
        self._offsets, self._traces = offsets, np.sqrt(2) * traces

    def write(self, matrix: Array, pairs: slice = slice(None)) -> Array:
        fill(self._table[pairs], self._offsets, self._traces, *np.hsplit(matrix, 2))
        return matrix


def from_real_parts(of_real: Array, of_imag: Array) -> Array:
    """a·√2 Re φ + b·√2 Im φ as coefficients of φ and conj φ, of the same norm."""
    return np.concatenate([of_real - 1j * of_imag, of_real + 1j * of_imag]) / np.sqrt(2)


def to_real_parts(first: Array, second: Array) -> tuple[Array, Array]:
    """The inverse of `from_real_parts`, for the coefficients of φ and of conj φ."""
    first, second = first / np.sqrt(2), second / np.sqrt(2)
    return first + second, 1j * (first - second)
