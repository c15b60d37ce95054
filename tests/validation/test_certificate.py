"""`certify` bounds the error from above, not by far, and each of its terms is needed."""

import math
import sys
import warnings

import flint
import numpy as np
import pytest
from scipy.special import eval_legendre, spherical_jn

import epw
from epw.geometry.domain import fibonacci
from epw.validation import certify
from epw.validation.certificate import bound, series

BALL = epw.Ball((0.7, -1.2, 0.4), 0.6)
SOURCE = epw.PointSource((1.9, -0.6, 0.9), 3)
UNIT = np.vstack([fibonacci(6000), *(r * fibonacci(300) for r in np.linspace(0, 0.95, 12))])
RAY = np.array([2, -3, 6]) / 7


def fit(field, ball=BALL, **options):
    with warnings.catch_warnings(action="ignore", category=epw.AccuracyWarning):
        return epw.fit(
            field, field.kappa, ball, **(options if "waves" in options else {"size": 90} | options)
        )


def summed(waves, coefficients, ball=BALL):
    facts = {"boundary": "dirichlet", "residuals": np.zeros(1), "errors": np.zeros(1)}
    return epw.Solution(waves, np.array(coefficients, complex), ball, **facts)


def nothing(kappa, ball=BALL):
    return summed(epw.propagative_waves(kappa, 1), [0], ball)


def sampled(solution, field):
    points = solution.domain.center + solution.domain.radius * UNIT
    return np.abs(solution(points) - field(points)).max()


def terms(solution, field):
    found = bound.error_terms(solution.waves, solution.coefficients, solution.domain, field)
    return {name: float(term) for name, term in found._asdict().items()}


def expansion(kappa, degree, *rows):
    real, imag = np.random.default_rng(degree).normal(size=(2, *rows, (degree + 1) ** 2))
    return epw.SphericalExpansion(real + 1j * imag, kappa)


def from_samples():
    points = BALL.center + BALL.radius * fibonacci(150)
    return epw.fit_samples(points, SOURCE(points), 3, domain=BALL, size=60), SOURCE


def from_two_centres():
    own = epw.evanescent_waves(3, 60, domain=BALL)
    other = epw.evanescent_waves(3, 30, 5, seed=1, domain=epw.Ball((0.8, -1.1, 0.3), 0.7))
    return fit(SOURCE, waves=epw.PlaneWaves.concatenate([own, other])), SOURCE


def against_itself(field, ball=BALL, **options):
    return lambda: (fit(field, ball, **options), field)


CASES = {
    "dirichlet": against_itself(SOURCE),
    "neumann": against_itself(SOURCE, boundary="neumann"),
    "impedance": against_itself(SOURCE, boundary="impedance"),
    "an eigenvalue": against_itself(epw.PointSource((2, -1, 1), np.pi / 0.6)),
    "a large ball": against_itself(
        epw.PointSource((1e6, 9e2, 3), 0.01), epw.Ball((1e6, 0, 9), 200)
    ),
    "an expansion": against_itself(expansion(2, 4), epw.Ball(radius=1.3)),
    "a shifted expansion": against_itself(expansion(3, 4)),
    "a degree beyond the waves'": against_itself(expansion(0.5, 45), epw.Ball(), size=12),
    "two targets": against_itself(expansion(2, 2, 2), epw.Ball()),
    "propagative waves": against_itself(SOURCE, waves=epw.propagative_waves(3, 100)),
    "rounding alone": against_itself(
        epw.random_solution(0.1, 1), epw.Ball(), waves=epw.propagative_waves(0.1, 600)
    ),
    "samples": from_samples,
    "two centres": from_two_centres,
    "another field": lambda: (fit(SOURCE), epw.PointSource((1.9, -0.6, 0.91), 3)),
    "kappa off by rounding": lambda: (fit(SOURCE), epw.PointSource(SOURCE.position, 3 + 1e-15)),
    "no waves": lambda: (nothing(3), expansion(3, 2)),
}


@pytest.mark.parametrize("name", CASES)
def test_the_bound_is_above_the_error_and_near_it(name):
    solution, field = CASES[name]()
    assert 1 <= certify(solution, field) / sampled(solution, field) <= 30


def test_damage_raises_it_and_saving_does_not(tmp_path):
    solution = fit(SOURCE)
    solution.save(tmp_path / "u.npz")
    before, precision = certify(solution, SOURCE), flint.ctx.prec
    assert certify(epw.load(tmp_path / "u.npz"), SOURCE) == before
    damage = 10 * before * (np.arange(len(solution.waves)) == 17)  # each wave peaks at 1
    assert certify(summed(solution.waves, solution.coefficients + damage), SOURCE) >= 9 * before
    assert flint.ctx.prec == precision


def test_the_worst_target_counts():
    field = epw.SphericalExpansion([[1], [5], [2]], 2)
    solution = summed(epw.propagative_waves(2, 1), [[0, 0, 0]], epw.Ball())
    assert 1 <= certify(solution, field) / abs(field((0, 0, 0))[1]) < 1.02


@pytest.mark.parametrize(("ell", "kappa"), [(0, 3), (1, 7.3), (4, 4.4), (4, 20), (9, 2)])
def test_the_series_rules_and_is_sharp_for_one_mode(ell, kappa):
    """|Y_ℓ^0| reaches its bound at the pole, so only the maximum over the radius is left."""
    field = epw.SphericalExpansion(1.0 * (np.arange((ell + 1) ** 2) == ell * (ell + 1)), kappa)
    peak = np.abs(spherical_jn(ell, np.linspace(0, kappa, 20_001))).max()
    true = epw.beta(ell, kappa) * peak * math.sqrt((2 * ell + 1) / (4 * np.pi))
    found = terms(nothing(kappa, epw.Ball()), field)["series"]
    assert 1 - 1e-14 <= found / true < 1.03  # `true` is rounded; the chords cost a few percent


def rules(name, solution, field, true):
    """The bound holds, and would not without this term."""
    found = terms(solution, field)
    return sum(found.values()) - found[name] < true <= certify(solution, field) <= 30 * true


@pytest.mark.parametrize("gap", [1e-2, 1e-9])
@pytest.mark.parametrize("kappa", [0.1, 12])
def test_the_tail_of_a_near_source_rules(gap, kappa):
    source = epw.PointSource(BALL.center + (BALL.radius + gap) * RAY, kappa)
    true = (1 - 1e-6) / (4 * np.pi * gap)  # the position is rounded
    assert rules("field_tail", nothing(kappa), source, true)


def test_the_tail_of_the_waves_rules(monkeypatch):
    monkeypatch.setattr(bound, "NEGLIGIBLE", 0.9)
    waves = epw.PlaneWaves(epw.direction((1.1, 2.3, 0.7, 0.2), 0.5), 0.5, center=BALL.center)
    solution, zero = summed(waves, [1j]), epw.SphericalExpansion([0], 0.5)
    assert rules("wave_tail", solution, zero, sampled(solution, zero))


def test_the_tail_of_a_shifted_expansion_rules(monkeypatch):
    """The solution is the very waves that stand in for the field, from a coarse rule."""
    field = epw.SphericalExpansion([1j], 1)
    with flint.ctx.workprec(100):
        reach = flint.arb(BALL.radius + 1.001 * np.linalg.norm(BALL.center))
        known = bound.fields.expansion_series(field)
        parts, tail = bound.fields.expansion_waves(known, reach, flint.arb(0.1))
    monkeypatch.setattr(bound.fields, "expansion_waves", lambda *_: (parts, tail))
    waves = epw.PlaneWaves([[complex(x) for x in part.direction] for part in parts], 1, 1)
    solution = summed(waves, [complex(part.weight) for part in parts])
    assert rules("field_tail", solution, field, sampled(solution, field))


def test_the_move_onto_the_quadric_rules():
    """Two opposite waves whose directions differ only in length: both move to the same one."""
    kappa, excess, ball = 20, 2.0**-48, epw.Ball()
    waves = epw.PlaneWaves([(0, 1, 0), (0, 1 + excess, 0)], kappa, 1)
    solution, zero = summed(waves, [1, -1], ball), epw.SphericalExpansion([0], kappa)
    assert rules("moved", solution, zero, kappa * excess)


def test_the_margin_rules_where_only_the_calls_are_wrong():
    solution, field = CASES["rounding alone"]()
    assert rules("margin", solution, field, sampled(solution, field))


@pytest.mark.parametrize("degree", [12, 20, 35])
def test_a_waves_tail_is_at_least_its_terms(degree):
    """Along Im d, |P_ℓ| comes nearest to growth^ℓ."""
    ell, growth = np.arange(degree + 1, 120), 3.0
    legendre = np.abs(eval_legendre(ell.astype(float), 0.5j * (growth - 1 / growth)))
    true = ((2 * ell + 1) * spherical_jn(ell, 4) * legendre).sum()
    wave = series.Wave(flint.acb(1), [], flint.arb(growth))
    assert true <= float(series.wave_tail([wave], flint.arb(4), degree)) < 20 * true


def test_the_last_rounding_goes_up():
    def rounded(*parts):
        return bound.rounded_up([flint.arb(part) for part in parts])

    assert rounded(1, 2.0**-80) == 1 + 2.0**-52
    assert rounded((1, -1200)) == 5e-324
    assert rounded(1e308, 1e308) == rounded(math.nan) == math.inf
    assert rounded(0) == 0


class Louder(epw.PointSource):
    def _values(self, points):
        return 2 * super()._values(points)


def vector_fit():
    return epw.maxwell.fit(epw.maxwell.Dipole((0, 3, 0), (1, 0, 0), 3), 3, size=30)


def steep():
    return summed(
        epw.PlaneWaves(epw.direction((1, 2, 3, 1e4), 3), 3, center=BALL.center, radius=0.6), [1]
    )


@pytest.mark.parametrize(
    ("solution", "field", "cause"),
    [
        (lambda: nothing(3), lambda x: x[:, 0], "type function"),
        (lambda: nothing(3), Louder((5, 0, 0), 3), "type Louder"),
        (lambda: SOURCE, SOURCE, "type PointSource"),
        (vector_fit, SOURCE, "type VectorSolution"),
        (lambda: nothing(3, epw.cube()), SOURCE, "Polyhedron"),
        (lambda: nothing(3), epw.PointSource(BALL.center, 3), "inside or on"),
        (
            lambda: nothing(3, epw.Ball((1, 1, 1), 7)),
            epw.PointSource((3, -2, 7), 3),
            "inside or on",
        ),
        (lambda: nothing(3.001), SOURCE, "kappa=3.001"),
        (lambda: nothing(3), epw.PointSource((5, 0, 0), 3 + 1e-20j), "1e-20j"),
        (lambda: nothing(3), expansion(3, 1, 2), "1 targets, and the field 2"),
        (steep, SOURCE, "too steep"),
        (lambda: nothing(3, epw.Ball((1e4, 0, 0))), expansion(3, 1), "too far"),
    ],
)
def test_the_rest_is_refused_with_what_can_be_certified(solution, field, cause):
    with pytest.raises((TypeError, ValueError), match=f"(?=.*can be certified).*{cause}"):
        certify(solution(), field)


def test_coefficients_must_be_finite():
    with pytest.raises(ValueError, match="coefficients must be finite"):
        certify(summed(epw.propagative_waves(3, 1), [np.nan]), SOURCE)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(ImportError, match=r"\[certify\]"):
        certify(nothing(3), SOURCE)
