"""The one comparison of a fast function with its twin, for the audit and the property tests."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import epw
from epw._warnings import AccuracyWarning, quiet
from epw.validation.claims.common import context

EPS = float(np.finfo(float).eps)
DIGITS = 20
mp = context(DIGITS)
Arguments = dict[str, Any]  # in the order of the call; the keys name what they are
Function = Callable[..., Any]
_KEYWORDS = ("failure", "weight_exponent", "approximate")
_ROUNDINGS = 4  # of an ill-conditioned argument, such as κ|x|, before it is used
_TINY, _HUGE = float(np.finfo(float).tiny), float(np.finfo(float).max)


def call(function: Function, arguments: Arguments, **more: Any) -> Any:
    positional = [value for key, value in arguments.items() if key not in _KEYWORDS]
    return function(*positional, **{k: v for k, v in arguments.items() if k in _KEYWORDS}, **more)


@dataclass(frozen=True)
class Subject:
    """A fast function and what it is held to."""

    name: str
    twin: Function
    inputs: Function  # of a `Scope`; see `epw.validation.inputs`
    envelope: Function | None = None  # the local size, which stays away from 0 at a zero
    has_log: bool = True
    warns: bool = True  # outside the double range
    conditioned: tuple[str, ...] = ()  # the arguments whose rounding the function can amplify
    template: str = ""  # the call as Python, where it is not simply epw.name(arguments)
    peers: dict[str, Function] = field(default_factory=dict)

    def source(self, arguments: Arguments, log: bool = False) -> str:
        """The call, as text that can be pasted into Python. It is also what is run."""
        name = ("log_" if log else "") + self.name
        if self.template:
            return self.template.format(name=name, **{k: repr(v) for k, v in arguments.items()})
        listed = (f"{k}={v!r}" if k in _KEYWORDS else repr(v) for k, v in arguments.items())
        return f"epw.{'special.' * (name in epw.special.__all__)}{name}({', '.join(listed)})"


@dataclass(frozen=True)
class Sample:
    """One function at one input. The error and the bound are relative."""

    source: str
    degree: int
    kappa: float | None
    error: float
    bound: float
    condition: float | None = None  # given where the bound had to allow for it

    @property
    def excess(self) -> float:
        """The error over the bound; inf for a NaN."""
        return self.error / self.bound if self.error >= 0 else math.inf


def _vector(value: Any) -> list[Any]:
    return [mp.convert(entry) for entry in np.array(value, object).ravel()]


def _nudges(value: Any) -> Iterator[Any]:
    """The value with one entry at a time larger by a relative 2⁻⁴⁰."""
    for index, entry in enumerate(np.ravel(value).tolist()):
        nudged = entry * (1 + 2.0**-40)
        yield (*value[:index], nudged, *value[index + 1 :]) if np.ndim(value) else nudged


class Comparison:
    """A subject at one input, with the reference value worked out once."""

    def __init__(self, subject: Subject, arguments: Arguments) -> None:
        self.subject, self.arguments = subject, arguments
        self.degree: int = arguments.get("ell") or arguments.get("max_degree") or 0
        self.bound = 1e-14 * (10 + self.degree)
        self.exact = _vector(call(subject.twin, arguments, digits=DIGITS))
        self.size = mp.norm(self.exact)
        self.fits = self.size == 0 or _TINY <= self.size <= _HUGE

    @cached_property
    def _envelope(self) -> Any:
        envelope = self.subject.envelope
        return max(self.size, mp.convert(call(envelope, self.arguments)) if envelope else 0)

    def _distance(self, values: list[Any]) -> Any:
        return mp.norm([a - b for a, b in zip(values, self.exact, strict=True)])

    def _error(self, values: list[Any]) -> float:
        if not all(map(mp.isfinite, values)):
            return math.nan
        distance = self._distance(values)
        # The envelope costs further reference values, and matters only near a zero.
        scale = self.size if distance <= self.size * self.bound / 30 else self._envelope
        return float(distance / scale) if scale else math.inf if distance else 0.0

    @cached_property
    def _condition(self) -> float:
        changes = (
            self._distance(
                _vector(call(self.subject.twin, self.arguments | {key: nudged}, digits=DIGITS))
            )
            for key in self.subject.conditioned
            for nudged in _nudges(self.arguments[key])
        )
        return float(mp.fsum(changes) * 2**40 / self._envelope)

    def _sample(self, source: str, error: float, bound: float, conditioned: bool = True) -> Sample:
        condition = None
        if conditioned and self.subject.conditioned and bound < error < math.inf:
            condition = self._condition
            bound += _ROUNDINGS * EPS * condition
        return Sample(source, self.degree, self.arguments.get("kappa"), error, bound, condition)

    def _run(self, log: bool) -> tuple[str, Any, str]:
        source = self.subject.source(self.arguments, log)
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                value = eval(source, {"epw": epw})  # our own text, so that it is sure to paste
            except (ValueError, ArithmeticError):
                value = math.nan
        if any(not issubclass(warning.category, AccuracyWarning) for warning in caught):
            value = math.nan  # a warning of NumPy's has leaked
        return source, np.resize(value, len(self.exact)), " ".join(str(w.message) for w in caught)

    def value(self) -> Sample:
        """The plain form. Outside the double range it must give inf or 0, and say so."""
        source, found, warning = self._run(log=False)
        with np.errstate(over="ignore"):
            size = np.abs(found).max()
        announced = "log_" in warning or not self.subject.warns
        if not self.fits and announced and (size < _TINY if self.size < 1 else size == math.inf):
            return self._sample(source, 0.0, self.bound)
        return self._sample(source, self._error(_vector(found.tolist())), self.bound)

    def logarithm(self) -> Sample:
        """The `log_` form, whose absolute error is the value's relative one."""
        source, (found,), _ = self._run(log=True)
        rounding = EPS * abs(found.real) if np.isfinite(found) else 0
        value = 0 if found.real == -math.inf else mp.exp(complex(found))
        return self._sample(source, self._error([mp.convert(value)]), self.bound + rounding)

    @quiet
    def peer(self, name: str) -> Sample:
        with warnings.catch_warnings(action="ignore"):
            try:
                found = complex(call(self.subject.peers[name], self.arguments))
            except (ArithmeticError, ValueError):
                found = complex(math.nan)
        return self._sample(name, self._error([mp.convert(found)]), self.bound, conditioned=False)
