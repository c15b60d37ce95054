"""Integrals of products of plane waves over plane polygons, in closed form."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import in_threads, require_memory, spans
from epw._warnings import quiet, warn
from epw.geometry.flat import Flat, checked_polygon
from epw.waves.plane import PlaneWaves

_PAIRS_A_TASK = 2**18  # about a millisecond
_NEGLIGIBLE = -150.0  # log of a value beside its wave's peak; smaller products would be subnormal
_SAFE_PEAK = 100.0  # log of the peaks that can be multiplied in without leaving the range


class OnFace(NamedTuple):
    """Waves on one polygon, each divided by its largest modulus there, e^log_peaks."""

    exponents: Array  # (P, 2): u in e^(u·x), in the polygon's own coordinates
    values: Array  # (P, n + 1): at the corners, and at the first one again
    log_peaks: Array

    def rows(self, factors: Array) -> Array:
        """The waves times these factors, as the kernel takes them."""
        return np.hstack([self.exponents, self.values * factors[:, None]])


def on_face(waves: PlaneWaves, face: Flat) -> OnFace:
    vectors = 1j * waves.kappa * waves.directions
    exponents = vectors @ face.axes.T
    at_origin = vectors @ (face.origin - waves.center) + waves.log_scales
    # Differences between corners come from the same rounded exponents as the kernel's w·e.
    changes = exponents @ face.outline.T
    highest = changes.real.max(axis=1)
    changes -= highest[:, None]
    values = np.where(changes.real < _NEGLIGIBLE, 0, np.exp(changes))
    return OnFace(
        exponents, values * np.exp(1j * at_origin.imag)[:, None], at_origin.real + highest
    )


def add_products(face: Flat, first: Array, second: Array, out: Array) -> None:
    """out[q, p] += ∫ first_q second_p, with no conjugate, for `OnFace.rows`."""
    from epw.waves.face_kernel import add_integrals

    add_integrals(face.outline, face.width, first, second, out)


def row_spans(rows: int, pairs_a_row: int) -> list[slice]:
    """The tasks for threads. Each reloads all trial waves, so it takes 64 rows or more."""
    return spans(rows, max(128, _PAIRS_A_TASK / pairs_a_row))


@quiet
def face_integrals(test: PlaneWaves, trial: PlaneWaves, polygon: ArrayLike) -> Array:
    """The matrix [q, p] = ∫ conj(test_q) trial_p dS over a plane polygon, in closed form.

    `polygon` holds the corners (n, 3) in order, either way round. It may be concave, but must be
    flat and must not cross itself. The two sets may differ in κ and in centre. For a normal
    derivative, multiply by iκ d·n.

    An entry is right to 1e-13 of the product of the two waves' norms on the face. A sliver loses
    the digits of its aspect ratio, and an exponent κ d·(x − center) of size 10ⁿ about n − 2.

    >>> waves = PlaneWaves([(0, 0, 1), (1, 0, 0)], kappa=np.pi)
    >>> square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    >>> print(f"{face_integrals(waves, waves, square)[0, 1].imag:.12f}")  # 2/π
    0.636619772368
    """
    for name, waves in (("test", test), ("trial", trial)):
        if not isinstance(waves, PlaneWaves):
            raise TypeError(f"{name} must be an epw.PlaneWaves, got {check.shown(waves)}")
    face = checked_polygon(polygon)
    require_memory(24 * len(test) * len(trial), f"a {len(test)} by {len(trial)} matrix")
    left, right = on_face(test, face), on_face(trial, face)
    in_range = max(np.abs(side.log_peaks).max() for side in (left, right)) < _SAFE_PEAK
    tests, trials = (side.rows(np.exp(side.log_peaks * in_range)) for side in (left, right))
    out = np.empty((len(test), len(trial)), complex)

    def task(span: slice) -> None:
        out[span] = 0
        add_products(face, tests[span].conj(), trials, out[span])
        if not in_range:
            root = np.exp((left.log_peaks[span, None] + right.log_peaks) / 2)
            out[span] = out[span] * root * root

    in_threads(task, row_spans(len(test), len(trial)))
    if not in_range and not np.isfinite(out).all():
        warn("some of these integrals overflow double precision")
    return out
