"""A vector fit, as a plan for the scalar fit's growth and estimates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, Rule, shape_of
from epw.solver.conditions import Data
from epw.solver.dense import DenseSystem
from epw.solver.fitting import check_source, fitted
from epw.solver.plan import FEWEST_POINTS, Plan
from epw.solver.resonance import SOURCES, WAVE, Probes
from epw.solver.solution import Solution
from epw.vector.equations import Equation, VectorField
from epw.vector.plane import VectorWaves, has_pairs
from epw.vector.sampling import symmetric_set
from epw.vector.solution import VectorSolution
from epw.vector.sources import VectorSource
from epw.vector.system import SymmetricVectorSystem, VectorCondition, VectorSystem
from epw.waves.field import Field, owner

_FAR = 100  # radii to the easiest probe, which is nearly a plane wave
_TRUSTED_GAIN = 2.5  # beyond it, growth goes on until the inside meets the tolerance
_MOMENT = np.array([0.3 + 0.5j, -0.7, 0.4 - 0.2j])  # general, so that it excites every mode


class _Probes(VectorField, Probes):
    """Four sources, each closer and so harder to fit than the last."""

    def __init__(self, domain: Domain, equation: Equation) -> None:
        self.domain, self.equation = domain, equation
        places = domain.center + domain.radius * np.vstack([-_FAR * WAVE, SOURCES])
        self._sources = [VectorSource(equation, place, _MOMENT) for place in places]

    def _values(self, points: Array) -> Array:
        return np.stack([source(points) for source in self._sources], axis=1)

    def _gradients(self, points: Array) -> Array:
        return np.stack([source.gradient(points) for source in self._sources], axis=1)

    def _gain(self, gain: float, data: Field, probe: int, peaks: Array) -> tuple[float, bool]:
        """A misfit moves any field alike, and a large pressure may go with a tiny displacement."""
        points = shape_of(self.domain).check_rule(FEWEST_POINTS).points
        own, probes = (np.abs(field(points)).max(axis=(0, 2)) for field in (data, self))
        weakness = (
            peaks[: len(own)] / np.where(own, own, np.inf) * probes[probe] / peaks[len(own) + probe]
        )
        gain *= max(weakness.max(), 1)
        return gain, gain > _TRUSTED_GAIN


@dataclass(frozen=True)
class VectorPlan(Plan):
    condition: VectorCondition

    @property
    def kinds(self) -> int:
        return self.condition.equation.kinds

    @property
    def _is_paired(self) -> bool:
        return self.waves is None or has_pairs(self.waves)

    def probes(self) -> Probes:
        return _Probes(self.domain, self.condition.equation)

    def solution(self, waves: Any, coefficients: Array, **facts: Any) -> Solution:
        name = self.condition.name
        return VectorSolution(waves, coefficients, self.domain, boundary=name, **facts)

    def system(self, size: int) -> tuple[DenseSystem, Rule]:
        condition, copies, shape = self.condition, self.copies(size), self.shape(size)
        waves = self.waves or symmetric_set(
            condition.equation, size, self.domain, self.degree(size), copies, self.seed
        )
        count = max(-(-self.points(size) // self.kinds), FEWEST_POINTS)
        rule, checks = map(condition.spread, (shape.rule(count, "gauss"), shape.check_rule(count)))
        if copies > 1:
            return SymmetricVectorSystem(waves, condition, rule, copies, self.domain.radius), checks
        return VectorSystem(waves, condition, rule), checks


def _check_fields(equation: Equation, data: Data, waves: VectorWaves | None) -> None:
    if not callable(data):
        raise TypeError(f"data must be a function of points or a field, got {check.shown(data)}")
    if isinstance(data, Field) and not isinstance(data, VectorField):
        raise TypeError(f"data must be a vector field, got {data!r}. For a scalar one, use epw.fit")
    if waves is not None and (not isinstance(waves, VectorWaves) or waves.is_trace):
        raise TypeError(f"waves must come from epw.{equation.name}.waves, got {check.shown(waves)}")
    for name, field in (("data", owner(data)), ("waves", waves)):
        if isinstance(field, VectorField) and not field.equation.matches(equation):
            raise ValueError(
                f"{name} were made for epw.{field.equation.name} with {field.equation}, but this "
                f"is epw.{equation.name} with {equation}"
            )


def vector_fit(
    equation: Equation,
    data: Data,
    domain: Domain | None,
    boundary: str,
    tol: float | None,
    size: int | None,
    waves: VectorWaves | None,
    regularization: float,
    seed: int,
    max_memory: float | None,
    progress: bool | Callable[[int, float], None],
) -> VectorSolution:
    name = check.option(boundary, "boundary", equation.boundaries)
    _check_fields(equation, data, waves)
    if waves is not None and size is not None:
        raise ValueError("waves are used as given, so size cannot go with them")
    condition = VectorCondition(name, equation.kappa, equation)
    plan = VectorPlan(checked_domain(domain), condition, waves=waves, seed=check.seed(seed))
    check_source(owner(data), plan.domain)
    return cast(VectorSolution, fitted(data, plan, tol, size, regularization, max_memory, progress))
