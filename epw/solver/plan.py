"""How a fit of a given size is laid out: its waves, its points, and its memory.

The constants come from `python -m benchmarks tuning`; docs/performance.md has the table.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from epw._checks import Array
from epw.geometry.ball import Ball, BallShape, turned
from epw.geometry.domain import Domain, Rule, Shape, shape_of
from epw.geometry.extremal import square_degree
from epw.sampling.strategies import degree_for, evanescent_waves
from epw.solver.conditions import Condition
from epw.solver.dense import DenseSystem
from epw.solver.least_squares import svd_memory
from epw.solver.resonance import Probes
from epw.solver.solution import Solution
from epw.solver.symmetric import SymmetricSystem
from epw.waves.plane import PlaneWaves, is_paired

POINTS_A_WAVE = {"ball": 1.5, "polyhedron": 1.75}
COPIES_A_DEGREE = (0.5, 0.65)  # n/L: with more, the waves leave holes at the poles
FEWEST_POINTS = 100


def symmetric_waves(
    kappa: float,
    size: int,
    max_degree: int,
    domain: Domain,
    copies: int,
    seed: int,
    normalization: str = "max",
) -> PlaneWaves:
    """At least `size` waves: turned copies of a drawn set, and then all their conjugates."""
    drawn = evanescent_waves(
        kappa,
        -(-size // (2 * copies)),
        max_degree,
        normalization=normalization,
        seed=seed,
        domain=domain,
    )
    directions = turned(drawn.directions, copies).reshape(-1, 3)
    directions = np.vstack([directions, -directions.conj()])
    log_scales = np.tile(drawn.log_scales, 2 * copies)
    return PlaneWaves(
        directions, kappa, log_scales=log_scales, center=domain.center, radius=domain.radius
    )


@dataclass(frozen=True)
class Plan:
    """Everything about a fit but its data and its size."""

    domain: Domain
    condition: Condition
    solver: str = "qr"
    max_degree: int | None = None
    waves: Any = None
    rule: Rule | str = "gauss"
    seed: int = 0

    @property
    def kinds(self) -> int:
        """Waves for each direction."""
        return 1

    def probes(self) -> Probes:
        return Probes(self.domain, self.condition.kappa)

    def solution(self, waves: Any, coefficients: Array, **facts: Any) -> Solution:
        return Solution(waves, coefficients, self.domain, boundary=self.condition.name, **facts)

    @property
    def _is_paired(self) -> bool:
        return self.waves is None or is_paired(self.waves)

    @property
    def _own_pairs(self) -> bool:
        return self.waves is None and self.solver == "qr"

    @property
    def symmetric(self) -> bool:
        return self._own_pairs and isinstance(self.domain, Ball) and self.rule == "gauss"

    def degree(self, size: int) -> int:
        return round(degree_for(size / self.kinds)) if self.max_degree is None else self.max_degree

    def copies(self, size: int) -> int:
        """As many as cost no accuracy, but rather a number that gives exactly `size` waves."""
        if not self.symmetric:
            return 1
        degree = min(self.degree(size), degree_for(size / self.kinds))
        low, high = (max(1, int(degree * share + 0.5)) for share in COPIES_A_DEGREE)
        return max(range(low, high + 1), key=lambda n: (size % (2 * n) == 0, n % 2, n))

    def shape(self, size: int) -> Shape:
        """The domain's shape, with rules that have the symmetry of `size` waves."""
        if self.symmetric:
            return BallShape(self.domain.center, self.domain.radius, self.copies(size))
        return shape_of(self.domain)

    def points(self, size: int) -> int:
        if isinstance(self.rule, Rule):
            return len(self.rule)
        if not self._own_pairs:
            return (square_degree(2 * size) + 1) ** 2  # the thesis's choice
        share = POINTS_A_WAVE["ball" if isinstance(self.domain, Ball) else "polyhedron"]
        return max(FEWEST_POINTS, math.ceil(share * size))

    def memory(self, size: int, targets: int = 1) -> float:
        """An estimate of the peak, in bytes."""
        rows, copies = self.points(size), self.copies(size)
        matrices: float
        if self.solver == "svd":
            matrices = svd_memory(rows, size, complex)
        else:
            real = self.condition.is_real and self._is_paired
            matrices = (8 if real else 16) * (1.1 * rows + size / (2 * copies)) * size / copies
        return matrices + 100 * rows * (targets + 10)

    def system(self, size: int) -> tuple[DenseSystem, Rule]:
        """The problem for `size` waves, and the points at which to check its solution."""
        kappa, domain, rows = self.condition.kappa, self.domain, self.points(size)
        degree, copies, shape = self.degree(size), self.copies(size), self.shape(size)
        if self.waves is not None:
            waves = self.waves
        elif self._own_pairs:
            waves = symmetric_waves(kappa, size, degree, domain, copies, self.seed)
        else:
            waves = evanescent_waves(kappa, size, degree, seed=self.seed, domain=domain)
        if copies > 1:
            rings = shape.rule(rows, "gauss")
            system = SymmetricSystem(waves, self.condition, rings, copies, domain.radius)
            return system, shape.check_rule(rows)
        rule = self.rule if isinstance(self.rule, Rule) else domain.boundary_rule(rows, self.rule)
        if self.rule == "gauss":
            checks = shape.check_rule(max(rows, FEWEST_POINTS))
        else:
            checks = _without(
                shape.check_rule(2 * max(size, len(rule), FEWEST_POINTS)), rule, shape
            )
        return DenseSystem(waves, self.condition, rule), checks


def _without(checks: Rule, used: Rule, shape: Shape) -> Rule:
    from scipy.spatial import KDTree

    new = KDTree(used.points).query(checks.points)[0] > shape.slack
    return Rule(checks.points[new], checks.weights[new], checks.normals[new])
