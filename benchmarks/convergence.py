"""Accuracy: asked against achieved, the published figures, and the solver's constants."""

import itertools
import warnings
from unittest.mock import patch

import numpy as np

import epw
from benchmarks.measure import DOMAINS, Rows, source, true_error
from epw.sampling import strategies
from epw.solver import plan


def sweep() -> Rows:
    """The worst true error over tol, for tol = 1e-2, 1e-3, …, 1e-12 and a source a radius away."""
    yield "domain", "κ", "worst error/tol", "warned at", "waves at 1e-10"
    usual = (0.1, 1, 2.5, 5, 8.5, 12)
    for name, kappas in (*((name, usual) for name in DOMAINS), ("ball", (20, 40))):
        ratios, warned, sizes = [], [], []
        for kappa, digits in itertools.product(kappas, range(2, 13)):
            u, tol = source(name, kappa, 1), 10.0**-digits
            with warnings.catch_warnings(action="ignore"):
                solution = epw.fit(u, kappa, DOMAINS[name], tol=tol)
            ratios.append(true_error(solution, u, DOMAINS[name]) / tol)
            warned += [f"κ = {kappa}, {tol:g}"] * bool(solution.doubts)
            sizes += [len(solution.waves)] * (digits == 10)
        yield (
            name,
            f"{kappas[0]} to {kappas[-1]}",
            f"{np.max(ratios):.1f}",
            "; ".join(warned) or "none",
            f"{min(sizes)} to {max(sizes)}",
        )


def tuning() -> Rows:
    """The error of 1500 waves for a source at 2λ/3, with one constant of the plan changed."""
    yield "constant", "value", *DOMAINS
    choices = [("WAVES_A_MODE", "P/L²", value, value) for value in (2, 3, 4, 5.5, 7, 10)]
    choices += [
        ("POINTS_A_WAVE", "points/P", v, dict.fromkeys(plan.POINTS_A_WAVE, v))
        for v in (1.1, 1.3, 1.5, 1.75, 2, 3)
    ]
    choices += [
        ("COPIES_A_DEGREE", "copies/L", value, (value, value)) for value in (0.3, 0.65, 1, 1.5, 2)
    ]
    for constant, label, shown, value in choices:
        errors = []
        for name, domain in DOMAINS.items():
            with patch.object(plan if hasattr(plan, constant) else strategies, constant, value):
                error = true_error(
                    epw.fit(source(name), 5, domain, size=1500), source(name), domain
                )
            errors.append(f"{error:.0e}" if name == "ball" or label != "copies/L" else "-")
        yield label, shown, *errors


def published() -> Rows:
    """The figures on the example page of the thesis's code: κ = 5, L = 25, a random solution."""
    yield "waves", "published", "qr", "svd"
    u = epw.random_solution(5, 25)
    for name, size, printed in (
        ("propagative", 2704, "4.1e-02, 1.8e+12"),
        ("evanescent", 2704, "7.3e-10, 8.6e+02"),
        ("evanescent", 6084, "3.6e-14, 3.4e-01"),
    ):
        evanescent = epw.evanescent_waves(5, size, 25, normalization="christoffel")
        waves = evanescent if name == "evanescent" else epw.propagative_waves(5, size)
        fits = [epw.fit(u, 5, waves=waves, solver=solver) for solver in ("qr", "svd")]
        yield (
            f"{size} {name}",
            printed,
            *(f"{f.residual:.1e}, {np.linalg.norm(f.coefficients) / u.norm:.1e}" for f in fits),
        )
