"""Every fast function, with its twin, its inputs and its local envelope."""

from fractions import Fraction
from functools import partial
from typing import Any

from scipy.special import spherical_jn

from epw import reference
from epw.validation import inputs, peers
from epw.validation.comparison import Function, Subject, mp

_ROUGH: dict[str, Any] = {"digits": 5}  # enough for an envelope


def _bessel_envelope(ell: int, x: Any) -> Any:
    return mp.norm(list(reference.spherical_bessel([ell, ell + 1], x, **_ROUGH)))


def _outward(m: int) -> int:
    """The next order away from 0. It peaks where this one vanishes, and decays faster."""
    return m + (1 if m >= 0 else -1)


def _legendre_envelope(ell: int, m: int, w: Any) -> Any:
    if abs(m) == ell:
        return 0
    ratio = mp.sqrt((ell - abs(m)) * (ell + abs(m) + 1)) ** (-1 if m >= 0 else 1)
    values = reference.legendre(ell, [m, _outward(m)], w, **_ROUGH)
    return mp.norm([values[0], ratio * values[1]])


def _order_envelope(
    twin: Function, ell: int, m: int, d: Any, *arguments: Any, **options: Any
) -> Any:
    """For a harmonic of the direction d, whose next order has a further factor d₁ ± i d₂."""
    x, y, _ = map(mp.convert, d)
    gained, other = (abs(x + sign * (1 if m >= 0 else -1) * 1j * y) for sign in (1, -1))
    if abs(m) == ell or not gained:
        return abs(twin(ell, m, *arguments, **options, **_ROUGH))
    values = twin(ell, [m, _outward(m)], *arguments, **options, **_ROUGH)
    return mp.norm([values[0], mp.sqrt(other / gained) * values[1]])


def _harmonic_envelope(ell: int, m: int, d: Any) -> Any:
    return _order_envelope(reference.spherical_harmonic, ell, m, d, d)


def _node_envelope(
    twin: Function, ell: int, m: int, nodes: Any, kappa: float, **options: Any
) -> Any:
    conjugate = [mp.conj(entry) for entry in reference.direction(nodes, kappa)]
    return _order_envelope(twin, ell, m, conjugate, nodes, kappa, **options)


def _wave_envelope(ell: int, m: int, points: Any, kappa: float) -> Any:
    radius = mp.norm(points)
    angular = _harmonic_envelope(ell, m, [x / radius for x in points] if radius else (0, 0, 1))
    return angular * _bessel_envelope(ell, kappa * radius) * reference.beta(ell, kappa, **_ROUGH)


def _gradient(ell: int, m: int, points: Any, kappa: float, digits: int) -> list[Any]:
    """Central differences, with a step so small that they are right to all the digits."""
    exact, slopes = [Fraction(x) for x in points], []
    if ell > 1 and not any(exact):
        return [0, 0, 0]
    if abs(m) > 1 and not any(exact[:2]):
        return [0, 0, 0]
    step = Fraction(1, 10 ** (digits // 2 + 5)) * (max(map(abs, exact[:2])) or abs(exact[2]) or 1)
    for axis in range(3):
        ends = [[x + sign * step * (i == axis) for i, x in enumerate(exact)] for sign in (1, -1)]
        after, before = reference.spherical_wave(ell, m, ends, kappa, digits=2 * digits + 30)
        slopes.append(mp.fsub(after, before) * step.denominator / (2 * step.numerator))
    return slopes


def _gradient_envelope(ell: int, m: int, points: Any, kappa: float) -> Any:
    return kappa * _wave_envelope(ell, m, points, kappa) if ell + 1 < kappa * mp.norm(points) else 0


def _vector_wave_envelope(kind: str, ell: int, m: int, points: Any, kappa: float) -> Any:
    """The same over the scalar waves of which it is made."""
    degrees = [ell] if kind == "M" else [n for n in (ell - 1, ell + 1) if n >= 0]
    return reference.vector_beta(kind, ell, kappa, **_ROUGH) * mp.norm(
        [
            _wave_envelope(n, max(-n, min(m, n)), points, kappa)
            / reference.beta(n, kappa, **_ROUGH)
            for n in degrees
        ]
    )


def _vector_coefficient_envelope(kind: str, ell: int, m: int, nodes: Any, kappa: float) -> Any:
    degrees = [ell] if kind == "M" else [n for n in (ell - 1, ell + 1) if n >= 0]
    sizes = [
        reference.modal_coefficient(n, order, nodes, kappa, **_ROUGH)
        * reference.beta(n, kappa, **_ROUGH)
        for n in degrees
        for order in range(max(m - 1, -n), min(m + 1, n) + 1)
    ]
    return mp.norm(sizes) / reference.vector_beta(kind, ell, kappa, **_ROUGH)


def _face_integral(nodes: Any, other: Any, kappa: float, polygon: Any, digits: int) -> Any:
    test, trial = (
        [
            mp.fmul(kappa, entry, dps=2 * digits)
            for entry in reference.direction(node, kappa, digits=2 * digits)
        ]
        for node in (nodes, other)
    )
    return reference.face_integrals([test], [trial], polygon, digits=digits)[0, 0]


def _face_envelope(nodes: Any, other: Any, kappa: float, polygon: Any) -> Any:
    """The product of the two waves' norms."""
    return mp.sqrt(
        mp.fprod(abs(_face_integral(y, y, kappa, polygon, **_ROUGH)) for y in (nodes, other))
    )


def _wigner_d(ell: int, angles: Any, row: int, column: int, digits: int) -> Any:
    return reference.wigner_d_entry(ell, row - ell, column - ell, angles[0], digits=digits)


def _wigner_D(ell: int, angles: Any, row: int, column: int, digits: int) -> Any:
    phase = mp.expj((column - ell) * mp.mpf(angles[1]) + (row - ell) * mp.mpf(angles[2]))
    return phase * _wigner_d(ell, angles, row, column, digits)


def _wigner_envelope(ell: int, angles: Any, row: int, column: int) -> Any:
    m, n = row - ell, column - ell
    further = (_outward(m), n) if abs(m) >= abs(n) else (m, _outward(n))
    if max(map(abs, further)) > ell:
        return 0
    return mp.norm(
        [
            reference.wigner_d_entry(ell, *orders, angles[0], **_ROUGH)
            for orders in ((m, n), further)
        ]
    )


def _kernel_envelope(nodes: Any, other: Any, kappa: float, max_degree: int, **options: Any) -> Any:
    return 1 / mp.sqrt(
        mp.fprod(
            reference.christoffel([nodes[3], other[3]], kappa, max_degree, **options, **_ROUGH)
        )
    )


def _legendre_like(name: str, draws: Function, scipy: Function, printed: Function) -> Subject:
    return Subject(
        name,
        getattr(reference, name),
        draws,
        _legendre_envelope,
        peers={"scipy": scipy, "printed": printed},
    )


_ENTRY = "[{row}, {column}]"
_ALL = [
    Subject(
        "spherical_bessel",
        reference.spherical_bessel,
        inputs.bessel,
        _bessel_envelope,
        peers={"scipy": spherical_jn, "printed": peers.bessel},
    ),
    _legendre_like("ferrers", inputs.ferrers, peers.scipy_ferrers, peers.ferrers),
    _legendre_like("legendre", inputs.legendre, peers.scipy_legendre, peers.legendre),
    Subject(
        "spherical_harmonic",
        reference.spherical_harmonic,
        inputs.harmonic,
        _harmonic_envelope,
        peers={"scipy": peers.scipy_harmonic},
    ),
    Subject(
        "wigner_d",
        _wigner_d,
        inputs.wigner,
        _wigner_envelope,
        warns=False,
        template="epw.special.{name}({ell}, {angles}[0])" + _ENTRY,
        peers={"printed": peers.wigner_d},
    ),
    Subject(
        "wigner_D",
        _wigner_D,
        inputs.wigner,
        _wigner_envelope,
        has_log=False,
        warns=False,
        template="epw.special.{name}({ell}, {angles})" + _ENTRY,
    ),
    Subject("beta", reference.beta, inputs.beta, peers={"printed": peers.beta}),
    Subject("alpha", reference.alpha, inputs.weighted, peers={"printed": peers.alpha}),
    Subject(
        "tau",
        reference.tau,
        partial(inputs.weighted, may_approximate=False),
        peers={"printed": peers.tau},
    ),
    Subject(
        "tau_bounds", reference.tau_bounds, partial(inputs.sums, most=90, first=""), has_log=False
    ),
    Subject(
        "spherical_wave",
        reference.spherical_wave,
        inputs.wave,
        _wave_envelope,
        conditioned=("kappa",),
        peers={"scipy": peers.scipy_wave},
    ),
    Subject(
        "spherical_wave_gradient",
        _gradient,
        inputs.wave,
        _gradient_envelope,
        has_log=False,
        conditioned=("kappa",),
    ),
    Subject("vector_beta", reference.vector_beta, partial(inputs.vector, inputs.beta)),
    Subject(
        "vector_spherical_wave",
        reference.vector_spherical_wave,
        partial(inputs.vector, inputs.wave),
        _vector_wave_envelope,
        has_log=False,
        conditioned=("kappa",),
    ),
    Subject(
        "vector_modal_coefficient",
        reference.vector_modal_coefficient,
        partial(inputs.vector, inputs.modal),
        _vector_coefficient_envelope,
        has_log=False,
        conditioned=("nodes",),
    ),
    Subject(
        "direction", reference.direction, partial(inputs.plane, with_point=False), has_log=False
    ),
    Subject(
        "plane_wave",
        reference.plane_wave,
        inputs.plane,
        has_log=False,
        conditioned=("nodes", "points"),
        template="epw.PlaneWaves(epw.direction({nodes}, {kappa}), {kappa}, 1)({points})",
    ),
    Subject(
        "point_source",
        reference.point_source,
        inputs.source,
        has_log=False,
        conditioned=("kappa",),
        template="epw.PointSource({position}, {kappa})({points})",
    ),
    Subject(
        "face_integrals",
        _face_integral,
        inputs.faces,
        _face_envelope,
        has_log=False,
        template=(
            "epw.face_integrals(*(epw.PlaneWaves(epw.direction(y, {kappa}), {kappa}, 1) "
            "for y in ({nodes}, {other})), {polygon})"
        ),
    ),
    Subject(
        "modal_coefficient",
        reference.modal_coefficient,
        inputs.modal,
        partial(_node_envelope, reference.modal_coefficient),
        conditioned=("nodes",),
    ),
    Subject(
        "herglotz_density",
        reference.herglotz_density,
        partial(inputs.modal, weights=True),
        partial(_node_envelope, reference.herglotz_density),
        conditioned=("nodes",),
    ),
    Subject(
        "reproducing_kernel",
        reference.reproducing_kernel,
        partial(inputs.sums, most=45, first="nodes"),
        _kernel_envelope,
    ),
    Subject(
        "christoffel",
        reference.christoffel,
        partial(inputs.sums, most=200, first="zeta", may_approximate=True),
    ),
    Subject(
        "zeta_density",
        reference.zeta_density,
        partial(inputs.sums, most=200, first="zeta", may_approximate=True),
    ),
    Subject(
        "zeta_cdf",
        reference.zeta_cdf,
        partial(inputs.sums, most=200, first="zeta", may_approximate=True),
        lambda *_, **__: 1,
        has_log=False,
        peers={"printed": peers.zeta_cdf},
    ),
    Subject("sufficient_size", reference.sufficient_size, inputs.sizes, has_log=False),
]
SUBJECTS = {subject.name: subject for subject in _ALL}
