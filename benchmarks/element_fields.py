"""The field of a case on one mesh, by NGSolve, with each wall's own condition.

The unknown is w = u − χG, for the free-space field G and a cut-off χ. In a quiet part χ is 0, or
else u would be a small difference of w and G there. χ is linear on each element, so w is as smooth
on each as u is away from the source.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.sparse.linalg import LinearOperator, gmres

from benchmarks.case import Case
from benchmarks.elements import direct_solver
from epw._checks import Array
from epw.trefftz.physics.walls import conditions_by_wall

_HEAP_BYTES = 5 * 10**8  # for the matrix of one element of high order
_EXTRA_QUADRATURE = 4  # G is no polynomial
_LEAST_ORDER = 2  # a thin element must still follow the field along its edge
_RESIDUAL = 1e-9  # leaves 1e-5 in a part that is 80 dB down
_MOST_STEPS = 150  # of GMRES before a restart: it takes about one for each mode below κ


def _located(mesh: Any, points: Array) -> Array:
    places = mesh(*points.T)
    if (places["nr"] < 0).any():
        raise ArithmeticError("a point is not in the mesh")
    return places


def _cut_off(mesh: Any, case: Case, quiet: Collection[str]) -> Any:
    """0 at the vertices whose nearest point, along the mesh's edges, is in a quiet part."""
    import ngsolve as ng

    cut_off = ng.GridFunction(ng.H1(mesh, order=1))
    corners = np.array([vertex.point for vertex in mesh.vertices])
    ends = np.array([[vertex.nr for vertex in edge.vertices] for edge in mesh.edges], np.int32).T
    lengths = np.linalg.norm(corners[ends[0]] - corners[ends[1]], axis=1)
    graph = coo_array((lengths, tuple(ends)), shape=(mesh.nv, mesh.nv)).tocsr()
    distances = {}
    for name, points in case.parts.items():
        elements = [mesh[ng.ElementId(ng.VOL, int(k))] for k in _located(mesh, points)["nr"]]
        starts = [*{vertex.nr for element in elements for vertex in element.vertices}]
        distances[name] = csgraph.dijkstra(graph, directed=False, indices=starts, min_only=True)
    nearest = np.argmin([*distances.values()], axis=0)
    cut_off.vec.FV().NumPy()[:] = np.array([name not in quiet for name in distances])[nearest]
    holder = _located(mesh, np.array([case.source], float))["nr"][0]
    for vertex in mesh[ng.ElementId(ng.VOL, int(holder))].vertices:
        cut_off.vec[vertex.nr] = 1
    return cut_off


def _known_field(mesh: Any, case: Case, quiet: Collection[str], space: Any) -> tuple[Any, Any, Any]:
    """χG, χ∂ₙG, and the load on `space` from the elements where χ varies."""
    import ngsolve as ng

    load = ng.LinearForm(space)
    if case.source is None:
        return ng.CF(0j), ng.CF(0j), load
    offset = ng.CF((ng.x, ng.y, ng.z)) - ng.CF(tuple(map(float, case.source)))
    r, cut_off = ng.Norm(offset), 1
    free = ng.exp(1j * case.kappa * r) / (4 * np.pi * r)
    gradient = -free * (1 / r - 1j * case.kappa) / r * offset
    if quiet:
        cut_off, v = _cut_off(mesh, case, quiet), space.TestFunction()
        levels = cut_off.vec.FV().NumPy()
        varies = [np.ptp(levels[[k.nr for k in cell.vertices]]) > 0 for cell in mesh.Elements()]
        where = ng.dx(definedonelements=ng.BitArray(varies), bonus_intorder=_EXTRA_QUADRATURE)
        load += ng.grad(cut_off) * (gradient * v - free * ng.grad(v)) * where
    return cut_off * free, cut_off * (gradient * ng.specialcf.normal(3)), load


def _space(mesh: Any, order: int, is_complex: bool) -> Any:
    """The order falls by one with each deeper layer, which holds ever less of the energy."""
    import ngsolve as ng

    space, orders = ng.H1(mesh, order=order, complex=is_complex), {}
    for cell in mesh.Elements():
        own = max(order - max(mesh.GetHPElementLevel(cell) - 1, 0), _LEAST_ORDER)
        for node in (*cell.edges, *cell.faces, ng.NodeId(ng.CELL, cell.nr)):
            orders[node.type, node.nr] = max(own, orders.get((node.type, node.nr), 0))
    for node, own in orders.items():
        space.SetOrder(ng.NodeId(*node), own)
    space.UpdateDofTables()
    return space


def outer_unknowns(mesh: Any, order: int) -> int:
    """Those that are left after condensation, which set the time and the memory."""
    return _space(mesh, order, False).FreeDofs(True).NumSet()


def _times(operator: Any, vector: Array) -> Array:
    """A real operator of NGSolve's, applied to a complex array."""
    import ngsolve as ng

    parts = [ng.BaseVector(np.ascontiguousarray(part)) for part in (vector.real, vector.imag)]
    real, imaginary = ((operator * part).Evaluate() for part in parts)
    return real.FV().NumPy() + 1j * imaginary.FV().NumPy()


def _solution(real: Any, loss: Any, free: Any, load: Array, given: Array) -> Array:
    """Of (real − (1 + i) loss) x = load, with x = given where it is not free.

    A real factorisation takes a quarter of the work. The loss has few large eigenvalues against
    it, so GMRES makes up the difference in a few steps.
    """
    from pyngcore import Flags

    inverse = real.Inverse(
        free, direct_solver(real.height), flags=Flags(ordering="metis", refinement=0)
    )

    def matrix(x: Array) -> Array:
        return _times(real, x) - (1 + 1j) * _times(loss, x)

    system = LinearOperator((len(load),) * 2, lambda x: _times(inverse, matrix(x)), dtype=complex)
    start = _times(inverse, load - matrix(given))
    found, failed = gmres(system, start, rtol=_RESIDUAL, restart=_MOST_STEPS, maxiter=2)
    if failed:
        raise ArithmeticError("GMRES did not converge")
    return given + found


def element_field(
    mesh: Any, order: int, case: Case, quiet: Collection[str] = ()
) -> dict[str, Array]:
    """u at the points of each part."""
    import ngsolve as ng

    ng.SetHeapSize(_HEAP_BYTES)
    conditions = conditions_by_wall(case.walls, case.cavity.walls)
    laws = {name: condition.at(case.kappa) for name, condition in conditions.items()}
    of_value = mesh.BoundaryCF({name: complex(law.trace.of_value) for name, law in laws.items()})
    data = mesh.BoundaryCF({name: complex(law.data) for name, law in laws.items()})
    soft = mesh.Boundaries("|".join(name for name, law in laws.items() if law.is_soft))
    real, whole = (_space(mesh, order, is_complex) for is_complex in (False, True))

    u, v = real.TnT()
    air = (ng.grad(u) * ng.grad(v) - case.kappa**2 * u * v) * ng.dx
    walls = (of_value.real - of_value.imag) * u * v * ng.ds
    half = {"symmetric": True, "symmetric_storage": True}
    form = ng.BilinearForm(air + walls, condense=True, **half).Assemble()
    loss = ng.BilinearForm(-of_value.imag * u * v * ng.ds, check_unused=False, **half).Assemble()

    known, slope, sources = _known_field(mesh, case, quiet, whole)
    rest = (data - slope - of_value * known).Compile()
    sources += rest * whole.TestFunction() * ng.ds(bonus_intorder=_EXTRA_QUADRATURE)
    load, field = sources.Assemble().vec.FV().NumPy(), ng.GridFunction(whole)
    if any(law.is_soft for law in laws.values()):
        field.Set(data - known, definedon=soft, bonus_intorder=_EXTRA_QUADRATURE)
    values, free = field.vec.FV().NumPy(), real.FreeDofs(True) & ~real.GetDofs(soft)
    condensed = load + _times(form.harmonic_extension_trans, load)
    values[:] = _solution(form.mat, loss.mat, free, condensed, values)
    values += _times(form.harmonic_extension, values) + _times(form.inner_solve, load)
    return {name: (known + field)(_located(mesh, at))[:, 0] for name, at in case.parts.items()}
