"""The terms of the proved bound, which docs/fits.md derives."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from epw import _checks as check
from epw._checks import Array
from epw.geometry.domain import Domain, fibonacci
from epw.validation.certificate import fields
from epw.validation.certificate.series import (
    Enclosure,
    Series,
    Wave,
    dot,
    harmonic_sums,
    norm_bound,
    series_bound,
    wave_tail,
)
from epw.waves.expansion import SphericalExpansion
from epw.waves.plane import PlaneWaves
from epw.waves.source import PointSource

# These set only the cost, and how sharp the bound is.
NEGLIGIBLE = 2.0**-56  # a tail over the size of the sum's terms: less than their rounding
_SETUP_BITS = 2048  # the waves themselves cost little, so they get more than any series needs
_SPARE_BITS = 40  # for the rounding of up to a million terms, and then some
_BITS_A_DEGREE = 1.5  # what cancels in the powers of d₃ that make up P_ℓ
_PROBES = 8  # points that give the field's rough size
_EPS = 2.0**-52


class Terms(NamedTuple):
    """The first four bound the error. The margin is no part of the proof."""

    series: Enclosure
    wave_tail: Enclosure
    field_tail: Enclosure
    moved: Enclosure
    margin: Enclosure  # the usual rounding of a sum in doubles, which a user's samples include


def _exact(vector: Array) -> list[Enclosure]:
    return [arb(entry) for entry in vector.tolist()]


def _minus(first: list[Enclosure], second: list[Enclosure]) -> list[Enclosure]:
    return [a - b for a, b in zip(first, second, strict=True)]


def _on_the_quadric(stored: Array) -> list[Enclosure]:
    """A direction with d·d = 1 exactly, within rounding of the stored one."""
    along, across = _exact(stored.real), _exact(stored.imag)
    lean = dot(along, across) / dot(along, along)
    across = _minus(across, [lean * entry for entry in along])
    stretch = ((1 + dot(across, across)) / dot(along, along)).sqrt()
    return [acb(stretch * a, b) for a, b in zip(along, across, strict=True)]


def _true_waves(
    waves: PlaneWaves, coefficients: Array, ball: Domain, kappa: Enclosure
) -> tuple[list[Wave], Enclosure, Enclosure]:
    """Solutions for κ about the ball's centre, the sum of their peaks, and how far they moved."""
    shift = _minus(_exact(ball.center), _exact(waves.center))
    found, size, moved = [], arb(0), arb(0)
    for p in np.flatnonzero(coefficients):
        stored = [acb(waves.kappa) * acb(entry) for entry in waves.directions[p].tolist()]
        exponent = acb(complex(waves.log_scales[p])) + 1j * dot(stored, shift)
        weight = acb(complex(coefficients[p])) * exponent.exp()
        direction = _on_the_quadric(waves.directions[p])
        decay = norm_bound(entry.imag for entry in direction)
        found.append(Wave(weight, direction, decay + (1 + decay * decay).sqrt()))
        peak = weight.abs_upper() * (kappa * ball.radius * decay).exp()
        step = norm_bound(_minus(stored, [kappa * entry for entry in direction]))
        size, moved = size + peak, moved + peak * (step * ball.radius).expm1()
    return found, size, moved


def _difference(first: Series, second: Series) -> Series:
    pairs = itertools.zip_longest(first, second)
    return [_minus(a, b) if a and b else a or [-entry for entry in b] for a, b in pairs]


def _working_bits(waves: list[Wave], degree: int, goal: Enclosure) -> int:
    excess = sum((wave.weight.abs_upper() for wave in waves), goal) / goal
    cancelled = float(excess.log()) / math.log(2) if goal > 0 else 0
    return int(_SPARE_BITS + max(cancelled, -math.log2(NEGLIGIBLE)) + _BITS_A_DEGREE * degree)


def error_terms(
    stored: PlaneWaves, coefficients: Array, ball: Domain, field: PointSource | SphericalExpansion
) -> Terms:
    """For Σ_p coefficients[p] · stored[p] against one field."""
    with ctx.workprec(_SETUP_BITS):
        kappa, center = arb(field.kappa.real), _exact(ball.center)
        reach = (kappa * ball.radius).upper()
        waves, size, moved = _true_waves(stored, coefficients, ball, kappa)
        probes = field(ball.center + ball.radius / 2 * fibonacci(_PROBES))
        level = check.real(np.abs(probes).max(), "the size of the field")
        goal, margin = NEGLIGIBLE * (size + level), _EPS * (size + math.sqrt(len(stored)) * level)
        known, field_tail = [], arb(0)
        if isinstance(field, SphericalExpansion):
            known = fields.expansion_series(field)
        if known and ball.center.any():  # unlike spherical waves, plane waves are easy to move
            parts, field_tail = fields.expansion_waves(
                known, reach + kappa * norm_bound(center), goal
            )
            for part in parts:
                phase = (acb(0, kappa) * dot(part.direction, center)).exp()
                waves.append(part._replace(weight=-part.weight * phase))
            known = []
        # A source's tail starts beyond the reach, as does that of any wave with a weight.
        plain = fields.least_degree([Wave(arb(1), [], arb(1))], reach, arb(NEGLIGIBLE))
        degree = max(plain, fields.least_degree(waves, reach, goal))
    with ctx.workprec(_working_bits(waves, degree, goal)):
        if isinstance(field, PointSource):
            offset = _minus(_exact(field.position), center)
            known, field_tail = fields.source_series(offset, kappa, reach, degree, goal)
        factors = [4 * arb.pi() * acb(0, 1) ** ell for ell in range(degree + 1)]
        error = _difference(harmonic_sums(waves, factors), known)
        tail = wave_tail(waves, reach, degree)
        return Terms(series_bound(error, reach), tail, field_tail, moved, margin)


def rounded_up(terms: Terms) -> float:
    """A double that is no less than the sum; inf if there is none."""
    with ctx.workprec(_SETUP_BITS):
        total = sum(terms, arb(0)).upper()
    if not total.is_finite():
        return math.inf
    bound = float(total)
    return bound if arb(bound) >= total else math.nextafter(bound, math.inf)
