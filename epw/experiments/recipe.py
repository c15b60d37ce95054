"""The thesis's recipe: its sets, its boundary points and its truncated SVD."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import epw
from epw._checks import Array
from epw._machine import require_memory
from epw.experiments.study import Row, rows
from epw.geometry.domain import Domain, Rule, shape_of
from epw.geometry.extremal import square_degree
from epw.plot.views import boundary_map
from epw.solver.conditions import Condition
from epw.solver.dense import Combination, DenseSystem
from epw.solver.least_squares import svd_memory

EPSILON = 1e-14
COMPUTED_DEGREE = 30  # extremal points up to here take seconds, and are computed
FAMILIES = {"propagative": "propagative", "evanescent": "extremal-sobol"}
Systems = dict[int, Rule]  # the user's extremal points, by degree


def rounded_size(size: float, strategy: str) -> int:
    """Definition 6.4 takes a fourth power or a square; so does Section 3.5."""
    if strategy == "deterministic":
        return (square_degree(square_degree(math.ceil(size)) + 1) + 1) ** 4
    return (
        math.ceil(size)
        if strategy in ("random", "sobol")
        else (square_degree(math.ceil(size)) + 1) ** 2
    )


def degrees_wanted(size: int) -> tuple[int, int]:
    """Of the extremal points for the directions, and for the boundary."""
    return square_degree(size), square_degree(2 * size)


def cost(size: int) -> tuple[float, float]:
    """Seconds on two cores and bytes for one SVD, scaled from a measurement at 2704 waves."""
    return 1 + 30 * (size / 2704) ** 3, svd_memory(2 * size, size, complex)


class Recipe:
    """One set of waves on one domain. `strategy` may also be "propagative"."""

    def __init__(
        self,
        kappa: float,
        size: int,
        strategy: str,
        max_degree: int,
        seed: int,
        systems: Systems,
        domain: Domain | None = None,
        points: str = "gauss",
    ) -> None:
        require_memory(cost(size)[1], f"a study with {size} waves")
        self.domain, self.notes = domain or epw.Ball(), []
        of_waves, of_boundary = degrees_wanted(size)
        extremal = None
        if strategy == "propagative" or strategy.startswith("extremal"):
            extremal = systems.get(of_waves) or (
                epw.extremal_points(of_waves) if of_waves <= COMPUTED_DEGREE else None
            )
            if extremal is None:
                self.notes.append(
                    "Fibonacci directions and Sobol nodes stand in for extremal ones beyond "
                    f"degree {COMPUTED_DEGREE}"
                )
                strategy = strategy if strategy == "propagative" else "sobol"
        if strategy != "propagative":
            self.waves = epw.evanescent_waves(
                kappa,
                size,
                max_degree,
                strategy=strategy,
                seed=seed,
                extremal=extremal,
                domain=domain,
                normalization="max" if domain else "christoffel",
            )
        else:
            self.waves = (
                epw.PlaneWaves(extremal.points, kappa, size**-0.5)
                if extremal
                else epw.propagative_waves(kappa, size)
            )
        rule = None if domain else systems.get(of_boundary)
        if not (rule or domain):
            self.notes.append("the default rule stands in for extremal points on the sphere")
        # Rings alias a zonal mode whose degree nears their number, so small sets get more.
        count = (of_boundary + 1) ** 2 if domain else max((of_boundary + 1) ** 2, 3 * max_degree**2)
        self.rule = rule or self.domain.boundary_rule(count, points)

    def solve(self, values: Array) -> tuple[Array, Array, Array]:
        """Coefficients, relative residuals and singular values, for targets (S, k) at the rule."""
        system = DenseSystem(self.waves, Condition("dirichlet", self.waves.kappa.real), self.rule)
        coefficients, sigma = system.solve_by_svd(values, EPSILON)
        misfit = np.abs(system.traces(coefficients, self.rule) - values) ** 2
        return (
            coefficients,
            np.sqrt(self.rule.weights @ misfit / (self.rule.weights @ np.abs(values) ** 2)),
            sigma,
        )

    def note_rows(self) -> list[Row]:
        return [{"kind": "note", "note": note} for note in self.notes]

    def error_rows(
        self, coefficients: Array, exact: Callable[[Array], Array], **labels: Any
    ) -> list[Row]:
        """The absolute error on the slice y = 0, on the boundary, and its largest value."""
        fitted, found = Combination(self.waves, coefficients), []
        turn, rise, boundary = boundary_map(self.domain, 181, 91)
        x, z = np.meshgrid(*[np.linspace(-1, 1, 91)] * 2)
        plane = np.stack([x, 0 * x, z], axis=-1)
        inside = self.domain.contains(plane)
        for kind, points, across, up in (
            ("slice", plane[inside], x[inside], z[inside]),
            ("boundary", boundary, turn, rise[:, None]),
        ):
            errors = np.abs(fitted(points) - exact(points))
            found += rows(kind=kind, across=across, up=up, value=errors, **labels)
        points = shape_of(self.domain).check_rule(20_000).points
        return [
            *found,
            {"kind": "largest", "value": np.abs(fitted(points) - exact(points)).max(), **labels},
        ]
