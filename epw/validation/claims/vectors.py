"""Beyond the thesis: Maxwell and elastic waves. docs/vector-waves.md has the statements."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import epw
from epw import reference
from epw._checks import Array
from epw.validation.claims.common import (
    DOUBLE,
    NODE,
    Evidence,
    ball_rule,
    claim,
    context,
    deviation,
    to_digits,
    worst,
)
from epw.vector.equations import curl_of

_POINT, _SOURCE, _VECTOR = (0.25, -0.125, 0.375), (1.5, 0.5, -1.0), (0.5, 0.25j, -1 + 0.75j)
_STEP, _DIFFERENCES = 1e-3, 1e-9  # in radians; what differences of fourth order then reach


def _modes(kind: str, top: int) -> tuple[Array, Array]:
    ell, m = epw.modes(top)
    return ell[kind != "L" :], m[kind != "L" :]


def _source(kappa: float, kappa_p: float | None) -> list[Any]:
    """(G_s + ∇∇(G_s − G_p)/κ²) vector, by mpmath's differences."""
    ctx, units = context(20), np.eye(3, dtype=int)

    def green(k: float, *x: Any) -> Any:
        return ctx.expj(k * ctx.norm(x)) / (4 * ctx.pi * ctx.norm(x))

    def difference(*x: Any) -> Any:
        return green(kappa, *x) - (green(kappa_p, *x) if kappa_p else 0)

    x = np.subtract(_POINT, _SOURCE).tolist()
    return [
        green(kappa, *x) * own
        + ctx.fdot([ctx.diff(difference, x, (row + unit).tolist()) for unit in units], _VECTOR)
        / kappa**2
        for own, row in zip(_VECTOR, units, strict=True)
    ]


@claim("Ours V1", "300 waves, 2 sources")
def vector_equations(digits: int, kappa: float) -> Evidence:
    """The vector plane waves solve Maxwell's and Navier's equations, and the dipole and the point
    force are the derivatives of e^(iκr)/4πr that define them.
    """
    errors, kappa_p = [], 0.375 * kappa
    for waves in (epw.maxwell.waves(kappa, 120), epw.elastic.waves(kappa_p, kappa, 180)):
        k, gradients = 1j * waves.kappas[:, None] * waves.directions, waves.gradient(_POINT)
        values, divergences = waves(_POINT), np.einsum("pii->p", gradients)[:, None]
        left = np.cross(k, curl_of(gradients)) / kappa**2 - k * divergences / kappa_p**2 - values
        sizes = np.abs(values).max(axis=1) * np.abs(k / kappa_p).max(axis=1) ** 2
        errors.append((np.abs(left).max(axis=1) / sizes).max())
    sources = (
        (epw.maxwell.Dipole(_SOURCE, _VECTOR, kappa), None),
        (epw.elastic.PointForce(_SOURCE, _VECTOR, kappa_p, kappa), kappa_p),
    )
    errors += [deviation(field(_POINT), _source(kappa, own)) for field, own in sources]
    return Evidence(worst(errors), DOUBLE)


def _gradient(field: Callable[[Array], Array], points: Array, step: float) -> Array:
    weights = {1: 8, -1: -8, 2: -1, -2: 1}
    slopes = [sum(w * field(points + k * step * e) for k, w in weights.items()) for e in np.eye(3)]
    return np.stack(slopes, axis=-1) / (12 * step)


@claim("Ours V2", "quadrature, ℓ ≤ 2", kappas=(0.5, 20))
def vector_basis(digits: int, kappa: float) -> Evidence:
    """The waves L, M and N have the norm 1, and are orthogonal but for L and N of one mode. Also
    curl M = κN before they are normalised. The gradients are differences of the values.
    """
    (points, weights), jets = ball_rule(6, kappa), {}
    for kind in "LMN":
        field = partial(epw.vector_spherical_wave, kind, *_modes(kind, 2), kappa=kappa)
        gradients = _gradient(field, points[:, None], _STEP / kappa) / kappa
        jets[kind] = np.concatenate([field(points[:, None])[..., None], gradients], axis=-1)
    errors = []
    for kinds in ("LM", "MN"):
        both = np.concatenate([jets[kind] for kind in kinds], axis=1)
        gram = np.einsum("s,saij,sbij->ab", weights, both, both.conj(), optimize=True)
        errors.append(deviation(gram, np.eye(len(gram))))
    of_m, of_n = (jets[k] / epw.vector_beta(k, _modes(k, 2)[0], kappa)[:, None, None] for k in "MN")
    errors.append(deviation(curl_of(of_m[..., 1:]), of_n[..., 0]))
    return Evidence(worst(errors), _DIFFERENCES)


@claim("Ours V3", "mpmath")
def vector_jacobi_anger(digits: int, kappa: float) -> Evidence:
    """A vector wave with a complex direction equals its series in the waves L, M and N."""
    node, x = (*NODE, kappa), np.divide(_POINT, 2 ** np.ceil(np.log2(max(kappa, 1))))
    identity = reference.vector_jacobi_anger(node, _VECTOR, x, kappa, digits=digits)
    series = sum(
        epw.vector_modal_coefficient(kind, *_modes(kind, 20), node, kappa)
        @ _VECTOR
        @ epw.vector_spherical_wave(kind, *_modes(kind, 20), x, kappa)
        for kind in "LMN"
    )
    return to_digits([identity.error], digits, [deviation(series, identity.left)])


@claim("Ours V4", "best fits, ℓ ≤ 8", kappas=(1, 6))
def vector_coefficient_bound(digits: int, kappa: float) -> Evidence:
    """No fit of L, M or N by propagative waves has smaller coefficients than the bound allows.

    From the other side, the least norm must be within 2% of β√(k/4π), for k polarisations.
    """
    ratios, scalar = [], epw.propagative_waves(kappa, 400)
    shear = epw.maxwell.polarized(scalar).polarizations
    for kinds, vectors in (("L", scalar.directions), ("MN", shear)):
        nodes = scalar.nodes.repeat(len(kinds), axis=0)[:, None]
        blocks = [epw.vector_modal_coefficient(k, *_modes(k, 10), nodes, kappa) for k in kinds]
        matrix = np.einsum("pni,pi->np", np.hstack(blocks), vectors) / np.sqrt(len(vectors))
        # Modes beyond these are left free, which can only lower the least norm.
        ell = np.concatenate([_modes(k, 10)[0] for k in kinds])
        beta = np.concatenate([epw.vector_beta(k, _modes(k, 10)[0], kappa) for k in kinds])
        least = np.linalg.norm(np.linalg.pinv(beta[:, None] * matrix), axis=0)[ell <= 8]  # over β
        ratios += [*(1 / (2 * np.sqrt(np.pi * (2 * ell[ell <= 8] + 1))) / least)]
        ratios += [*np.abs(least / np.sqrt(len(kinds) / (4 * np.pi)) - 1) / 0.02]
    return Evidence(worst(ratios), 1 + 1e-9)


def frame_weight(kind: str, ell: Array, x: Array) -> Array:
    """q_W of V5, which stands where the scalar τ has P_ℓ(x)."""
    from scipy.special import eval_legendre

    if kind == "M":
        return (ell * eval_legendre(ell, x) + eval_legendre(ell - 1, x) / x) / (ell + 1)
    return eval_legendre(ell, x) / x


def _frame_deviation(kinds: str, z: float, kappa: float) -> float:
    """How far the frame operator of the waves with one z is from its stated diagonal, for ℓ ≤ 3."""
    nodes, weights = epw.HerglotzTransform(kappa, 4).rule()  # a polarisation adds one degree
    nodes, weights = (own[nodes[:, 3] == nodes[0, 3]] for own in (nodes, weights))
    nodes[:, 3], x = 2 * kappa * (z - 1), np.array(2 * z**2 - 1)
    scalar = epw.PlaneWaves(epw.direction(nodes, kappa), kappa)
    vectors = epw.maxwell.polarized(scalar).polarizations
    if kinds == "L":
        vectors = scalar.directions / np.sqrt(x)
    nodes, columns = nodes.repeat(len(kinds), axis=0)[:, None], []
    for kind in kinds:
        ell, m = _modes(kind, 3)
        sizes = 4 * np.pi * np.sqrt(2 * np.pi * frame_weight(kind, ell, x))
        found = np.einsum(
            "pni,pi->pn", epw.vector_modal_coefficient(kind, ell, m, nodes, kappa), vectors
        )
        columns.append(found * epw.vector_beta(kind, ell, kappa) / sizes)
    matrix, weights = np.hstack(columns), weights.repeat(len(kinds)) * 8 * np.pi**2 / weights.sum()
    return deviation(matrix.conj().T * weights @ matrix, np.eye(matrix.shape[1]))


@claim("Ours V5", "quadrature, ℓ ≤ 30", kappas=(0.5, 20))
def vector_frame(digits: int, kappa: float) -> Evidence:
    """The frame operator of the vector waves is diagonal in M, N and L, with the stated factors.

    That is seen for ℓ ≤ 3, at three values of z. Up to ℓ = 30 and for s = ½ and 1, the factors lie
    between ⅓ of the least and 5/3 of the largest scalar one of the neighbouring degrees.
    """
    from scipy.special import roots_genlaguerre

    errors = [_frame_deviation(kinds, z, kappa) for kinds in ("L", "MN") for z in (1, 1.25, 5)]
    ell = np.arange(1, 31)
    for s, kind in itertools.product((0.5, 1), "LMN"):
        zeta, weights = roots_genlaguerre(80, s)  # exact for P_ℓ; the bounds leave room for the 1/x
        x = 2 * (1 + zeta / (2 * kappa)) ** 2 - 1
        integrals = frame_weight(kind, ell[:, None], x) @ weights
        found = 2 * np.pi * integrals * (4 * np.pi / epw.vector_beta(kind, ell, kappa)) ** 2
        scalar = np.abs(epw.tau(ell + np.array([[-1], [0], [1]]), kappa, weight_exponent=s)) ** 2
        errors += [*(scalar.min(0) / 3 / found - 1), *(found / (5 / 3 * scalar.max(0)) - 1)]
    return Evidence(worst(errors), DOUBLE)
