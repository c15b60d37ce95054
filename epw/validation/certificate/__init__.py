"""`certify`: what it takes. The modules beside this one need python-flint, so they load late."""

import math
from fractions import Fraction

import numpy as np

from epw import _checks as check
from epw._extras import optional
from epw.geometry.ball import Ball
from epw.geometry.domain import Domain
from epw.solver.solution import Solution
from epw.waves.expansion import SphericalExpansion
from epw.waves.source import PointSource

_SCOPE = (
    "a scalar fit on an epw.Ball can be certified, against an epw.PointSource outside the ball or "
    "an epw.SphericalExpansion, with the fit's real kappa"
)
_SAME_KAPPA = 1e-15  # as for `fit`; the bound allows for the difference


def refusal(cause: str) -> str:
    return f"{cause}: only {_SCOPE}"


def require_certifiable(domain: Domain, field: PointSource | SphericalExpansion) -> None:
    """The checks that need no fit. Types must be exact: a subclass may have other values."""
    if type(field) not in (PointSource, SphericalExpansion):
        raise TypeError(refusal(f"the field is of the type {type(field).__name__}"))
    if type(domain) is not Ball:
        raise ValueError(refusal(f"the domain is a {type(domain).__name__}"))
    if field.position is not None:
        pairs = zip(field.position.tolist(), domain.center.tolist(), strict=True)
        if sum((Fraction(a) - Fraction(b)) ** 2 for a, b in pairs) <= Fraction(domain.radius) ** 2:
            raise ValueError(refusal(f"the source is inside or on {domain!r}"))
    optional("flint", "certify")


def certify(solution: Solution, field: PointSource | SphericalExpansion) -> float:
    """A proved upper bound on max |solution − field| over the solution's closed ball.

    `solution` is a scalar fit on a `Ball`, under any condition or to samples. `field` is a
    `PointSource` outside the ball, or a `SphericalExpansion`. With k targets, the expansion has k
    rows, and the bound holds for each. It is absolute, unlike `Solution.error`, and holds at a
    resonance too. It needs the extra `certify`.

    The bound is for the exact sum of the waves and the exact field, with every stored number taken
    at its binary value. A call such as `solution(points)` adds its own rounding. The bound has a
    margin for that, which is observed to be enough, but not proved. docs/fits.md has the argument.

    >>> import epw
    >>> source = epw.PointSource((3, 0, 1), kappa=2)
    >>> solution = epw.fit(source, kappa=2, size=300)
    >>> bool(abs(solution((1, 0, 0)) - source((1, 0, 0))) < certify(solution, source) < 1e-4)
    True
    """
    if type(solution) is not Solution:
        raise TypeError(refusal(f"the solution is of the type {type(solution).__name__}"))
    require_certifiable(solution.domain, field)
    kappa = solution.waves.kappa
    if field.kappa.imag or not math.isclose(field.kappa.real, kappa.real, rel_tol=_SAME_KAPPA):
        raise ValueError(refusal(f"the field has kappa={field.kappa}, and the fit kappa={kappa}"))
    coefficients = check.complexes(solution.coefficients, "the solution's coefficients")
    columns, targets = coefficients.reshape(len(solution.waves), -1).T, [field]
    if isinstance(field, SphericalExpansion):
        rows = np.atleast_2d(field.coefficients)
        targets = [SphericalExpansion(row, field.kappa) for row in rows]
    if len(columns) != len(targets):
        raise ValueError(
            f"the fit has {len(columns)} targets, and the field {len(targets)}: several targets "
            "can be certified against an epw.SphericalExpansion with a row for each"
        )
    from epw.validation.certificate.bound import error_terms, rounded_up

    return max(
        rounded_up(error_terms(solution.waves, column, solution.domain, target))
        for column, target in zip(columns, targets, strict=True)
    )
