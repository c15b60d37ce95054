"""Fits of Maxwell and elastic waves, against the plain recipe."""

from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

import epw
from benchmarks.measure import DOMAINS, Function, Rows, timed
from epw._checks import Array
from epw.geometry.domain import Domain, shape_of
from epw.vector.equations import across

SIZE, KAPPAS, VECTOR = 2800, (5 / 1.87, 5), (1, 0.5j, -0.3)
EQUATIONS_AN_UNKNOWN = 1.6


def recipe(u: Any, waves: Any, domain: Domain) -> Function:
    """The baseline: complex numpy.exp and an SVD, on the same kind of waves."""
    kinds, vectors = waves.equation.kinds, waves.kappas[:, None] * waves.directions
    rule = domain.boundary_rule(int(EQUATIONS_AN_UNKNOWN * SIZE / kinds))
    frames = np.stack(
        [first := across(rule.normals), np.cross(rule.normals, first), rule.normals], 1
    )
    frames = frames[:, :kinds] * np.sqrt(rule.weights)[:, None, None]

    def scalars(points: Array) -> Array:
        return np.exp(waves.log_scales + 1j * (points - waves.center) @ vectors.T)

    matrix = (frames @ waves.polarizations.T * scalars(rule.points)[:, None]).reshape(-1, SIZE)
    left, sigma, right = linalg.svd(matrix, full_matrices=False)
    kept, data = sigma >= 1e-14 * sigma[0], np.einsum("sci,si->sc", frames, u(rule.points)).ravel()
    xi = right[kept].conj().T @ (left[:, kept].conj().T @ data / sigma[kept])
    return lambda points: scalars(points) * xi @ waves.polarizations


def against_the_recipe() -> Rows:
    """Vector fits of 2800 unknowns at κ = κ_s = 5, for a source one radius from the boundary."""
    yield "problem", "time", "error", "baseline", "its error", "speed-up"
    for name, position in (("ball", (1.2, 0.96, 1.28)), ("cube", (1.577, 0.2, 0.1))):
        domain, shape = DOMAINS[name], shape_of(DOMAINS[name])
        points = np.vstack([shape.interior_points(1000), shape.check_rule(2000).points])
        for module, source, kappas in (
            (epw.maxwell, epw.maxwell.Dipole, KAPPAS[1:]),
            (epw.elastic, epw.elastic.PointForce, KAPPAS),
        ):
            u, waves = source(position, VECTOR, *kappas), module.waves(*kappas, SIZE, domain=domain)
            seconds, solution = timed(partial(module.fit, u, *kappas, domain, size=SIZE))
            slow, fitted = timed(partial(recipe, u, waves, domain), 1)
            exact = u(points)
            errors = [
                np.abs(f(points) - exact).max() / np.abs(exact).max() for f in (solution, fitted)
            ]
            ours, theirs = (f"{error:.0e}" for error in errors)
            label = f"{name}, {waves.equation.name}"
            yield label, f"{seconds:.2f} s", ours, f"{slow:.1f} s", theirs, f"{slow / seconds:.0f}×"
