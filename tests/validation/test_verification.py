import numpy as np
import pytest

import epw
from epw import special
from epw.herglotz import normalization
from epw.special import harmonics, legendre_functions, wigner
from epw.special.scaled import Scaled
from epw.validation import verify
from epw.validation.claims import common, rates
from epw.waves import directions, spherical

COVERED = (
    "1.2 1.3 1.4 2.4 2.5 3.3 3.4 4.3 4.5 4.6 4.7 4.9 4.10 "
    "5.2 5.3 5.4 5.5 5.6 5.7 5.9 5.10 5.11 5.13 5.14 5.15 6.2"
)
STATUS = dict.fromkeys(["2.4", "2.5", "5.4", "5.6"], "corrected") | {"6.2": "supported"}


@pytest.mark.parametrize("claim", common.CLAIMS, ids=lambda claim: claim.name)
def test_each_claim_has_its_status(claim):
    (verdict,) = verify(claim.name)
    assert verdict.status == STATUS.get(claim.number, "passed"), verdict


def test_the_statements_are_covered():
    assert set(COVERED.split()) <= {claim.number for claim in common.CLAIMS}


def test_identities_follow_the_digits():
    verdicts = verify(["jacobi-anger", "Proposition 4.3"], digits=150, kappa=20)
    assert [(v.status, v.error < 1e-145) for v in verdicts] == [("passed", True)] * 2
    assert verify("4.7", digits=20)[0].error > 1e-40


def test_extrapolation_tells_a_quarter_power_and_a_constant():
    values = [
        1.01 * ell**-0.25 * (1 + 30 / ell) for ell in map(common.context(30).mpf, rates._DEGREES)
    ]
    assert rates._limits(values, lambda ell: 1) == pytest.approx((np.log(1.01), 0.25), abs=1e-6)


def wrap(module, name, change):
    """A fault: the function's result goes through change(result, *arguments)."""

    def plant(patch):
        original = getattr(module, name)
        patch.setattr(module, name, lambda *a, **k: change(original(*a, **k), *a))

    return plant


def principal_root(patch):
    def legendre(ell, m, w):
        w = np.asarray(w, complex)
        return legendre_functions._associated(ell, m, w, *[np.sqrt(w * w - 1)] * 2)

    patch.setattr(legendre_functions, "_legendre", legendre)


def missing_conjugate(polar, *_):
    return harmonics.Polar(
        polar.minus.conj(), polar.plus.conj(), polar.height.conj(), polar.gap.conj()
    )


FAULTS = {
    "(−1)^m dropped from Ferrers": (
        wrap(legendre_functions, "_ferrers", lambda p, ell, m, x: p * (-1) ** m),
        "legendre-expansion",
    ),
    "(−1)^m dropped from harmonics": (
        wrap(harmonics, "scaled_harmonic", lambda y, ell, m, d: y * (-1.0) ** np.maximum(m, 0)),
        "wigner-rotation",
    ),
    "transposed Wigner matrix": (wrap(wigner, "_matrix", lambda d, *_: d.T), "wigner-eigenvectors"),
    "transposed reference matrix": (
        wrap(epw.reference, "wigner_D", lambda d, *_: d.T),
        "wigner-rotation",
    ),
    "principal square root": (principal_root, "legendre-expansion"),
    "no conjugate in the density": (
        wrap(epw.herglotz.densities, "conjugate_polar", missing_conjugate),
        "herglotz-transform",
    ),
    "no conjugate in the coefficient": (
        wrap(directions, "conjugate_polar", missing_conjugate),
        "modal-expansion",
    ),
    "β off by 1e-9": (wrap(spherical, "scaled_beta", lambda b, *_: b * (1 + 1e-9)), "beta-formula"),
    "β off by 1e-9, in the basis": (
        wrap(spherical, "scaled_beta", lambda b, *_: b * (1 + 1e-9)),
        "spherical-basis",
    ),
    "approximate α": (
        lambda patch: patch.setattr(normalization, "_exact", normalization._approximate),
        "density-basis",
    ),
    "τ without i^ℓ": (
        lambda patch: patch.setattr(normalization, "power_of_i", np.ones_like),
        "herglotz-transform",
    ),
    "decay the wrong way": (wrap(epw, "direction", lambda d, *_: d.conj()), "jacobi-anger"),
    "a NaN from Bessel": (
        wrap(special, "spherical_bessel", lambda j, *_: j * np.nan),
        "jacobi-anger",
    ),
    "a NaN inside β": (
        wrap(spherical, "scaled_beta", lambda b, *_: b * Scaled(np.nan)),
        "beta-rate",
    ),
    "a constant of the asymptote": (
        wrap(epw.reference, "beta_asymptote", lambda b, *_: b * 1.001),
        "beta-rate",
    ),
    "a bound too strong": (
        wrap(epw, "coefficient_bound", lambda b, *_: b * 1.1),
        "coefficient-bound",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_turns_its_claim_red(fault, monkeypatch):
    plant, claim = FAULTS[fault]
    plant(monkeypatch)
    assert verify(claim, digits=20)[0].status == "failed"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claims": "jacobi-angr"}, "nearest are jacobi-anger"),
        ({"digits": 10**6}, "digits must be"),
        ({"kappa": 1e6}, "kappa must be from"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        verify(**options)
