"""Small operations on arrays that every layer needs."""

import numpy as np

from epw._checks import Array


def frozen(array: Array) -> Array:
    """A read-only copy, so that neither we nor the caller can change the other's."""
    array = array.copy()
    array.flags.writeable = False
    return array


def length(vectors: Array) -> Array:
    """The Euclidean norm along the last axis, safe from underflow and overflow."""
    return np.hypot(np.hypot(vectors[..., 0], vectors[..., 1]), vectors[..., 2])
