"""`solve`: the field in a cavity, to a tolerance."""

import sys
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._warnings import in_words, quiet, warn
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.model import costliest
from epw.cells.scene import layout_of
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz import memory
from epw.trefftz.accuracy.estimate import Estimate, Estimator
from epw.trefftz.accuracy.refinement import Plan, Refinement, first_level, within
from epw.trefftz.discrete import Discrete
from epw.trefftz.exterior_field import Beyond, ExteriorField
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import RIGID, Walls
from epw.trefftz.problem import Extras, Problem
from epw.trefftz.request import Request, checked_request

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
_TOO_LARGE, _WAVELENGTHS = 250, 200  # metres, or wavelengths, across: more is no room that is meant
_ROUGH = 3  # times the error: data that are left unresolved count from here, as they overstate it


class Solved(NamedTuple):
    field: CavityField  # with its doubts not yet issued
    plan: Plan  # to start from at a nearby κ
    loaded: list[CavityField]  # that of the loads, if there were any


def gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e11 else f"{size / 1e9:.2g} GB"


def _too_large(request: Request, least: Discrete) -> str:
    layout, kappa = least.problem.layout, least.problem.kappa
    extents = layout.frame.high - layout.frame.low if layout.frame else layout.high - layout.low
    diameter = float(np.linalg.norm(extents))
    across, whole = kappa.real * diameter / (2 * np.pi), "model" if layout.frame else "cavity"
    needs = f"{least.size:,} waves and about {gigabytes(least.memory)} of memory"
    budget = f"the budget is {gigabytes(request.budget)}"
    if (listening := memory.of_listening(least.problem)) > least.memory / 2:
        fields = max(len(request.sources), len(request.incident), 1)
        return (
            f"{fields:,} fields at {len(request.receivers):,} receivers need about "
            f"{gigabytes(listening)} of memory to watch their errors; {budget}. Name fewer "
            "receivers, since a field can be called at any point, or raise max_memory"
        )
    still = sum(
        space.size_at_rest(level)
        for space, level in zip(least.problem.spaces, least.levels, strict=True)
    )
    if layout.reentrant.any() and still > least.size / 2:
        counts = Counter(layout.facet_walls[k] for k in layout.creases.facets[layout.reentrant, 0])
        return (
            f"the {whole}'s {counts.total():,} re-entrant edges need {needs}; {budget}. "
            f"{costliest(counts)}. Otherwise raise max_memory"
        )
    advice = "Lower the frequency or raise max_memory"
    if diameter > _TOO_LARGE or across > _WAVELENGTHS:
        size = " × ".join(f"{extent:.4g}" for extent in extents)
        advice = (
            f"It measures {size}: are these the units of 1/kappa = {1 / kappa.real:.3g}? For a "
            f"mesh in millimetres, use scale=0.001 (--scale 0.001). Otherwise {advice.lower()}"
        )
    return (
        f"the {whole} is {across:,.1f} wavelengths across, which needs {needs}; {budget}. {advice}"
    )


@quiet
def problem_at(
    request: Request, kappa: complex, seams: Array | None = None, loads: int = 0
) -> Problem:
    """It is refused at once if even few waves would not fit."""
    layout = layout_of(request.cavity, kappa)
    laws = {name: condition.at(kappa) for name, condition in request.conditions.items()}
    drives, extras = (
        (request.sources, request.incident),
        Extras(len(request.receivers), loads, request.held),
    )
    problem = Problem(layout, kappa, *drives, laws, request.tol, seams, extras)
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


def _with_rough_data(problem: Problem, estimate: Estimate) -> tuple[Array, list[str]]:
    """The errors, and the doubt if the data are what keeps them above the tolerance."""
    before, errors = max(problem.tol, estimate.errors.max()), estimate.errors
    errors = np.maximum(errors, estimate.of_data)
    if (rough := problem.right_side.unresolved) > _ROUGH * before:
        errors = np.maximum(errors, rough)
    if errors.max() <= before:
        return errors, []
    return errors, [
        "the walls' data are too rough to integrate, which leaves an error of up to "
        f"{in_words(errors.max())}. Where they jump, make each part a wall of its own."
    ]


@quiet
def solve_request(
    request: Request,
    kappa: complex,
    report: Report | None = None,
    start: Plan | None = None,
    loads: Array | None = None,
) -> Solved:
    """`loads` are more sources, which share the waves but have no say in them."""
    seams, tol = start.seams if start else None, request.tol
    problem = problem_at(request, kappa, seams, 0 if loads is None else len(loads))
    levels: Array | float = first_level(problem)
    if start and len(start.levels) == len(problem.spaces):
        levels = start.levels
    step: Discrete | str = within(request.budget, problem, np.minimum(levels, 0), levels)
    refinement, estimator = Refinement(tol, request.budget), Estimator(problem, request.receivers)
    history, kept = [], None
    while isinstance(step, Discrete):
        if step.problem is not problem:
            problem = step.problem
            estimator = Estimator(step.problem, request.receivers)
            kept = None
        more = [] if loads is None else [problem.right_side_for(loads)]
        watched = [problem.right_side, estimator.watch.right_side]
        solution, count = step.solve(watched + more, request.seed), sum(s.columns for s in watched)
        without_loads = [own[:, :count] for own in solution.coefficients]
        estimate = estimator.estimate(solution._replace(coefficients=without_loads))
        history.append((step.size, float(estimate.errors.max())))
        if kept is None or not estimate.confirms(kept[1]):
            kept = solution, estimate
        if report:
            report(*history[-1])
        step = refinement.after(step, estimate)
    if step and kept:
        solution, estimate = kept
    errors, of_data = _with_rough_data(problem, estimate)
    doubts = [_doubt(estimate, tol, step), *of_data] if step else of_data
    drive = problem.right_side.drive
    shape = () if request.is_one_field and not drive.shape else (drive.fields,)
    inner = request.cavity, request.sources, solution.fields(problem), shape, frozen(errors)
    field = CavityField(*inner, doubts, history)
    if solution.outer and (frame := problem.layout.frame):
        columns = solution.coefficients[-1][:, : drive.fields].copy()
        beyond = Beyond(frame.open_planes, solution.outer, columns)
        field = ExteriorField(beyond, drive.free, *inner, doubts, history)
    others = [
        CavityField(request.cavity, loads, parts, (side.columns,), np.zeros(side.columns))
        for side in more
        if loads is not None and (parts := solution.fields(problem, side.drive))
    ]
    return Solved(field, refinement.plan(), others)


def _to_stderr(size: int, error: float) -> None:
    print(f"{size} waves: error {in_words(error)}", file=sys.stderr)


def solve(
    cavity: Cavity | Exterior | Polyhedron,
    kappa: complex,
    *,
    source: ArrayLike | None = None,
    incident: ArrayLike | None = None,
    walls: Walls = RIGID,
    receivers: ArrayLike | None = None,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Report = False,
) -> CavityField:
    """The solution of Δu + κ²u = −δ(x − source) under conditions on named walls.

    That is in a `Cavity`, or in an `Exterior`, where the result also has `scattered` and
    `far_field`, and errors are relative to the scattered field.

    kappa
        2πf/c, with Re κ > 0. For lossy air, give it an imaginary part above 0.
    source
        A position, k positions for k fields side by side, or None if only the walls' data drive
        the field. Many sources cost little more than one. One on a wall is refused: put it a
        millimetre off, which costs no more.
    incident
        In an exterior, the direction d of a wave e^(iκ d·x), or k of them. A ground's reflection
        is added. With a source too, each field has both.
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
        Bytes that the call may take: by default 4 GB, or half the machine's if that is less.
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
    request = checked_request(cavity, source, receivers, walls, tol, seed, max_memory, incident)
    report = progress if callable(progress) else _to_stderr if progress else None
    field = solve_request(request, kappa, report).field
    for doubt in field.doubts:
        warn(doubt)
    field.doubts = request.doubts + field.doubts
    return field
