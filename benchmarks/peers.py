"""What a user would pick instead. Each gets its best parameters for free."""

import importlib.util
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

import epw
from benchmarks.measure import DOMAINS, Function, Rows, source, timed, true_error
from epw._checks import Array
from epw.geometry.domain import Domain, fibonacci
from epw.solver.least_squares import Workspace

Ladder = list[tuple[str, Callable[..., Function]]]  # ever larger runs, with their labels
KAPPA, TARGETS = 5, (1e-6, 1e-9, 1e-10)
ROOTS = range(10, 62, 2)  # of the number of unknowns


def _least_squares(basis: Function, root: int, u: Any, domain: Domain) -> Function:
    """Our own Tikhonov QR with scaled columns, in real arithmetic where the basis is real."""
    rule = domain.boundary_rule(int((1.5 if isinstance(domain, epw.Ball) else 1.75) * root**2))
    weights = np.sqrt(rule.weights)[:, None]
    matrix = weights * basis(rule.points)
    targets, scales = (
        (weights * u(rule.points)[:, None]).view(matrix.dtype),
        np.abs(matrix).max(axis=0),
    )
    space = Workspace(*matrix.shape, targets.shape[1], matrix.dtype.type)
    space.matrix[:], space.targets[:] = matrix / scales, targets
    coefficients = space.solve(1e-14 * space.largest_singular_value()).view(complex)[:, 0] / scales
    return lambda points: basis(points) @ coefficients


def spherical_waves(u: Any, domain: Domain, root: int) -> Function:
    ell, m = epw.modes(root - 1)

    def basis(points: Array) -> Array:
        x, y, z = points.T
        polar = special.sph_legendre_p_all(root - 1, root - 1, np.arctan2(np.hypot(x, y), z))[0]
        radial = special.spherical_jn(
            np.arange(root)[:, None], KAPPA * np.linalg.norm(points, axis=1)
        )
        orders = np.arange(1 - root, root)[:, None]
        turn = np.cos(orders * np.arctan2(y, x) + np.pi / 2 * (orders < 0))
        return (polar[ell, np.abs(m)] * radial[ell] * turn[m + root - 1]).T

    return _least_squares(basis, root, u, domain)


def fundamental_solutions(u: Any, domain: Domain, root: int, radius: float) -> Function:
    """With the real kernel cos(κr)/r, which is as accurate here as the complex one, and faster."""

    def basis(points: Array) -> Array:
        distances = cdist(radius * fibonacci(root**2), points).T
        return np.cos(KAPPA * distances) / distances

    return _least_squares(basis, root, u, domain)


def harmonic_transform(u: Any, domain: Domain, root: int) -> Function:
    """The direct solution on the ball: Gauss latitudes, an FFT, and a division by j_ℓ(κ)."""
    (heights, weights), (ell, m) = special.roots_legendre(root), epw.modes(root - 1)
    turn, sine = np.arange(2 * root) * np.pi / root, np.sqrt(1 - heights**2)[:, None]
    grid = np.stack(
        np.broadcast_arrays(sine * np.cos(turn), sine * np.sin(turn), heights[:, None]), -1
    )
    rings = np.fft.fft(u(grid), axis=1) * (weights[:, None] * np.pi / root)
    polar = special.sph_legendre_p_all(root - 1, root - 1, np.arccos(heights))[0]
    radial = epw.beta(np.arange(root), KAPPA) * special.spherical_jn(np.arange(root), KAPPA)
    return epw.SphericalExpansion((polar[ell, m] * rings.T[m]).sum(axis=1) / radial[ell], KAPPA)


def finite_elements(u: Any, domain: Domain, order: int, cells: int, hexes: bool) -> Function:
    """NGSolve with static condensation, real arithmetic and all threads."""
    import ngsolve as ng
    from ngsolve.meshes import MakeStructured3DMesh

    ng.SetHeapSize(5 * 10**8)
    side = 2 / np.sqrt(3)
    mesh = MakeStructured3DMesh(
        hexes=hexes, nx=cells, mapping=lambda *x: tuple(side * (c - 0.5) for c in x)
    )
    r = ng.Norm(ng.CF((ng.x, ng.y, ng.z)) - ng.CF(tuple(u.position)))
    with ng.TaskManager():
        space = ng.H1(mesh, order=order, dirichlet=".*")
        v, w = space.TnT()
        integrand = ng.grad(v) * ng.grad(w) - KAPPA**2 * v * w
        form = ng.BilinearForm(integrand * ng.dx, symmetric=True, condense=True).Assemble()
        inverse = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        parts = [ng.GridFunction(space) for _ in range(2)]
        for part, wave in zip(parts, (ng.cos, ng.sin), strict=True):
            part.Set(wave(KAPPA * r) / (4 * np.pi * r), ng.BND, dual=True, bonus_intorder=6)
            part.vec.data -= inverse * (form.mat * part.vec).Evaluate()
            part.vec.data += (form.harmonic_extension * part.vec).Evaluate()
    return lambda points: (parts[0] + 1j * parts[1])(mesh(*(points * (1 - 1e-14)).T))[:, 0]


def _best(ladders: list[Ladder], u: Any, domain: Domain) -> dict[float, tuple[Any, ...]]:
    """For each target, the fastest (time, error, label) over ladders of ever larger runs."""
    best = {}
    for ladder in ladders:
        waiting = list(TARGETS)
        for label, method in ladder:
            seconds, found = timed(partial(method, u, domain), 1)
            error = true_error(found, u, domain, 3000)
            if error <= waiting[0] and seconds < 1:
                seconds = timed(partial(method, u, domain), 3)[0]
            while waiting and error <= waiting[0]:
                target = waiting.pop(0)
                best[target] = min(best.get(target, (np.inf,)), (seconds, error, label))
            if not waiting or seconds > min(12, best.get(TARGETS[-1], (np.inf,))[0]):
                break
    return best


def compare() -> Rows:
    """Time to reach an error, for a source at 2λ/3 and κ = 5."""
    yield "domain", "method", *(f"{target:g}" for target in TARGETS)

    def ladder(method: Callable[..., Function], label: str = "{}", **more: float) -> Ladder:
        return [(label.format(root**2), partial(method, root=root, **more)) for root in ROOTS]

    for name in ("ball", "cube"):
        methods = {
            "epw, best size": [
                ladder(lambda u, domain, root: epw.fit(u, KAPPA, domain, size=root**2))
            ],
            "spherical waves": [ladder(spherical_waves)],
            "fundamental solutions": [
                ladder(fundamental_solutions, f"{{}}, radius {r}", radius=r)
                for r in (2, 1.6, 1.3, 2.5, 3)
            ],
        }
        if name == "ball":
            methods["harmonic transform"] = [ladder(harmonic_transform)]
        elif importlib.util.find_spec("ngsolve"):
            methods["NGSolve"] = [
                [
                    (
                        f"{n}³ cells of {kind}, order {p}",
                        partial(finite_elements, order=p, cells=n, hexes=kind == "hexahedra"),
                    )
                    for p in range(5, 19)
                ]
                for kind in ("tetrahedra", "hexahedra")
                for n in (2, 3, 4)
            ]
        else:
            yield name, "NGSolve", *["pip install ngsolve"] * len(TARGETS)
        grown = [
            timed(partial(epw.fit, source(name), KAPPA, DOMAINS[name], tol=tol)) for tol in TARGETS
        ]
        yield (
            name,
            "epw, grown to tol",
            *(f"{1e3 * t:.0f} ms, {s.error:.0e} ({len(s.waves)})" for t, s in grown),
        )
        for method, ladders in methods.items():
            best = _best(ladders, source(name), DOMAINS[name])
            yield (
                name,
                method,
                *(
                    "{:.0f} ms, {:.0e} ({})".format(1e3 * best[t][0], *best[t][1:])
                    if t in best
                    else "not reached"
                    for t in TARGETS
                ),
            )
