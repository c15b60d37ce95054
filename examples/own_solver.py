"""Evanescent waves as the basis of your own solver: a Robin condition that `fit` does not offer."""

import numpy as np

import epw

kappa, cube = 3.0, epw.cube()
waves = epw.evanescent_waves(kappa, size=700, max_degree=11, domain=cube)
rule = cube.boundary_rule(2 * len(waves))
admittance = 0.2 + 0.6 * (rule.normals[:, 2] > 0)  # an absorbing ceiling


def trace(field: epw.PlaneWaves | epw.PointSource) -> np.ndarray:
    """∂ₙu − iκ·admittance·u, weighted. The points are on the last axis."""
    slope = np.einsum("s...i,si->...s", field.gradient(rule.points), rule.normals)
    return (slope - 1j * kappa * admittance * field(rule.points).T) * np.sqrt(rule.weights)


truth = epw.PointSource((2, 0.5, 0), kappa)
# Regularise: the waves are nearly dependent by design.
coefficients = np.linalg.lstsq(trace(waves).T, trace(truth), rcond=1e-14)[0]

point = (0.1, 0.2, 0.3)
error = abs(waves(point) @ coefficients / truth(point) - 1)
print(f"error {error:.0e} with coefficients of norm {np.linalg.norm(coefficients):.2g}")
assert error < 1e-9
