"""Finite elements for a source in a cavity, by NGSolve, as fast as we could make them."""

import importlib.metadata
import importlib.util
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.measure import Function


def is_installed() -> bool:
    return importlib.util.find_spec("ngsolve") is not None


def direct_solver(unknowns: int) -> str:
    """NGSolve finds Pardiso in the package `mkl`. It pays on large meshes only."""
    has_mkl = any(importlib.metadata.distributions(name="mkl"))
    return "pardiso" if has_mkl and unknowns > 20_000 else "sparsecholesky"


def solve(mesh: Any, order: int, kappa: float, source: ArrayLike, beta: float) -> Function:
    """Δu + κ²u = −δ with ∂ₙu − iκβu = 0, for what is left of u beside the free-space field.

    Only the walls' term is complex, and it holds no inner unknown of an element. So the elements
    are assembled and condensed in real arithmetic, which is several times as fast.
    """
    import ngsolve as ng
    from pyngcore import Flags

    ng.SetHeapSize(5 * 10**8)
    offset = ng.CF((ng.x, ng.y, ng.z)) - ng.CF(tuple(np.asarray(source, float)))
    r, loss = ng.Norm(offset), 1j * kappa * beta
    free = ng.exp(1j * kappa * r) / (4 * np.pi * r)
    data = free * ((1 / r - 1j * kappa) * (offset * ng.specialcf.normal(3)) / r + loss)
    half = {"symmetric": True, "symmetric_storage": True}
    with ng.TaskManager():
        real, whole = (ng.H1(mesh, order=order, complex=kind) for kind in (False, True))
        u, v = real.TnT()
        integrand = ng.grad(u) * ng.grad(v) - kappa**2 * u * v
        air = ng.BilinearForm(integrand * ng.dx, condense=True, **half).Assemble()

        u, v = ng.Compress(whole, real.FreeDofs(True)).TnT()
        # This cheap term gives both matrices one pattern, so that their entries can be added.
        nothing = ng.Parameter(0) * u * v * ng.dx(bonus_intorder=-2 * order)
        matrix = ng.BilinearForm(nothing - loss * u * v * ng.ds, **half).Assemble().mat
        matrix.AsVector().FV().NumPy()[:] += air.mat.AsVector().FV().NumPy()
        load = ng.LinearForm(data.Compile() * v * ng.ds(bonus_intorder=2)).Assemble().vec
        flags = Flags(ordering="metis", refinement=0)
        inverse = matrix.Inverse(inverse=direct_solver(matrix.height), flags=flags)
        outer = (inverse * load).Evaluate().FV().NumPy()

        parts, is_outer = [ng.GridFunction(real) for _ in range(2)], [*real.FreeDofs(True)]
        for part, values in zip(parts, (outer.real, outer.imag), strict=True):
            part.vec.FV().NumPy()[is_outer] = values
            part.vec.data += (air.harmonic_extension * part.vec).Evaluate()
    return lambda points: (free + parts[0] + 1j * parts[1])(mesh(*points.T))[:, 0]
