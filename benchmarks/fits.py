"""Whole fits, with sampling and the error estimate."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

import epw
from benchmarks.measure import DOMAINS, Function, Rows, peak_bytes, source, timed, true_error
from epw._checks import Array
from epw.geometry.domain import Domain
from epw.solver.conditions import Condition
from epw.solver.plan import Plan

SIZE = 2704


def recipe(u: Any, domain: Domain, max_degree: int) -> Function:
    """The baseline: complex numpy.exp and an SVD, with twice as many points as waves."""
    normalization = "christoffel" if isinstance(domain, epw.Ball) else "max"
    waves = epw.evanescent_waves(5, SIZE, max_degree, domain=domain, normalization=normalization)
    rule = domain.boundary_rule(2 * SIZE)
    root = np.sqrt(rule.weights)

    def matrix(points: Array) -> Array:
        return waves.scales * np.exp(5j * (points - waves.center) @ waves.directions.T)

    left, sigma, right = linalg.svd(root[:, None] * matrix(rule.points), full_matrices=False)
    kept = sigma >= 1e-14 * sigma[0]
    xi = right[kept].conj().T @ (left[:, kept].conj().T @ (root * u(rule.points)) / sigma[kept])
    return lambda points: matrix(points) @ xi


def against_the_recipe() -> Rows:
    """Fits of 2704 waves at κ = 5, and one at κ = 64, against the thesis's recipe."""
    yield "problem", "time", "error", "baseline", "its error", "speed-up", "peak memory"
    irregular = epw.Polyhedron(np.random.default_rng(0).uniform(-0.6, 0.6, (40, 3)))
    problems = [("ball, random solution", epw.random_solution(5, 25), DOMAINS["ball"], 25)]
    problems += [(f"{name}, source", source(name), body, 16) for name, body in DOMAINS.items()]
    problems += [("irregular hull, source", source("cube"), irregular, 16)]
    baselines = []
    for name, u, domain, degree in problems:
        work = partial(epw.fit, u, 5, domain, size=SIZE)
        seconds, solution = timed(work)
        slow, fitted = timed(partial(recipe, u, domain, degree), 1)
        baselines.append(slow)
        rows = len(Plan(domain, Condition("dirichlet", 5)).system(SIZE)[0].rule)
        errors = [f"{true_error(found, u, domain):.0e}" for found in (solution, fitted)]
        memory = f"{peak_bytes(work) / (8 * rows * SIZE):.2f}× the real matrix"
        yield (
            name,
            f"{seconds:.3f} s",
            errors[0],
            f"{slow:.1f} s",
            errors[1],
            f"{slow / seconds:.0f}×",
            memory,
        )

    u, slow = epw.random_solution(64, 96), min(baselines)
    work = partial(epw.fit, u, 64, size=6 * 97**2)
    seconds, solution = timed(work, 1)
    error = f"{true_error(solution, u, solution.domain, 60_000):.0e}"
    name = f"ball, κ = 64, degree 96, {len(solution.waves)} waves"
    yield (
        name,
        f"{seconds:.1f} s",
        error,
        f"{slow:.1f} s",
        "-",
        f"{slow / seconds:.1f}×",
        f"{peak_bytes(work) / 1e9:.1f} GB",
    )


def _without_data(functions: list[Function], domain: Domain) -> tuple[float, Any]:
    """The time of a fit beyond evaluating its data, which are remembered from a first run."""
    known = {}

    def data(points: Array) -> Array:
        key = points[:9].tobytes()
        if key not in known:
            known[key] = np.column_stack([function(points) for function in functions])
        return known[key]

    return timed(partial(epw.fit, data, 5, domain, size=SIZE))


def workloads() -> Rows:
    """Many targets against one, and growth against its last fit."""
    yield "work", "time", "error", "against", "ratio"
    rays = epw.propagative_waves(5, 100).directions.real
    sources = [epw.PointSource(2 * ray, 5) for ray in rays]
    for name in ("ball", "cube"):
        one, (many, solution) = (
            _without_data(sources[:1], DOMAINS[name])[0],
            _without_data(sources, DOMAINS[name]),
        )
        yield (
            f"{name}, 100 targets",
            f"{many:.3f} s",
            f"{solution.error:.0e}",
            f"{one:.3f} s",
            f"{many / one:.1f}",
        )
    for name, domain in DOMAINS.items():
        for tol in (1e-6, 1e-10, 1e-12):
            seconds, solution = timed(partial(epw.fit, source(name), 5, domain, tol=tol))
            last = timed(partial(epw.fit, source(name), 5, domain, size=len(solution.waves)))[0]
            yield (
                f"{name}, growth to {tol:g}",
                f"{seconds:.3f} s",
                f"{solution.error:.0e}",
                f"{last:.3f} s",
                f"{seconds / last:.1f}",
            )


def reach() -> Rows:
    """High κ on the ball: a random solution of degree 1.5κ, or a source a radius away."""
    yield "κ", "data", "waves", "time", "error", "estimated inside", "estimated memory"
    for kappa, factor in ((100, 0), (128, 0), (170, 0), (80, 1.5), (100, 1.5)):
        degree = int(factor * kappa)
        u = epw.random_solution(kappa, degree) if degree else source("ball", kappa, 1)
        size = int(6 * (degree + 1) ** 2 if degree else 4.5 * (kappa + 5) ** 2)
        with warnings.catch_warnings(action="ignore"):
            seconds, solution = timed(partial(epw.fit, u, kappa, size=size), 1)
        memory = Plan(epw.Ball(), Condition("dirichlet", kappa)).memory(size)
        figures = (
            f"{seconds:.0f} s",
            f"{solution.error:.0e}",
            f"{solution.resonance_error:.0e}",
            f"{memory / 1e9:.1f} GB",
        )
        yield kappa, f"degree {degree}" if degree else "source", len(solution.waves), *figures
