"""Whole responses: `sweep` against single solves, and against a reduced basis in NGSolve."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

import epw
from benchmarks import elements
from benchmarks.cavities import FURNITURE, L_PLAN, SOURCE, furnished, points_in, wavenumber
from benchmarks.element_meshes import hexahedra
from benchmarks.measure import Rows, timed
from epw._checks import Array
from epw.trefftz.physics.walls import Walls

BETA, TOL, SEATS = 0.03, 1e-3, np.array([(5, 1, 1.5), (1, 3.7, 1)])
KAPPAS, JUDGED = wavenumber(np.linspace(20, 250, 2000)), slice(7, None, 20)
# The best that we found: the order and arguments of `hexahedra`; shifts, and steps for each.
ELEMENTS = (5, [4, 3], [3, 3], 4, 1, 0.1), (6, 12)
_L = partial(epw.Cavity.prism, L_PLAN, 3)


def _step(kappa: float) -> float:
    return BETA if kappa < wavenumber(140) else 4 * BETA


def _cases() -> dict[str, tuple[Callable[[], epw.Cavity], Walls]]:
    plain = dict.fromkeys(_L().walls, epw.Robin(BETA))
    return {
        "L": (_L, plain),
        "L, porous ceiling": (_L, plain | {"ceiling": epw.acoustics.porous(0.1, 1e4)}),
        "L, a step at 140 Hz": (_L, epw.Robin(_step)),
        "box with three blocks": (partial(furnished, FURNITURE), epw.Robin(BETA)),
    }


def reduced_basis(mesh: Any, order: int, shifts: int, steps: int) -> Array:
    """At `SEATS`, by Galerkin's method on a rational Krylov space, solved by its eigenvectors.

    The source is a point load, since a field that is taken out would not be affine in κ. The
    seats are loads too, which doubles the order of the error there.
    """
    import ngsolve as ng
    from pyngcore import Flags
    from scipy.sparse import csr_array

    with ng.TaskManager():
        real, whole = (ng.H1(mesh, order=order, complex=kind) for kind in (False, True))
        u, v = real.TnT()
        terms = ng.grad(u) * ng.grad(v) * ng.dx, u * v * ng.dx, u * v * ng.ds
        forms = [ng.BilinearForm(term).Assemble() for term in terms]
        matrices = [
            csr_array(tuple(map(np.array, form.mat.CSR())), (real.ndof,) * 2) for form in forms
        ]
        points = [ng.LinearForm(real) for _ in range(1 + len(SEATS))]
        for form, point in zip(points, [SOURCE, *SEATS.tolist()], strict=True):
            form += v(*point)
        loads = np.array([form.Assemble().vec.FV().NumPy() for form in points])
    (u, v), basis = whole.TnT(), np.empty((0, real.ndof))
    for kappa in KAPPAS[-1] * np.sqrt((np.arange(shifts) + 0.3) / (shifts - 0.5)):
        with (
            ng.TaskManager(),
            ThreadpoolController().select(internal_api="openblas").limit(limits=1),
        ):
            air = (ng.grad(u) * ng.grad(v) - kappa**2 * u * v) * ng.dx
            form = ng.BilinearForm(air - 1j * kappa * BETA * u * v * ng.ds, symmetric=True)
            inverse = form.Assemble().mat.Inverse(
                inverse=elements.direct_solver(real.ndof),
                flags=Flags(ordering="metis", refinement=0),
            )
            (right, solved), block = (ng.GridFunction(whole).vec for _ in range(2)), loads
            own = np.empty((0, real.ndof), complex)
            for _ in range(steps):
                for row in block:
                    right.FV().NumPy()[:] = row
                    solved.data = inverse * right
                    new = solved.FV().NumPy() - (own @ solved.FV().NumPy().conj()).conj() @ own
                    own = np.vstack([own, new / np.linalg.norm(new)])
                block = (matrices[1] @ own[-len(loads) :].T).T
        basis = np.vstack([basis, own.real, own.imag])
    basis = np.linalg.qr(basis.T)[0].T
    stiffness, mass, wall = (basis @ (own @ basis.T) for own in matrices)
    own, unit = partial(np.linalg.solve, mass), np.eye(len(mass))
    poles, vectors = np.linalg.eig(
        np.block([[0 * unit, unit], [own(stiffness), -1j * BETA * own(wall)]])
    )
    amounts = np.linalg.solve(vectors, np.append(0 * unit[0], own(basis @ loads[0])))
    return amounts / (poles - KAPPAS[:, None]) @ (loads[1:] @ basis.T @ vectors[: len(mass)]).T


def judge(cavity: epw.Cavity, walls: Walls, tol: float) -> Callable[[Array], Array]:
    """Errors against direct solves, over the root mean square of the field in the room."""
    points, given = points_in(cavity, SOURCE, 300), {"source": SOURCE, "walls": walls, "tol": tol}
    fields = (epw.solve(cavity, kappa, receivers=SEATS, **given) for kappa in KAPPAS[JUDGED])
    exact, inside = np.split([f(np.vstack([SEATS, points])) for f in fields], [len(SEATS)], axis=1)
    sizes = np.sqrt(np.mean(np.abs(inside) ** 2, axis=1))
    return lambda values: np.abs(values[JUDGED] - exact).max(axis=1) / sizes


def whole_responses() -> Rows:
    """2000 frequencies from 20 to 250 Hz, with β = 0.03 and tol = 1e-3, judged at 100 of them."""
    yield "room", "time", "in solves at 250 Hz", "largest error", "over its estimate"
    epw.sweep(_L(), KAPPAS[:200:4], SEATS, source=SOURCE, walls=epw.Robin(BETA))  # compiles
    for name, (room, walls) in _cases().items():
        given = {"source": SOURCE, "walls": walls, "tol": TOL}
        single = timed(lambda room=room, given=given: epw.solve(room(), KAPPAS[-1], **given), 3)[0]
        seconds, found = timed(partial(epw.sweep, room(), KAPPAS, SEATS, **given), 1)
        errors_of = judge(room(), walls, TOL / 5 if name[0] == "L" else TOL)
        errors = errors_of(found.values)
        worst = f"{errors.max():.1e}", f"{(errors / found.errors[JUDGED]).max():.1f}"
        yield name, f"{seconds:.1f} s", f"{seconds / single:.0f}", *worst
        if name == "L" and elements.is_installed():
            (order, *grading), sizes = ELEMENTS
            slow, values = timed(
                partial(reduced_basis, hexahedra(_L(), *grading), order, *sizes), 1
            )
            worst = f"{errors_of(values).max():.1e}", "none"
            yield "L, NGSolve's reduced basis", f"{slow:.1f} s", f"{slow / single:.0f}", *worst
