"""One fit of a given size, and the checks that give its error."""

import functools
from collections.abc import Callable

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import quiet
from epw.geometry.domain import Rule
from epw.solver.conditions import Data
from epw.solver.dense import DenseSystem, column_peaks
from epw.solver.least_squares import Progress
from epw.solver.plan import Plan
from epw.solver.solution import Solution
from epw.solver.symmetric import SymmetricSystem
from epw.waves.field import Field

RESOLUTION = 0.01  # the radius of the smallest spot that a survey is sure to see, in diameters
_FAR = 30  # radii from the origin, beyond which rounded points are no longer exact copies
_NEAR = 0.1  # radii from the boundary, within which a source has a narrow peak there


class Attempt:
    """A fit of `size` waves. Its error counts the points checked so far, so `survey` can raise it.

    `worst` is the point of the largest misfit, and `first_error` the error before a survey.
    """

    @quiet
    def __init__(
        self, data: Data, plan: Plan, size: int, epsilon: float, progress: Progress
    ) -> None:
        self._data, self._plan, self._geometry = data, plan, plan.shape(size)
        self._system, checks = plan.system(size)
        self._traces: Callable[[Array, Rule], Array] = self._system.traces
        condition, rule = plan.condition, self._system.rule
        values = condition.sample(data, rule)
        self._shape, values = values.shape[1:], values.reshape(len(rule), -1)
        expected, count = self._sample(checks), values.shape[1]
        require_memory(plan.memory(size, count), f"a fit of {count} targets with {size} waves")
        probes = plan.probes()
        if condition.can_be_blind:
            values = np.hstack([values, condition.trace(probes, rule)])
        peaks = column_peaks(values)
        values = values / peaks  # so that no square of the data can overflow
        coefficients = self._solve(values, epsilon, progress)

        misfit = np.abs(self._traces(coefficients, rule) - values)
        squares = [np.einsum("s,sk,sk->k", rule.weights, a, a) for a in (misfit, np.abs(values))]
        self._residuals = np.sqrt(squares[0] / np.where(squares[1] > 0, squares[1], 1))[:count]
        self._coefficients, of_probes = np.hsplit(coefficients * peaks, [count])
        self._misfits, self._peaks = np.zeros((2, count))
        self.worst, self.surveyed = checks.points[0], False
        self._compare(checks, self._traces(self._coefficients, checks), expected)
        self.first_error, self._inside, self.resonance_error = self.error, 0.0, 0.0
        if condition.can_be_blind:
            own, fitted = map(self._system.combination, (self._coefficients, of_probes))
            self._inside, self.resonance_error = probes.errors_inside(
                own, fitted, misfit.max(axis=0), peaks
            )

    def _solve(self, values: Array, epsilon: float, progress: Progress) -> Array:
        system, domain = self._system, self._plan.domain
        if self._plan.solver == "svd":
            return system.solve_by_svd(values, epsilon)[0]
        coefficients = system.solve(values, epsilon, progress)
        if isinstance(system, SymmetricSystem) and np.abs(domain.center).max() > (
            _FAR * domain.radius
        ):
            self._traces = functools.partial(DenseSystem.traces, system)
            missed = values - self._traces(coefficients, system.rule)
            coefficients += system.solve(missed, epsilon, progress)
        return coefficients

    def _sample(self, rule: Rule) -> Array:
        values = self._plan.condition.sample(self._data, rule)
        allowed = f"of shape (n, *{self._shape}) on every call"
        check.require(values.shape[1:] == self._shape, "data", values.shape, allowed)
        return values.reshape(len(rule), -1)

    def _compare(self, rule: Rule, found: Array, expected: Array) -> None:
        misfits = np.abs(found - expected)
        if not (np.isfinite(self._coefficients).all() and np.isfinite(misfits).all()):
            raise ValueError("the fit overflows double precision; scale the data or the waves")
        self._peaks = np.maximum(self._peaks, np.abs(expected).max(axis=0))
        relative = (misfits / column_peaks(self._peaks[None])).max(axis=1)
        if relative.max() > self.error:
            self.worst = rule.points[relative.argmax()]
        self._misfits = np.maximum(self._misfits, misfits.max(axis=0))

    @quiet
    def survey(self) -> None:
        """Look, once, for features of the data that lie between the points used so far."""
        data, shape, spread = self._data, self._geometry, self._plan.condition.spread
        if self.surveyed:
            return
        self.surveyed = True
        if not isinstance(data, Field):
            rule = spread(shape.fine_rule(0.9 * RESOLUTION * shape.diameter))
            self._compare(rule, self._traces(self._coefficients, rule), self._sample(rule))
        elif data.position is not None:  # no other field of ours can have a narrow peak
            offset = data.position - shape.center
            if shape.excess(offset) < _NEAR * shape.radius:
                foot = spread(shape.foot(offset))
                found = DenseSystem.traces(self._system, self._coefficients, foot)
                self._compare(foot, found, self._sample(foot))

    @property
    def size(self) -> int:
        return len(self._system.waves)

    @property
    def errors(self) -> Array:
        return self._misfits / column_peaks(self._peaks[None])

    @property
    def error(self) -> float:
        return float(self.errors.max())

    def solution(self) -> Solution:
        return self._plan.solution(
            self._system.waves,
            self._coefficients.reshape(-1, *self._shape),
            residuals=self._residuals,
            errors=self.errors,
            resonance_error=self.resonance_error,
            interior_error=max(self.error, self._inside, self.resonance_error),
        )
