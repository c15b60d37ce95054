"""The fields that can be certified, in ball arithmetic: as series, or as plane waves."""

import bisect
from collections.abc import Iterator

from flint import acb, acb_poly, arb

from epw.validation.certificate.series import (
    Enclosure,
    Series,
    Wave,
    bessel,
    dot,
    geometric_sum,
    harmonic_sums,
    majorant,
    polar_factors,
    wave_tail,
)
from epw.waves.expansion import SphericalExpansion

MAX_DEGREE = 400  # there a thousand waves take minutes


def least_degree(waves: list[Wave], reach: Enclosure, goal: Enclosure) -> int:
    """The first degree beyond which the waves' terms sum to less than the goal."""
    degrees = range(MAX_DEGREE + 1)
    degree = bisect.bisect_left(degrees, True, key=lambda n: wave_tail(waves, reach, n) <= goal)
    if degree > MAX_DEGREE:
        raise ValueError(
            f"only series up to degree {MAX_DEGREE} can be certified, and this one needs more: the "
            "ball is too many wavelengths wide or too far from an expansion's origin, or a wave "
            "is too steep"
        )
    return degree


def _hankels(x: Enclosure) -> Iterator[Enclosure]:
    """h_0(x), h_1(x) and so on."""
    below = acb(0, x).exp() / x
    current, ell = -1j * below, 0
    while True:
        yield current
        below, current, ell = current, (2 * ell + 1) / x * current - below, ell + 1


def source_series(
    offset: list[Enclosure], kappa: Enclosure, reach: Enclosure, degree: int, goal: Enclosure
) -> tuple[Series, Enclosure]:
    """A point source up to a degree above the reach, and a bound on the rest for κ|y| ≤ reach."""
    distance = dot(offset, offset).sqrt()
    hankels, tail = _hankels(kappa * distance), arb(0)
    towards = Wave(acb(0, kappa), [acb(x / distance) for x in offset], arb(1))
    series = harmonic_sums([towards], [next(hankels) for _ in range(degree + 1)])
    ell = degree + 1
    while True:
        size = kappa / (4 * arb.pi()) * next(hankels).abs_upper()
        ratio = (reach / (kappa * distance)).max(2.5 * reach / (2 * ell - 1))
        rest = geometric_sum(size * majorant(ell, reach), ratio)
        # From reach² on, the majorant is within 30% of the term, so going on would gain little.
        if rest <= goal or ell > reach * reach:
            return series, tail + rest
        tail += size * (2 * ell + 1) * bessel(ell, reach)
        ell += 1


def expansion_series(field: SphericalExpansion) -> Series:
    """An expansion about its own origin: its coefficients times β_ℓ."""
    kappa, series = arb(field.kappa), []
    for ell in range(field.max_degree + 1):
        this, above = bessel(ell, kappa), bessel(ell + 1, kappa)
        square = (1 + ell / kappa**2) * this * this + above * (above - (2 * ell + 2) / kappa * this)
        row, beta = field.coefficients[ell**2 : (ell + 1) ** 2].tolist(), square.rsqrt()
        series.append([beta * acb(entry) for entry in row])
    return series


def _herglotz_waves(series: Series, exactness: int) -> list[Wave]:
    """The series as an integral of real plane waves, by a rule that is exact to this degree."""
    top, waves = len(series) - 1, []
    density = dict.fromkeys(range(-top, top + 1), acb_poly([]))  # of each order, in d₃
    for ell, row in enumerate(series):
        polars, factor = list(polar_factors(ell)), 1 / (4 * arb.pi() * acb(0, 1) ** ell)
        for m in range(-ell, ell + 1):
            density[m] = density[m] + acb_poly(polars[abs(m)]) * (factor * row[ell + m])
    rings, count = exactness // 2 + 1, exactness + 1
    turns = [(arb(2 * step) / count).sin_cos_pi() for step in range(count)]
    for ring in range(rings):
        z, weight = arb.legendre_p_root(rings, ring, weight=True)
        radius, area = (1 - z * z).sqrt(), weight * 2 * arb.pi() / count
        positive = acb_poly([density[m](z) for m in range(top + 1)])
        negative = acb_poly([0] + [density[-m](z) for m in range(1, top + 1)])
        for sine, cosine in turns:
            x, y = radius * cosine, radius * sine
            value = positive(acb(-x, -y)) + negative(acb(x, -y))
            waves.append(Wave(area * value, [acb(x), acb(y), acb(z)], arb(1)))
    return waves


def expansion_waves(
    series: Series, reach: Enclosure, goal: Enclosure
) -> tuple[list[Wave], Enclosure]:
    """Plane waves whose sum is the series, and a bound on what they miss for κ|x| ≤ reach.

    With a rule exact to the series' degree plus n, the waves' terms up to degree n sum to the
    series itself, if n is at least its degree. So they miss it by their tail.
    """
    top = len(series) - 1
    size = sum(entry.abs_upper() for row in series for entry in row)  # about that of the weights
    degree = max(top, least_degree([Wave(size, [], arb(1))], reach, goal))
    waves = _herglotz_waves(series, top + degree)
    return waves, wave_tail(waves, reach, degree)
