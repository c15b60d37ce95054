"""The table of resonances in `kinds.resonant`, by NGSolve."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh

import epw
from benchmarks.case import Case
from benchmarks.graded_meshes import graded_mesh
from benchmarks.kinds.resonant import ROOMS
from benchmarks.shapes import cavity_of
from epw._checks import Array

_MODES = 6
_ORDER, _LAYERS = 4, 3  # κ to about 1e-5, which is a tenth of the narrowest peak
_MESH_KAPPA = 2  # above the highest of those modes


def rigid_resonances(cavity: epw.Cavity) -> Array:
    """The lowest κ > 0 at which a field needs no source."""
    import ngsolve as ng

    mesh = graded_mesh(Case("rigid room", cavity, _MESH_KAPPA, None, {}, {}, {}), _LAYERS)
    u, v = ng.H1(mesh, order=_ORDER).TnT()
    stiffness, mass = ng.grad(u) * ng.grad(v) * ng.dx, u * v * ng.dx
    shifted = ng.BilinearForm(stiffness + mass, symmetric=True).Assemble().mat
    mass_matrix = ng.BilinearForm(mass).Assemble().mat  # which owns the arrays
    masses = csr_array(tuple(map(np.array, mass_matrix.CSR())))
    inverse = shifted.Inverse(inverse="sparsecholesky")

    def solved(load: Array) -> Array:
        return (inverse * ng.BaseVector(load.copy())).Evaluate().FV().NumPy().copy()

    operator = LinearOperator(masses.shape, solved, dtype=float)
    # With a shift and its inverse, only the shape of the first argument is used.
    squares = eigsh(operator, _MODES + 1, masses, sigma=-1, OPinv=operator, tol=1e-9)[0]
    return np.sqrt(np.sort(squares)[1:])


if __name__ == "__main__":
    for name, faces in ROOMS.items():
        print(f'"{name}": {rigid_resonances(cavity_of(faces)).round(6).tolist()},')
