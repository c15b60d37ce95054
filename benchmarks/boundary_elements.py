"""The rigid unit cube, lit by e^(iκx): `solve` against the boundary elements of `ngsolve.bem`."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

import epw
from benchmarks.cavities import relative
from benchmarks.measure import Function, Rows, timed
from epw.cells.scene import box_of
from epw.geometry.domain import fibonacci

_DIRECTIONS = fibonacci(100)
_REFERENCE = {5: 2e-5, 15: 1e-4}  # for each κ, the tolerance of the field that both are held to
# κ and tol; then the best order, mesh and extra quadrature that we found. None reached 1e-4.
TARGETS: list[tuple[float, float, tuple[int, int, Sequence[float], int]]] = [
    (5, 1e-3, (4, 1, [0.1], 4)),
    (5, 1e-4, (5, 2, [0.08], 4)),
    (15, 1e-3, (4, 3, [0.06], 4)),
    (15, 1e-4, (5, 3, [0.06], 4)),
]


def cube() -> epw.Exterior:
    vertices, *rest = box_of((1, 1, 1))
    return epw.Exterior(vertices - 0.5, *rest)


def graded_cube(parts: int, layers: Sequence[float]) -> Any:
    """Quadrilaterals: equal `parts` of each side, between layers so far from its ends."""
    import ngsolve as ng
    from netgen import meshing

    inner = np.linspace(-1, 1, parts + 1) * (0.5 - max(layers, default=0))
    ends = np.array([0, *layers]) - 0.5
    lines, mesh = np.unique(np.round([*ends, *inner, *-ends], 12)).tolist(), meshing.Mesh(dim=3)
    region = mesh.AddRegion("cube", dim=2)
    point = functools.cache(lambda *place: mesh.Add(meshing.MeshPoint(meshing.Pnt(*place))))
    for axis, sign in itertools.product(range(3), (1, -1)):
        for (a, b), (c, d) in itertools.product(itertools.pairwise(lines), repeat=2):
            ring = [(a, c), (b, c), (b, d), (a, d)][::sign]
            corners = [point(*np.roll((sign / 2, *corner), axis).tolist()) for corner in ring]
            mesh.Add(meshing.Element2D(region, corners))
    return ng.Mesh(mesh)


def far_field(mesh: Any, order: int, kappa: float, tol: float, bonus: int) -> Function:
    """By the direct equation (½ − K)u = e^(iκx), which is the fastest, but fails at eigenvalues."""
    import ngsolve as ng
    from ngsolve.bem import HelmholtzDL

    with ng.TaskManager():
        space = ng.H1(mesh, order=order, complex=True, definedon=mesh.Boundaries(".*"))
        (u, v), where, total = space.TnT(), ng.ds(bonus_intorder=bonus), ng.GridFunction(space)
        mass = ng.BilinearForm(u * v * ng.ds).Assemble().mat
        layer = HelmholtzDL(u * where, kappa, use_fmm=False) * v * where
        load = ng.LinearForm(ng.exp(1j * kappa * ng.x) * v * ng.ds(bonus_intorder=4)).Assemble()
        inverse = mass.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        total.vec.data = ng.solvers.GMRes(
            0.5 * mass - layer.mat, load.vec, inverse, tol=tol / 30, maxsteps=300, printrates=False
        )

    def towards(direction: np.ndarray) -> complex:
        d = -1j * kappa * ng.CF(tuple(direction))
        slope = d * ng.specialcf.normal(3) * ng.exp(d * ng.CF((ng.x, ng.y, ng.z)))
        return ng.Integrate(slope * total, mesh, ng.BND, order=2 * order + 8) / (4 * np.pi)

    return lambda directions: np.array([*map(towards, directions)])


@functools.cache
def reference(kappa: float) -> np.ndarray:
    return epw.solve(cube(), kappa, incident=(1, 0, 0), tol=_REFERENCE[kappa], seed=1).far_field(
        _DIRECTIONS
    )


def against_boundary_elements() -> Rows:
    """Whole calls of solve, and NGSolve's assembly and solve. Errors are those of the far field."""
    yield "κ", "tol", "time", "true error", "waves", "ngsolve.bem", "its error", "ratio"
    epw.solve(cube(), 1, incident=(1, 0, 0), tol=0.1)  # compiles
    for kappa, tol, (order, parts, layers, bonus) in TARGETS:
        seconds, field = timed(
            lambda k=kappa, t=tol: epw.solve(cube(), k, incident=(1, 0, 0), tol=t), 1
        )
        work = functools.partial(far_field, graded_cube(parts, layers), order, kappa, tol, bonus)
        slow, found = timed(work, 1)
        ours, theirs = (
            f"{relative(f(_DIRECTIONS), reference(kappa)):.1e}" for f in (field.far_field, found)
        )
        figures = f"{seconds:.1f} s", ours, field.history[-1][0], f"{slow:.1f} s", theirs
        yield kappa, f"{tol:.0e}", *figures, f"{slow / seconds:.2g}× as fast"
