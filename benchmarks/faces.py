"""Integrals of products of waves over a face."""

from functools import partial

import numpy as np
from scipy.linalg.blas import zgemm
from scipy.special import roots_legendre

import epw
from benchmarks.measure import Rows, timed


def against_quadrature() -> Rows:
    """1500 waves on a square, against BLAS's product for a 40 × 40 rule whose values are given."""
    yield "waves", "time", "ns a pair", "difference", "ratio"
    nodes, weights = roots_legendre(40)
    points = np.stack([*np.meshgrid(nodes, nodes), np.ones((40, 40))], axis=-1).reshape(-1, 3) / 2
    square = np.array([(-1, -1, 1), (1, -1, 1), (1, 1, 1), (-1, 1, 1)]) / 2
    sets = {
        "evanescent, κ = 6": epw.evanescent_waves(6, 1500),
        "propagative, κ = 20": epw.propagative_waves(20, 1500),
        "propagative, κ = 2": epw.propagative_waves(2, 1500),
    }
    for name, waves in sets.items():
        seconds, found = timed(partial(epw.face_integrals, waves, waves, square), 15)
        values = np.asfortranarray(
            waves(points) * np.sqrt(np.outer(weights, weights) / 4).reshape(-1, 1)
        )
        slow, expected = timed(partial(zgemm, 1, values, values, trans_a=2))
        norms = np.sqrt(expected.diagonal().real)
        difference = (np.abs(found - expected) / np.outer(norms, norms)).max()
        cost = f"{seconds / 1500**2 * 1e9:.1f}"
        yield name, f"{seconds * 1e3:.0f} ms", cost, f"{difference:.0e}", f"{slow / seconds:.0f}×"
