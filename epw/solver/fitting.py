"""`fit`: from boundary data to a field of known accuracy."""

import bisect
import math
import sys
from collections.abc import Callable

import numpy as np

from epw import _checks as check
from epw._machine import memory_budget, require_memory, within_quotas
from epw._warnings import in_words
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, Rule, Shape, shape_of
from epw.solver import growth
from epw.solver.attempt import Attempt
from epw.solver.conditions import BOUNDARIES, Condition, Data
from epw.solver.plan import Plan
from epw.solver.solution import Solution, concluded
from epw.waves.expansion import SphericalExpansion
from epw.waves.field import Field
from epw.waves.plane import PlaneWaves

DEFAULT_TOLERANCE = 1e-10
_SURPRISE = 10  # on smooth data, a survey raises the error by a factor of 2 at most
_RESONANCE_MARGIN = 100
_LAPACK_COLUMNS = 20_000  # gesdd's 32-bit workspace size overflows soon after
_ADVICE = {
    "rounding": "Rounding in double precision sets this floor: ask for a larger tol.",
    "memory": "A larger set would pass the memory budget: raise max_memory or tol.",
    "rate": (
        "At the rate seen, no set within the memory budget would meet it. The data may be noisy, "
        "rough, or singular near the boundary: ask for a larger tol, or raise max_memory."
    ),
    "size": "Try more waves, or give neither size nor waves so that the set can grow.",
}


def _missed_a_feature(attempt: Attempt) -> bool:
    return attempt.error > _SURPRISE * max(attempt.first_error, growth.ROUNDING_FLOOR)


def _best(attempts: list[Attempt]) -> Attempt:
    """The attempt that is still the best once it has been surveyed."""
    while not (best := min(attempts, key=lambda attempt: attempt.error)).surveyed:
        best.survey()
    return best


def _grow(
    attempt: Callable[[int], Attempt], data: Data, plan: Plan, tol: float, budget: float
) -> tuple[list[Attempt], str]:
    """Fits up to the first that meets the tolerance, and the reason for stopping short of it."""
    reach = plan.condition.kappa * plan.domain.radius
    require_memory(
        plan.memory(plan.kinds * growth.first_size(reach)),
        f"a fit at kappa·radius = {reach:g} (are both in the same unit of length?)",
    )

    def largest(targets: int) -> int:
        sizes = range(1, _LAPACK_COLUMNS if plan.solver == "svd" else check.MAX_SIZE)
        return max(1, bisect.bisect(sizes, budget, key=lambda size: plan.memory(size, targets)))

    fills_sphere = isinstance(data, SphericalExpansion) and plan.symmetric
    degree = int(getattr(data, "max_degree", 0) * min(plan.domain.radius, 1)) if fills_sphere else 0
    fits = [attempt(min(plan.kinds * growth.first_size(reach, degree), largest(1)))]
    limit, target = largest(len(fits[0].errors)), tol
    while True:
        last = fits[-1]
        if last.error <= target:
            last.survey()
        if last.error <= target:
            # Close to a resonance, more waves can still mend the inside; on one, nothing can.
            if last.resonance_error <= tol or target < tol / _RESONANCE_MARGIN**1.5:
                return fits, ""
            target = min(target, last.error) / _RESONANCE_MARGIN
        if any(map(_missed_a_feature, fits)):  # then the rate must come from surveyed errors
            for fit in fits:
                fit.survey()
        step = growth.next_size([(fit.size, fit.error) for fit in fits], target, limit)
        if isinstance(step, str):
            return fits, step
        fits.append(attempt(step))


def _check_fields(data: Data, waves: PlaneWaves | None, kappa: float) -> None:
    if not callable(data):
        raise TypeError(
            f"data must be a function of points or a field such as epw.PointSource, got "
            f"{check.shown(data)}; for values at your own points, use epw.fit_samples"
        )
    if waves is not None and not isinstance(waves, PlaneWaves):
        raise TypeError(f"waves must be an epw.PlaneWaves, got {check.shown(waves)}")
    for name, field in (("data", data), ("waves", waves)):
        if not isinstance(field, Field) or field.value_shape:
            continue
        if not math.isclose(check.real_wavenumber(field.kappa, "fit"), kappa, rel_tol=1e-15):
            raise ValueError(f"{name} were made for kappa={field.kappa}, but kappa={kappa}")


def check_source(data: Data, domain: Domain) -> None:
    if isinstance(data, Field) and data.position is not None and domain.contains(data.position):
        raise ValueError(
            f"the source must be outside the domain, but {check.shown(data.position)} is inside "
            f"or on the boundary of {domain!r}"
            + ". For a source in a room, use epw.solve"
            * (not data.value_shape)
        )


def _check_rule(rule: Rule | str, shape: Shape) -> None:
    if not isinstance(rule, Rule):
        check.option(rule, "rule", shape.rule_kinds)
        return
    on_boundary = np.abs(shape.excess(rule.points - shape.center)) <= shape.slack
    check.require(on_boundary, "the points of rule", rule.points, "on the domain's boundary")


def _reporter(progress: bool | Callable[[int, float], None]) -> Callable[[int, float], None]:
    def to_stderr(size: int, done: float) -> None:
        print(f"\r{size} waves: {done:4.0%}", end="\n" if done == 1 else "", file=sys.stderr)

    return progress if callable(progress) else to_stderr if progress else lambda size, done: None


def _doubts(
    solution: Solution, best: Attempt, tol: float | None, reason: str, cure: str
) -> list[str]:
    doubts, place = [], ", ".join(f"{x:.4g}" for x in best.worst)
    if tol and solution.error > tol:
        doubts.append(
            f"tol={tol:g} was not met: the best error was {in_words(solution.error)}, with "
            f"{len(solution.waves)} waves. {_ADVICE[reason]}"
        )
    promised = tol if tol and not doubts else max(DEFAULT_TOLERANCE, 10 * solution.error)
    if _missed_a_feature(best) and solution.error > (tol or DEFAULT_TOLERANCE):
        doubts.append(
            f"the data have a feature near ({place}) that is too small for {len(solution.waves)} "
            f"waves: the error there is {in_words(solution.error)}"
        )
    if solution.resonance_error > promised:
        doubts.append(
            f"kappa={solution.kappa:.15g} is at or near a resonance of the domain: the error is "
            f"{in_words(solution.error)} on the boundary, but an estimated "
            f"{in_words(solution.resonance_error)} inside. {cure}"
        )
    return doubts


def fit(
    data: Data,
    kappa: float,
    domain: Domain | None = None,
    *,
    boundary: str = "dirichlet",
    tol: float | None = None,
    size: int | None = None,
    max_degree: int | None = None,
    waves: PlaneWaves | None = None,
    solver: str = "qr",
    regularization: float = 1e-14,
    seed: int = 0,
    rule: Rule | str = "gauss",
    max_memory: float | None = None,
    progress: bool | Callable[[int, float], None] = False,
) -> Solution:
    """Solve Δu + κ²u = 0 in a convex domain, the unit ball by default, from boundary data.

    data, boundary
        For "dirichlet", g(points) = u. For "neumann" and "impedance", g(points, normals) = ∂ₙu
        and ∂ₙu − iκu, with outward normals. It returns shape (n,), or (n, k) for k targets. For
        one of our own fields, such as a `PointSource`, the trace is taken for you.
    tol
        The largest `Solution.error` that passes without a warning. With neither `size` nor
        `waves`, the set grows until it is met, and the default is 1e-10.
    size, max_degree
        P, rounded up to complete the set's symmetry, and L, by default √(P/5.5).
    waves
        A set to use exactly as given.
    solver, regularization
        "qr" minimises ‖Aξ − b‖² + (ε σ_max)² ‖ξ‖², for ε = `regularization`. "svd" drops the
        singular values below ε σ_max, as in Section 2.2.
    rule
        A kind of `domain.boundary_rule`, or a `Rule` on the boundary.
    max_memory
        Bytes that growth may use: by default 4 GB, or half the machine's if that is less.
    progress
        True to report on standard error, or a function of the size and the fraction done.

    The accepted fit to a function of your own is checked at some 20,000 new points, so that any
    spot with a radius of 1% of the domain's diameter counts in its error. An `AccuracyWarning`
    says when `tol` is not met, or when a resonance puts it in doubt inside.

    >>> solution = fit(lambda x: np.exp(3j * x[:, 0]), kappa=3, tol=1e-8)
    >>> print(f"{solution((0.5, 0, 0)):.6f}", solution.error < 1e-8)
    0.070737+0.997495j True
    """
    kappa, domain = check.positive(kappa, "kappa"), checked_domain(domain)
    condition = Condition(check.option(boundary, "boundary", BOUNDARIES), kappa)
    check.option(solver, "solver", ("qr", "svd"))
    max_degree = None if max_degree is None else check.degree(max_degree, "max_degree")
    _check_fields(data, waves, kappa)
    check_source(data, domain)
    _check_rule(rule, shape_of(domain))
    if waves is not None and (size is not None or max_degree is not None):
        raise ValueError("waves are used as given, so size and max_degree cannot go with them")
    plan = Plan(domain, condition, solver, max_degree, waves, rule, check.seed(seed))
    return fitted(data, plan, tol, size, regularization, max_memory, progress)


def fitted(
    data: Data,
    plan: Plan,
    tol: float | None,
    size: int | None,
    regularization: float,
    max_memory: float | None,
    progress: bool | Callable[[int, float], None],
) -> Solution:
    """What `fit` does once it has a plan, for any equation."""
    epsilon = check.real(regularization, "regularization")
    check.require(0 < epsilon <= 1, "regularization", epsilon, "greater than 0 and at most 1")
    tol = None if tol is None else check.fraction(tol, "tol")
    budget, report, waves = memory_budget(max_memory), _reporter(progress), plan.waves

    def attempt(count: int) -> Attempt:
        require_memory(plan.memory(count), f"a fit of size={count}")
        check.size(count)
        check.require(
            plan.solver == "qr" or count <= _LAPACK_COLUMNS,
            "size",
            count,
            f"at most {_LAPACK_COLUMNS} for solver='svd'",
        )
        report(count, 0)
        with within_quotas():
            found = Attempt(data, plan, count, epsilon, lambda done: report(count, 0.95 * done))
        report(count, 1)
        return found

    if waves is None and size is None:
        tol = tol or DEFAULT_TOLERANCE
        fits, reason = _grow(attempt, data, plan, tol, budget)
    else:
        count = check.integer(size, "size", 1, 10**15) if waves is None else len(waves)
        fits, reason = [attempt(count)], "size"
    best = _best(fits)
    solution = best.solution()
    doubts = _doubts(solution, best, tol, reason or "size", plan.condition.cure)
    return concluded(solution, fits, doubts)
