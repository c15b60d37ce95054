"""`solve`: the field in a cavity, to a tolerance."""

import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import memory_budget
from epw._warnings import in_words, quiet, warn
from epw.cells.cavity import Cavity, checked_cavity, layout_of, require_few_edges
from epw.cells.layout import Layout
from epw.cells.model import costliest
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.accuracy.estimate import Estimate, Estimator
from epw.trefftz.accuracy.refinement import Plan, Refinement, first_level, within
from epw.trefftz.discrete import Discrete
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import RIGID, Law, WallCondition, Walls, conditions_by_wall
from epw.trefftz.problem import Problem

Report = Callable[[int, float], None]

_ADVICE = {
    "memory": "More waves would pass the memory budget: raise max_memory or tol.",
    "floor": "That is this method's floor in double precision: ask for a larger tol.",
    "rate": (
        "It falls too slowly to get there within the memory budget, as it does where walls or data "
        "are rough: ask for a larger tol, or raise max_memory."
    ),
    "detail": (
        "More waves would not help, since a patch or the facets of a wall are too small for them: "
        "simplify the walls, or ask for a larger tol."
    ),
    "rounding": (
        "More waves would not help, since rounding is amplified, as it is near an eigenvalue of "
        "the cavity: move kappa, add some loss, or ask for a larger tol."
    ),
    "resonance": (
        "The field does not settle as waves are added, so kappa is at or very near an eigenvalue "
        "of the cavity, where the field is infinite or not unique: move kappa, or add some loss."
    ),
    "unsettled": (
        "The waves that fit in the memory budget cannot tell kappa from an eigenvalue, or from a "
        "sharp resonance of a part of the cavity: raise max_memory, move kappa, or add some loss."
    ),
}
TOO_LARGE, _WAVELENGTHS = 250, 200  # metres, or wavelengths, across: more is no room that is meant
_ROUGH = 3  # times the error: data that are left unresolved count from here, as they overstate it


class Request(NamedTuple):
    """The checked arguments of `solve`, but for the wavenumber."""

    cavity: Cavity
    sources: Array  # (k, 3)
    is_one_source: bool
    receivers: Array  # (n, 3)
    conditions: Mapping[str, WallCondition | Law]
    tol: float
    seed: int
    budget: float


def _checked_sources(source: ArrayLike | None, layout: Layout) -> Array:
    sources = np.empty((0, 3)) if source is None else check.points(source, "source")
    if source is not None and (sources.ndim > 2 or not sources.size):
        raise ValueError(f"source must have shape (3,) or (k, 3) with k > 0, got {sources.shape}")
    sources = frozen(sources.reshape(-1, 3))
    for position, is_inside in zip(sources, layout.is_in_the_air(sources), strict=True):
        distances = layout.wall_distances(position)
        wall = layout.pieces[layout.triangle_pieces[distances.argmin()]].wall
        if distances.min() <= 2 * layout.slack:
            raise ValueError(
                f"the source {check.shown(position)} is on the wall {wall!r}; move it into the "
                "cavity, or drive a patch of the wall with Neumann data"
            )
        if not is_inside:
            raise ValueError(
                f"the source {check.shown(position)} is outside the cavity, {distances.min():.3g} "
                f"beyond the wall {wall!r}; the cavity spans {check.shown(layout.low)} to "
                f"{check.shown(layout.high)}"
            )
    return sources


def _checked_receivers(receivers: ArrayLike | None, layout: Layout, sources: Array) -> Array:
    if receivers is None:
        return np.empty((0, 3))
    points = check.points(receivers, "receivers")
    if points.ndim > 2 or not points.size:
        raise ValueError(f"receivers must have shape (3,) or (n, 3) with n > 0, got {points.shape}")
    points = frozen(points.reshape(-1, 3))
    if (outside := ~layout.contains(points)).any():
        raise ValueError(
            f"the receiver {check.shown(points[outside][0])} is outside the cavity "
            f"({outside.sum()} of {len(points)} are); the cavity spans "
            f"{check.shown(layout.low.round(6))} to {check.shown(layout.high.round(6))}"
        )
    for source in sources:
        if (near := np.linalg.norm(points - source, axis=1) <= layout.slack).any():
            raise ValueError(
                f"the receiver {check.shown(points[near][0])} is at the source, where the field "
                "is infinite"
            )
    return points


@quiet
def checked_request(
    cavity: Cavity | Polyhedron,
    source: ArrayLike | None,
    receivers: ArrayLike | None,
    walls: Walls,
    tol: float,
    seed: int,
    max_memory: float | None,
) -> Request:
    cavity = checked_cavity(cavity)
    conditions, tol = conditions_by_wall(walls, cavity.walls), check.fraction(tol, "tol")
    require_few_edges(cavity)
    layout = layout_of(cavity)
    sources, is_one = _checked_sources(source, layout), np.ndim(source) < 2  # type: ignore[arg-type]
    points, budget = _checked_receivers(receivers, layout, sources), memory_budget(max_memory)
    return Request(cavity, sources, is_one, points, conditions, tol, check.seed(seed), budget)


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e11 else f"{size / 1e9:.2g} GB"


def _too_large(request: Request, least: Discrete) -> str:
    layout, kappa = least.problem.layout, least.problem.kappa
    across = kappa.real * layout.diameter / (2 * np.pi)
    needs = f"{least.size:,} waves and about {_gigabytes(least.memory)} of memory"
    budget = f"the budget is {_gigabytes(request.budget)}"
    still = sum(
        space.size_at_rest(level)
        for space, level in zip(least.problem.spaces, least.levels, strict=True)
    )
    if layout.reentrant.any() and still > least.size / 2:
        counts = Counter(layout.facet_walls[k] for k in layout.creases.facets[layout.reentrant, 0])
        return (
            f"the cavity's {counts.total():,} re-entrant edges need {needs}; {budget}. "
            f"{costliest(counts)}. Otherwise raise max_memory"
        )
    advice = "Lower the frequency or raise max_memory"
    if layout.diameter > TOO_LARGE or across > _WAVELENGTHS:
        extents = " × ".join(f"{extent:.4g}" for extent in layout.high - layout.low)
        advice = (
            f"It measures {extents}: are these the units of 1/kappa = {1 / kappa.real:.3g}? For a "
            f"mesh in millimetres, use scale=0.001 (--scale 0.001). Otherwise {advice.lower()}"
        )
    return (
        f"the cavity is {across:,.1f} wavelengths across, which needs {needs}; {budget}. {advice}"
    )


@quiet
def problem_at(request: Request, kappa: complex, seams: Array | None = None) -> Problem:
    """It is refused at once if even few waves would not fit."""
    layout = layout_of(request.cavity)
    laws = {name: condition.at(kappa) for name, condition in request.conditions.items()}
    problem = Problem(layout, kappa, request.sources, laws, request.tol, seams)
    least = Discrete(problem, np.minimum(first_level(problem), 0))
    if least.memory > request.budget:
        raise ValueError(_too_large(request, least))
    return problem


def _doubt(estimate: Estimate, tol: float, reason: str) -> str:
    if (error := estimate.errors.max()) > tol:
        return f"the error is {in_words(error)}, above tol={tol:g}. {_ADVICE[reason]}"
    worst = max(shares.sum(axis=0).max() for shares in estimate.shares[2:])
    return (
        f"the error is {in_words(error)}, but in one small or quiet part of the cavity it may be "
        f"{in_words(worst)} of the field there. {_ADVICE[reason]}"
    )


@quiet
def solve_request(
    request: Request, kappa: complex, report: Report | None = None, start: Plan | None = None
) -> tuple[CavityField, Plan]:
    """The field, with its doubts not yet issued, and the plan to start from at a nearby κ."""
    problem, tol = problem_at(request, kappa, start.seams if start else None), request.tol
    levels: Array | float = first_level(problem)
    if start and len(start.levels) == len(problem.cells):
        levels = start.levels
    step: Discrete | str = within(request.budget, problem, np.minimum(levels, 0), levels)
    refinement, estimator = Refinement(tol, request.budget), Estimator(problem, request.receivers)
    history, kept = [], None
    while isinstance(step, Discrete):
        if step.problem is not problem:
            problem = step.problem
            estimator = Estimator(step.problem, request.receivers)
            kept = None
        solution = step.solve([problem.right_side, estimator.watch.right_side], request.seed)
        estimate = estimator.estimate(solution)
        history.append((step.size, float(estimate.errors.max())))
        if kept is None or not estimate.confirms(kept[1]):
            kept = solution, estimate
        if report:
            report(*history[-1])
        step = refinement.after(step, estimate)
    if step and kept:
        solution, estimate = kept
    errors, doubts = estimate.errors, [_doubt(estimate, tol, step)] if step else []
    if (rough := problem.right_side.unresolved) > _ROUGH * max(tol, errors.max()):
        errors = np.maximum(errors, rough)
        doubts.append(
            "the walls' data are too rough to integrate, which leaves an error of up to "
            f"{in_words(rough)}. Where they jump, make each part a wall of its own."
        )
    drive, fields = problem.right_side.drive, solution.fields(problem)
    shape = () if request.is_one_source and not drive.shape else (drive.fields,)
    field = CavityField(
        request.cavity, request.sources, fields, shape, frozen(errors), doubts, history
    )
    return field, refinement.plan()


def _to_stderr(size: int, error: float) -> None:
    print(f"{size} waves: error {in_words(error)}", file=sys.stderr)


def solve(
    cavity: Cavity | Polyhedron,
    kappa: complex,
    *,
    source: ArrayLike | None = None,
    walls: Walls = RIGID,
    receivers: ArrayLike | None = None,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Report = False,
) -> CavityField:
    """The solution of Δu + κ²u = −δ(x − source) in a cavity, under conditions on its walls.

    kappa
        2πf/c, with Re κ > 0. For lossy air, give it an imaginary part above 0.
    source
        A position, k positions for k fields side by side, or None if only the walls' data drive
        the field. Many sources cost little more than one. One on a wall is refused: put it a
        millimetre off, which costs no more.
    walls
        One `Dirichlet`, `Neumann` or `Robin` condition, or a dict from the names of walls to these.
        Walls that it leaves out are rigid.
    receivers
        A point, or points (n, 3), where you will listen. `tol` then also holds at each, relative to
        the field around it, however quiet that is.
    tol
        Waves are added until `field.error` is under this: the estimated root mean square error over
        the volume relative to the field, or that at a receiver. About 1e-7 can be reached.
    max_memory
        Bytes that the waves may take: by default 4 GB, or half the machine's if that is less.
    progress
        True to report on standard error, or a function of each solve's size and error.

    If `tol` cannot be met, or κ is an eigenvalue, the best field comes with an `AccuracyWarning`.

    >>> import epw
    >>> room = epw.Cavity.prism([(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)], 3)
    >>> field = solve(room, 2 * np.pi * 100 / 343, source=(1.3, 1.1, 1.2), walls=epw.Robin(0.1))
    >>> print(f"{field((5, 1, 1.5)):.4f}", field.error < 1e-3)
    0.0163+0.0104j True
    """
    kappa = check.wavenumber(kappa)
    request = checked_request(cavity, source, receivers, walls, tol, seed, max_memory)
    report = progress if callable(progress) else _to_stderr if progress else None
    field, _ = solve_request(request, kappa, report)
    for doubt in field.doubts:
        warn(doubt)
    return field
