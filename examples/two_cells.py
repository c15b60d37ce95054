"""An ultra-weak solver of your own: on two unit cubes, from `face_integrals` alone.

On each face, x = ∂ₙu − iκu comes in. It is given on the walls, and is the neighbour's between
the cells. Each cell's conditions are tested with x(v) for its own waves v.
"""

import numpy as np

import epw

kappa = 4.0
corners = np.array([*np.ndindex(2, 2, 2)], float)
cells = [epw.Polyhedron(corners + shift) for shift in ((0, 0, 0), (1, 0, 0))]
sets = [epw.evanescent_waves(kappa, 300, domain=cell) for cell in cells]
exact = epw.PlaneWaves([(0.75, 0.6 * 1j, np.sqrt(1 - 0.75**2 + 0.6**2))], kappa, 1)


def incoming(test, trial, polygon, normal):
    """[q, p] = ∫ conj(x(test_q)) x(trial_p) dS. Each x is a number times its wave."""
    left, right = (1j * kappa * (waves.directions @ normal - 1) for waves in (test, trial))
    return left.conj()[:, None] * epw.face_integrals(test, trial, polygon) * right


blocks, load = np.zeros((2, 300, 2, 300), complex), np.zeros((2, 300), complex)
for own, axis, side in np.ndindex(2, 3, 2):
    polygon = corners[corners[:, axis] == side][[0, 1, 3, 2]] + (own, 0, 0)
    normal, waves = np.eye(3)[axis] * (2 * side - 1), sets[own]
    blocks[own, :, own] += incoming(waves, waves, polygon, normal)
    if (polygon[:, 0] == 1).all():
        blocks[own, :, 1 - own] -= incoming(waves, sets[1 - own], polygon, normal)
    else:
        load[own] += incoming(waves, exact, polygon, normal)[:, 0]

matrix = blocks.reshape(600, 600)
matrix += 1e-13 * np.diag(matrix.diagonal())  # the waves are nearly dependent
coefficients = np.linalg.solve(matrix, load.ravel()).reshape(2, 300)

points = np.random.default_rng(0).random((500, 3)) + np.array([1, 0, 0])
error = np.abs(sets[1](points) @ coefficients[1] / exact(points)[:, 0] - 1).max()
print(f"largest relative error in the second cell: {error:.0e}")
assert error < 1e-5
