"""Face integrals on hard inputs, against closed forms in mpmath and the reference's quadrature."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import epw
from epw.geometry.flat import flattened
from epw.waves import face_kernel
from epw.waves.faces import on_face

SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
HOOK = np.array([(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)], float)
mp = mpmath.mp.clone()
mp.dps = 60


def on_rectangle(test, trial, width=1, height=1):
    """Over [0, width] × [0, height] in z = 0 the integral is a product of two."""

    def logs(waves):
        vectors = [[1j * mp.mpc(k) for k in row] for row in waves.kappa * waves.directions]
        pairs = zip(vectors, waves.log_scales, strict=True)
        return [(u, mp.mpc(scale) - mp.fdot(u, waves.center.tolist())) for u, scale in pairs]

    def entry(first, second):
        total = mp.exp(mp.conj(first[1]) + second[1])
        for axis, size in enumerate((width, height)):
            w = mp.conj(first[0][axis]) + second[0][axis]
            total *= mp.expm1(w * size) / w if w else size
        return complex(total)

    return np.array([[entry(q, p) for p in logs(trial)] for q in logs(test)])


def error(found, test, trial, *size):
    norms = [np.sqrt(on_rectangle(w, w, *size).diagonal().real) for w in (test, trial)]
    return (np.abs(found - on_rectangle(test, trial, *size)) / np.outer(*norms)).max()


def in_plane(kappa, vectors, **options):
    """Waves with these two components of κd."""
    vectors = np.array(vectors, complex)
    third = np.sqrt(kappa**2 - (vectors**2).sum(axis=1))
    return epw.PlaneWaves(np.column_stack([vectors, third]) / kappa, kappa, 1, **options)


# Each switch between the closed form and a series lies within these steps.
STEPS = [0, 1e-300, 1e-14, 1e-8, 1e-3, 0.1, 0.249, 0.251, 0.5, 0.7, 0.71, 0.99, 1.01, 3]
HARD = {
    "nearly equal": [(3 + step, 4 - step) for step in STEPS] + [(3, 4 + step) for step in STEPS],
    "equal along a side": [(3 + step, 9j * k) for k, step in enumerate(STEPS)],
    "along the normal": [(step, 0) for step in STEPS] + [(0, 1j * step) for step in STEPS],
    "w·w = 0": [(0, 0), *((size, 1j * size) for size in [*STEPS, 20]), (1j, 1), (7j, -7)],
    "steep": [(1j * 10**a, 1j * 10**b + 2) for a in (-1, 1, 3, 5) for b in (-9, 0, 2, 5)],
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("kappa", [5, 5 + 2j])
def test_hard_pairs_keep_their_digits(name, kappa):
    waves = in_plane(kappa, HARD[name])
    for corners in (SQUARE, SQUARE[::-1][[3, 0, 1, 2]]):
        assert error(epw.face_integrals(waves, waves, corners), waves, waves) < 1e-13


def test_steep_waves_lose_only_the_rounding_of_their_exponents():
    waves = in_plane(5, HARD["steep"])
    found = epw.face_integrals(waves, waves, np.roll(SQUARE, 2, axis=0))
    assert error(found, waves, waves) < 1e5 * 2**-52


def test_a_sliver_loses_only_its_aspect_ratio():
    waves = in_plane(5, HARD["nearly equal"] + HARD["w·w = 0"])
    found = epw.face_integrals(waves, waves, SQUARE * (1, 1e-6, 1))
    assert error(found, waves, waves, 1, 1e-6) < 1e-14 * 1e6


def test_two_sets_may_differ_in_kappa_centre_and_phase():
    test = epw.evanescent_waves(3, 20, domain=epw.Ball((0.5, 0.5, 0.2), 2))
    trial = epw.PlaneWaves.concatenate(
        [
            epw.evanescent_waves(7 + 1j, 9),
            epw.evanescent_waves(7 + 1j, 9, domain=epw.Ball((1, 1, 0))),
        ]
    )
    assert error(epw.face_integrals(test, trial, SQUARE), test, trial) < 1e-13


def test_huge_and_tiny_scales_cancel_or_overflow_with_a_warning():
    huge, tiny = (epw.PlaneWaves((0, 0, 1), 1, log_scales=log) for log in (900, -900))
    assert epw.face_integrals(huge, tiny, HOOK) == pytest.approx(3, rel=1e-15)
    with pytest.warns(epw.AccuracyWarning, match="overflow"):
        epw.face_integrals(huge, huge, HOOK)


@given(st.integers(0, 10**6), st.floats(-2, 2), st.integers(0, 5))
def test_a_concave_polygon_is_the_sum_of_its_parts_however_it_is_placed(seed, power, first):
    scale, turn = 10**power, Rotation.random(rng=seed).as_matrix()
    waves = epw.evanescent_waves(4, 6, 8, seed=seed, strategy="random")
    parts = [SQUARE * (2, 1, 1), SQUARE + np.array([0, 1, 0])]
    expected = sum(epw.face_integrals(waves, waves, part) for part in parts)
    moved = epw.PlaneWaves(
        waves.directions @ turn, 4 / scale, log_scales=waves.log_scales, center=(scale, 0, 0)
    )
    corners = scale * (np.roll(HOOK, first, axis=0) @ turn + (1, 0, 0))
    found = epw.face_integrals(moved, moved, corners[:: 1 - 2 * (seed % 2)]) / scale**2
    norms = np.sqrt(expected.diagonal().real)
    assert (np.abs(found - expected) / np.outer(norms, norms)).max() < 1e-13


def test_more_waves_than_one_pass_and_the_form_without_a_compiler():
    waves, face = epw.evanescent_waves(2, 300, 6), flattened(HOOK)
    found = epw.face_integrals(waves, waves, HOOK)
    seen, plain = on_face(waves, face), np.zeros((300, 300), complex)
    rows = seen.rows(np.exp(seen.log_peaks))
    with np.errstate(all="ignore"):
        face_kernel.in_numpy(face.outline, face.width, rows.conj(), rows, plain)
    norms = np.sqrt(found.diagonal().real)
    assert (np.abs(found - plain) / np.outer(norms, norms)).max() < 1e-13


def test_a_polygon_may_repeat_a_corner_or_reach_a_hole_through_a_slit():
    one = epw.PlaneWaves((0, 0, 1), 1, 1)
    ring = np.vstack([3 * SQUARE[[0, 1, 2, 3, 0]], SQUARE[[0, 3, 2, 1, 0]] + (1, 1, 0)])
    assert epw.face_integrals(one, one, ring) == pytest.approx(8)
    assert epw.face_integrals(one, one, SQUARE[[0, 1, 1, 2, 3, 0]]) == pytest.approx(1)


def flat(*corners):
    return [(x, y, 0) for x, y in corners]


@pytest.mark.parametrize(
    ("polygon", "message"),
    [
        (SQUARE[[0, 2, 1, 3]], "crosses itself"),
        (flat((0, 0), (3, 2), (3, -1), (0, 1)), "crosses itself"),
        (flat((0, 0), (1, 1), (3, 3), (3, -1), (1, 1), (0, 2)), "crosses itself"),
        (flat(*((np.cos(a), np.sin(a)) for a in 0.8 * np.pi * np.arange(5))), "crosses itself"),
        (np.vstack([SQUARE, SQUARE]), "crosses itself"),
        ([*SQUARE[:3], (0, 1, 1e-4)], "not flat"),
        (flat((0, 0), (1, 1), (3, 3)), "no area"),
        (SQUARE[:2], "3 distinct corners"),
        (SQUARE[:, :2], "polygon"),
        ([*SQUARE[:3], (0, np.nan, 0)], "finite"),
    ],
)
def test_bad_polygons_are_refused(polygon, message):
    waves = epw.propagative_waves(1, 3)
    with pytest.raises(ValueError, match=message):
        epw.face_integrals(waves, waves, polygon)


def test_other_fields_are_refused():
    with pytest.raises(TypeError, match="trial must be"):
        epw.face_integrals(epw.propagative_waves(1, 3), epw.PointSource((0, 0, 1), 1), SQUARE)
