"""The five strategies of Definition 6.4, and the sets of waves that they give."""

import math

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import quiet
from epw.geometry.ball import checked_domain
from epw.geometry.domain import Domain, Rule, shape_of
from epw.geometry.extremal import extremal_points, square_degree
from epw.sampling.distribution import Distribution
from epw.waves.directions import direction
from epw.waves.plane import PlaneWaves, decay

STRATEGIES = ("deterministic", "random", "sobol", "extremal-random", "extremal-sobol")
NORMALIZATIONS = ("max", "christoffel")
WAVES_A_MODE = 5.5  # P/L², from `python -m benchmarks tuning`


def degree_for(size: float) -> float:
    """The L for which a set of this size fits best, before rounding."""
    return math.sqrt(size / WAVES_A_MODE)


def _uniform(kind: str, size: int, dimension: int, seed: int) -> Array:
    """Points in the unit cube."""
    if kind == "deterministic":
        count = math.isqrt(math.isqrt(size - 1)) + 1
        return (np.indices((count,) * 4).reshape(4, -1).T + 0.5) / count
    rng = np.random.default_rng(seed)
    if kind == "random":
        return rng.random((size, dimension))
    from scipy.stats import qmc

    # Cutting a power of two gives the same points as asking for `size`, without the warning.
    return qmc.Sobol(dimension, rng=rng).random_base2((size - 1).bit_length())[:size]


def sample_nodes(
    law: Distribution, size: int, strategy: str, seed: int, extremal: Rule | None = None
) -> Array:
    if not strategy.startswith("extremal"):
        u = _uniform(strategy, size, 4, seed)
        polar, azimuth = np.arccos(1 - 2 * u[:, 0]), 2 * np.pi * u[:, 1]
    else:
        x, y, z = (extremal or extremal_points(square_degree(size))).normals.T
        u = _uniform(strategy.removeprefix("extremal-"), len(x), 2, seed)
        polar, azimuth = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)
    return np.column_stack([polar, azimuth, 2 * np.pi * u[:, -2], law.quantile(u[:, -1])])


def peaking_at_one(directions: Array, kappa: complex, domain: Domain) -> Array:
    """The logarithms of the scales that give each wave the largest modulus 1 on the domain."""
    return -abs(kappa) * shape_of(domain).support(-decay(directions, kappa))


@quiet
def evanescent_waves(
    kappa: complex,
    size: int,
    max_degree: int | None = None,
    *,
    strategy: str = "sobol",
    normalization: str = "max",
    seed: int = 0,
    domain: Domain | None = None,
    approximate: bool = True,
    weight_exponent: float = 0.5,
    extremal: Rule | None = None,
) -> PlaneWaves:
    """The set Φ_(L,P) of Section 6.1: P = `size` waves drawn for the modes up to L = `max_degree`.

    kappa
        It may be complex, with Im κ ≥ 0. The directions are then those for |κ|, and each wave has
        the same largest modulus on the domain as for |κ|.
    max_degree
        By default √(P/5.5), as in `fit`.
    strategy
        "random" or "sobol"; "deterministic", which rounds P up to a fourth power; or
        "extremal-random" or "extremal-sobol", which round it up to a square. These two compute
        extremal points, unless `extremal` holds that many.
    normalization
        "max" gives each wave the largest modulus 1 on the domain. "christoffel" is the thesis's
        √(μ_N/P), which costs digits from κ ≈ 16.
    domain
        The set is drawn for its enclosing ball; the unit ball by default.
    approximate
        Use the thesis's Υ̂_N and α_ℓ, which sample best, or else the exact ones. Only those allow
        another `weight_exponent`.

    >>> evanescent_waves(kappa=5, size=500, max_degree=10)
    <PlaneWaves: 500 waves, 500 evanescent, kappa=5.0>
    """
    kappa, size, domain = check.wavenumber(kappa), check.size(size), checked_domain(domain)
    check.option(strategy, "strategy", STRATEGIES)
    check.option(normalization, "normalization", NORMALIZATIONS)
    if extremal is not None:
        count = (square_degree(size) + 1) ** 2
        fits = isinstance(extremal, Rule) and len(extremal) == count and "extremal" in strategy
        check.require(
            fits, "extremal", extremal, f"a rule of {count} points, for an extremal strategy"
        )
    require_memory(1000 * size, f"a set of size={size}")
    max_degree = round(degree_for(size)) if max_degree is None else max_degree
    law = Distribution(abs(kappa) * domain.radius, max_degree, weight_exponent, approximate)
    nodes = sample_nodes(law, size, strategy, check.seed(seed), extremal)
    directions = direction(nodes, law.kappa)
    log_scales = peaking_at_one(directions, kappa, domain)
    if normalization == "christoffel":
        for_losses = log_scales - peaking_at_one(directions, abs(kappa), domain)
        log_scales = (law.christoffel(nodes[:, 3]) / len(nodes)).log() / 2 + for_losses
    return PlaneWaves(
        directions, kappa, log_scales=log_scales, center=domain.center, radius=domain.radius
    )
