import json
import re
from pathlib import Path

import mpmath
import numpy as np
import pytest

import epw
from epw import special
from epw.herglotz import normalization
from epw.sampling.distribution import Distribution
from epw.special import harmonics, legendre_functions, wigner
from epw.special.scaled import Scaled
from epw.validation import claims, verify
from epw.validation.claims import common, rates, stability
from epw.vector import sampling, sources
from epw.vector import spherical as vector
from epw.waves import directions, spherical
from proofs import strength

COVERED = (
    "1.2 1.3 1.4 2.4 2.5 3.3 3.4 4.3 4.5 4.6 4.7 4.9 4.10 "
    "5.2 5.3 5.4 5.5 5.6 5.7 5.9 5.10 5.11 5.13 5.14 5.15 6.2 6.3"
)
CORRECTED = "2.4 2.5 3.4 5.4 5.6 5.9 5.10 5.11 5.13"
STATUS = dict.fromkeys(CORRECTED.split(), "corrected") | {"6.2": "supported"}
DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("claim", common.CLAIMS, ids=lambda claim: claim.name)
def test_each_claim_has_its_status(claim):
    (verdict,) = verify(claim.name)
    assert verdict.status == STATUS.get(claim.number, "passed"), verdict


def test_the_statements_are_covered():
    assert set(COVERED.split()) <= {claim.number for claim in common.CLAIMS}


def test_every_statement_that_the_errors_page_heads_is_corrected():
    headings = " ".join(re.findall(r"(?m)^## (.*)", (DOCS / "thesis-errors.md").read_text("utf-8")))
    assert {*re.findall(r"\d\.\d+", headings)} - {"2.1"} == {*CORRECTED.split()}  # a definition


def test_the_strength_of_each_proof_is_what_its_files_give():
    stored = json.loads(strength.SUMMARY.read_text("utf-8"))
    assert stored == strength.summary(), "out of date: call proofs.strength.write_summary()"
    assert [verdict.proof for verdict in verify(["1.3", "4.9"])] == ["all ℓ", "all ℓ"]


def test_every_statement_has_a_written_proof():
    """The claims without a number test the solver, and are no statements."""
    numbered = [claim for claim in common.CLAIMS if claim.number[-1].isdigit()]
    assert {claim.proof for claim in numbered} == {"all ℓ"}
    assert [claims.written.reach(name) for name in "ABC"] == ["all ℓ"] * 3
    assert (claims.written.reach("Cavities"), claims.written.account("Cavities")) == ("none", [])


def test_a_verdict_tells_apart_what_is_checked_argued_and_quoted():
    """Lemma 5.2 quotes Rolle's theorem itself, and Leibniz's rule through Lemma 4.5."""
    lines = verify("5.2", digits=17)[0].description.splitlines()
    assert "proofs/legendre_bounds.py, which this run did not execute" in lines[1]
    assert [line.split()[0] for line in lines[2:6]] == ["Checked", "Checked", "Argued", "Quoted,"]
    assert lines[5].endswith(": Rolle's theorem; Leibniz's rule.")


def test_the_map_gives_every_listed_statement_its_own_claim():
    numbers = {claim.name: claim.number for claim in common.CLAIMS}
    for row in re.findall(
        r"(?m)^\| (?:Lem|Prop|Cor|Theo|Conj).*", (DOCS / "thesis-map.md").read_text("utf-8")
    ):
        statements, *_, claims, _ = row.strip("|").split("|")
        assert {*re.findall(r"\d\.\d+", statements)} == {
            numbers[n] for n in claims.split("`")[1::2]
        }


@pytest.mark.parametrize("name", ["legendre-series", "jacobi-anger"])
@pytest.mark.parametrize("factor", [1, 1 + 1e-5, 0])
def test_no_series_is_lost_in_cancellation_at_the_largest_kappa(name, factor, monkeypatch):
    seen, measure = [], claims.directions._sum_deviation
    monkeypatch.setattr(
        claims.directions,
        "_sum_deviation",
        lambda terms, expected: seen.append(measure(factor * terms, expected)) or seen[-1],
    )
    verify(name, digits=17, kappa=50)
    assert len(seen) >= 3
    assert {error <= common.DOUBLE for error in seen} == {factor == 1}


def test_alpha_follows_the_digits(monkeypatch):
    assert verify("alpha-formula", digits=120)[0].error < 1e-120
    wrap(epw.reference, "alpha", lambda a, *_: mpmath.fadd(a, a * 1e-40, dps=99))(monkeypatch)
    assert [verify("5.1", digits=digits)[0].status for digits in (35, 45)] == ["passed", "failed"]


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


def uniform_polar_angle(nodes, *_):
    return np.column_stack([np.pi * np.sin(nodes[:, 0] / 2) ** 2, nodes[:, 1:]])


def weight_always_one(patch):
    """Then no printed form fails, and none may count as corrected, or as passed."""
    for module, name in ((epw, "HerglotzTransform"), (epw.reference, "tau")):
        original = getattr(module, name)
        patch.setattr(module, name, lambda *a, f=original, **k: f(*a, **k | {"weight_exponent": 1}))


def regularization_times(factor, solver="svd"):
    def plant(patch):
        fit = epw.fit

        def faulty(*arguments, **options):
            if options["solver"] == solver:
                options["regularization"] *= factor
            return fit(*arguments, **options)

        patch.setattr(epw, "fit", faulty)

    return plant


FAULTS = {
    "a wall's admittance 0.1% off": (
        wrap(epw.Robin, "trace", lambda trace, *_: trace._replace(of_value=1.001 * trace.of_value)),
        "box-green",
    ),
    "a pressure wave polarised like its conjugate": (
        wrap(sampling, "_unit", lambda vectors, *_: vectors.conj()),
        "vector-equations",
    ),
    "a point force off by 1e-9": (wrap(sources, "_moment", lambda a, *_: a + 1e-9), "V1"),
    "N with the other sign": (
        wrap(epw, "vector_spherical_wave", lambda w, kind, *_: -w if kind == "N" else w),
        "vector-basis",
    ),
    "a vector norm off by 1e-7": (wrap(vector, "_beta", lambda b, *_: b * (1 + 1e-7)), "V2"),
    "a vector coefficient conjugated": (
        wrap(epw, "vector_modal_coefficient", lambda c, *_: c.conj()),
        "vector-jacobi-anger",
    ),
    "a vector bound too strong": (
        wrap(epw, "vector_beta", lambda b, *_: b * 1.1),
        "vector-coefficient-bound",
    ),
    "fit drops too much": (regularization_times(1.3), "regularization-bound"),
    "fit drops too little": (regularization_times(0.99), "regularization-bound"),
    "fit damps too much": (regularization_times(1.1, "qr"), "regularization-bound"),
    "fit damps too little": (regularization_times(0.75, "qr"), "regularization-bound"),
    "fit damps far too much": (regularization_times(5, "qr"), "2.5"),
    "a vector frame weight off by 1e-9": (
        wrap(claims.vectors, "frame_weight", lambda q, *_: q * (1 + 1e-9)),
        "vector-frame",
    ),
    "vector frame bounds too high": (wrap(epw, "tau", lambda tau, *_: tau * 2), "V5"),
    "vector frame bounds too low": (wrap(epw, "tau", lambda tau, *_: tau / 2), "V5"),
    "ε₀ too large": (wrap(stability, "largest_level", lambda e, *_: e * 1.1), "2.5"),
    "ε₀ too small": (wrap(stability, "largest_level", lambda e, *_: e / 1.1), "2.5"),
    "a uniform polar angle": (wrap(stability, "sample_nodes", uniform_polar_angle), "stable-sets"),
    "too small a size": (
        wrap(epw, "sufficient_size", lambda p, *_, **__: p // 1000 + 1),
        "sufficient-sets",
    ),
    "kernels scaled too high": (
        wrap(epw, "christoffel", lambda mu, *_, **__: mu * 1.01),
        "sufficient-sets",
    ),
    "waves scaled too low": (
        wrap(Distribution, "christoffel", lambda mu, *_: mu * 0.1),
        "stable-waves",
    ),
    "the printed form holds": (weight_always_one, "herglotz-transform"),
    "an enclosure too wide": (
        wrap(epw.reference, "tau_enclosure", lambda e, *_: (e[0], (e[1][0], e[1][1] * 1.0001))),
        "tau-bounds",
    ),
    "a lower bound too weak": (
        wrap(epw.reference, "tau_enclosure", lambda e, *_: ((e[0][0] * 0.9999, e[0][1]), e[1])),
        "continuous-frame",
    ),
    "a bound too weak": (
        wrap(epw, "coefficient_bound", lambda b, ell, kappa, eta: b * (1 - eta)),
        "coefficient-bound",
    ),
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
