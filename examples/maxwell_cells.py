"""An ultra-weak Maxwell solver of your own, on two unit cubes, from closed-form face integrals.

On each face, x = curl E × n − iκ E_tangential comes in. It is given on the walls, and is the
neighbour's between the cells. Each cell's conditions are tested with x(v) for its own waves v.
"""

import numpy as np

import epw
from epw import maxwell

kappa, size = 4.0, 600
corners = np.array([*np.ndindex(2, 2, 2)], float)
cells = [epw.Polyhedron(corners + shift) for shift in ((0, 0, 0), (1, 0, 0))]
sets = [maxwell.waves(kappa, size, domain=cell) for cell in cells]
steep = epw.PlaneWaves([(0.75, 0.6j, np.sqrt(1 - 0.75**2 + 0.6**2))], kappa, 1)
exact = maxwell.polarized(steep)[1]


def incoming(test, trial, polygon, normal):
    """[q, p] = ∫ conj(x(test_q))·x(trial_p) dS. Each x is a constant vector times a scalar wave."""
    traces = (waves.on_face("impedance", normal) for waves in (test, trial))
    return maxwell.face_integrals(*traces, polygon)


blocks, load = np.zeros((2, size, 2, size), complex), np.zeros((2, size), complex)
for own, axis, side in np.ndindex(2, 3, 2):
    polygon = corners[corners[:, axis] == side][[0, 1, 3, 2]] + (own, 0, 0)
    normal, waves = np.eye(3)[axis] * (2 * side - 1), sets[own]
    blocks[own, :, own] += incoming(waves, waves, polygon, normal)
    if (polygon[:, 0] == 1).all():
        blocks[own, :, 1 - own] -= incoming(waves, sets[1 - own], polygon, normal)
    else:
        load[own] += incoming(waves, exact, polygon, normal)[:, 0]

matrix = blocks.reshape(2 * size, 2 * size)
matrix += 1e-13 * np.diag(matrix.diagonal())  # the waves are nearly dependent
coefficients = np.linalg.solve(matrix, load.ravel()).reshape(2, size)

points = np.random.default_rng(0).random((500, 3)) + np.array([1, 0, 0])
expected = exact(points)[:, 0]
error = np.abs(coefficients[1] @ sets[1](points) - expected).max() / np.abs(expected).max()
print(f"largest relative error in the second cell: {error:.0e}")
assert error < 1e-5
