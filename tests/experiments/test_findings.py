"""Each study, at sizes that take seconds, finds in its table what it is meant to show.

A factor that is not explained says that two figures differ clearly; it is half or less of the gap.
"""

import csv
import json
import math

import numpy as np
import pytest

import epw
from epw.experiments import recipe, run, running, sources
from epw.experiments.study import ELL, Table
from epw.plot import figures
from epw.sampling.strategies import STRATEGIES

CHECKS = {}


def finds(name, kappa, sizes=None, colour_scales=1):
    def register(check):
        CHECKS[name] = (check, kappa, sizes, colour_scales)

    return register


def only(table, column, **values):
    (row,) = table.where(**values)
    return row[column]


@finds("spherical-waves", 6, colour_scales=2)
def beta_nears_its_asymptote_and_the_weights_are_positive(table, kappa):
    exact, asymptote = (table.where(form=f).column("log10_beta") for f in ("exact", "asymptote"))
    gap = (exact - asymptote)[2 * kappa :]
    assert (np.diff(gap) < 0).all()
    # The next term of j_ℓ(κ) is the factor exp(−κ²/4ℓ); the one after it is of order 1/ℓ too.
    assert gap[-1] * np.log(10) == pytest.approx(kappa**2 / (4 * len(exact)), rel=0.1)
    weights = table.where(kind="point").column("value")
    assert weights.min() > 0
    assert weights.sum() == pytest.approx(4 * np.pi)


@finds("modal-analysis", 3)
def the_strongest_degree_rises_with_zeta(table, kappa):
    peaks = [part.column("value").argmax() for _, part in table.where(kind="norm").groups("zeta")]
    assert peaks[0] <= kappa
    assert (np.diff(peaks) > 0).all()
    assert peaks[-1] == pytest.approx(kappa + 20 * kappa / 2, abs=1)  # κz, with ζ = 20κ


@finds("propagative-instability", 4, colour_scales=2)
def coefficients_grow_like_beta_and_the_rank_stalls(table, kappa):
    modes = table.where(kind="mode", m=0, size=784)
    assert modes.column("residual")[: kappa + 1].max() < 1e-13  # the thesis's figure
    least = epw.beta(np.arange(3 * kappa), kappa) / np.sqrt(4 * np.pi)  # the Herglotz density's
    # Fibonacci directions are not an exact rule.
    np.testing.assert_allclose(modes.column("norm")[: 3 * kappa], least, rtol=0.01)
    assert modes[-1]["norm"] > 1e10
    assert (table.where(kind="sigma", size=784).column("value") > 1e-14).sum() < 784 * 2 / 3


@finds("herglotz", 6, colour_scales=3)
def densities_peak_as_derived_and_tau_falls_for_the_thesis_weight(table, kappa):
    for (ell, zeta), part in table.where(kind="density").groups("ell", "zeta"):
        sectoral = math.sqrt((2 * ell + 1) * math.comb(2 * ell, ell) / (4 * np.pi)) / 2**ell
        growth = np.exp(ell * np.arccosh(1 + zeta / (2 * kappa)) - zeta / 2) * zeta**0.25
        peak = epw.alpha(ell, kappa) * sectoral * growth
        assert part.column("value").max() == pytest.approx(peak, rel=1e-10)
    for s in (0.5, 1):
        ell, tau = (table.where(kind="tau", s=s, kappa=1).column(n)[-2:] for n in ("ell", "value"))
        slope = np.log(tau[1] / tau[0]) / np.log(ell[1] / ell[0])
        assert slope == pytest.approx((s - 1) / 2, abs=2e-3)  # the rest is of order κ²/ℓ


@finds("sampling", 4)
def the_density_peaks_near_five_kappa_and_nodes_follow_it(table, kappa):
    law = table.where(kind="law", multiple=4, form="exact")
    ratio, density = law.column("ratio"), law.column("density")
    assert round(ratio[(density * (ratio > 2)).argmax()]) == 5
    law = table.where(kind="law", multiple=4, form="thesis")
    for strategy in STRATEGIES:
        nodes = table.where(kind="node", strategy=strategy).column("ratio")
        share = np.interp(nodes, ratio, law.column("cdf")).mean()
        assert share == pytest.approx(0.5, abs=0.09)  # three deviations of 96 uniform numbers


@finds("evanescent-stability", 1.25, colour_scales=2)
def every_strategy_fits_up_to_four_kappa_with_small_coefficients(table, kappa):
    propagative = epw.beta(5, kappa) / np.sqrt(4 * np.pi)
    for strategy in STRATEGIES:
        sets = table.where(kind="mode", m=0, ell=5, strategy=strategy)
        assert sets[-1]["residual"] < 1e-7 < 1e-3 * sets[0]["residual"]
        assert sets[-1]["norm"] < propagative / 10


@finds("random-convergence", 1, colour_scales=0)
def residuals_fall_with_the_ratio_and_coefficients_end_small(table, kappa):
    for _, fits in table.groups("strategy", "max_degree"):
        assert fits[-1]["residual"] < 1e-4 * fits[0]["residual"]
        assert fits[-1]["norm"] < 10


@finds("random-maps", 1)
def propagative_waves_stall_and_evanescent_ones_pass_them(table, kappa):
    plain, evanescent = (
        table.where(kind="largest", family=family).column("value") for family in recipe.FAMILIES
    )
    assert plain[1] > plain[0] / 10
    assert evanescent[1] < min(1e-4 * evanescent[0], plain[1] / 3)
    plain, evanescent = table.where(kind="fit", size=729).column("norm")
    assert evanescent < plain / 100


@finds("point-source", 5, sizes=[576, 900])
def only_evanescent_waves_keep_converging_and_far_sources_are_easier(table, kappa):
    plain, evanescent = (table.where(kind="fit", gap=2 / 3, family=f) for f in recipe.FAMILIES)
    assert plain[1]["residual"] > plain[0]["residual"] / 10
    assert evanescent[1]["residual"] < plain[1]["residual"] / 10
    assert evanescent[1]["norm"] < plain[1]["norm"] / 1000
    for _, fits in table.where(kind="fit", size=900).groups("family"):
        assert (np.diff(fits.column("residual")[:7]) < 0).all()  # up to one wavelength


@finds("polyhedra", 5, sizes=[576])
def evanescent_waves_win_and_chebyshev_points_help_at_sharp_corners(table, kappa):
    for _, (plain, evanescent) in table.where(kind="fit", gap=2 / 3).groups("shape", "points"):
        assert evanescent["residual"] < plain["residual"] / 2
        assert evanescent["norm"] < plain["norm"] / 100
    errors = table.where(kind="largest", shape="tetrahedron", family="evanescent")
    assert (
        only(errors, "value", points="chebyshev") < only(errors, "value", points="equispaced") / 2
    )


@finds("normalization", 20, colour_scales=0)
def only_the_maximum_normalisation_holds_as_kappa_grows(table, kappa):
    christoffel, maximum = (
        table.where(normalization=name).column("error") for name in ("christoffel", "max")
    )
    assert maximum.max() < 1e-9
    assert christoffel[-1] > 100 * maximum[-1]


@finds("corner", 1.83, colour_scales=0)
def propagative_waves_stall_at_an_edge_and_only_edge_waves_converge(table, kappa):
    plain, evanescent, edge = (part.column("error") for _, part in table.groups("kind"))
    assert plain[-1] > 0.8 * plain[len(plain) // 2]  # for twice the unknowns
    assert evanescent[-1] < plain[-1] / 1.4
    assert edge[-1] < min(edge[0], evanescent[-1]) / 20


@finds("vector-stability", 3, colour_scales=0)
def only_evanescent_waves_reach_high_degrees_of_each_kind(table, kappa):
    assert len(table.groups("medium", "kind")) == 11
    for _, part in table.where(ell=4 * kappa).groups("medium", "kind"):
        assert only(part, "residual", family="evanescent") < 1e-9
        assert only(part, "norm", family="propagative") > 100 * only(
            part, "norm", family="evanescent"
        )


@finds("sufficient-size", 1, colour_scales=0)
def far_fewer_waves_are_needed_than_are_proved_enough(table, kappa):
    proved, needed = (table.where(kind=kind).column("multiple") for kind in ("proved", "needed"))
    assert (needed > 4).all()
    assert (proved > 50 * needed).all()


@pytest.mark.parametrize("name", [study.name for study in running.STUDIES])
def test_each_study_finds_and_writes_what_it_should(name, tmp_path, monkeypatch):
    check, kappa, sizes, colour_scales = CHECKS[name]
    drawn, save = [], figures.save
    monkeypatch.setattr(figures, "save", lambda *given: drawn.append(given[0]) or save(*given))
    monkeypatch.setattr(sources, "_sizes", lambda full: (sizes, sizes[-1]))
    monkeypatch.setattr(recipe, "COMPUTED_DEGREE", 5)  # larger systems would take most of the time
    (result,) = run(name, tmp_path, kappa=kappa, seed=3)
    check(Table(result.table), kappa)
    assert not any("nan" in finding.measured for finding in result.findings)

    table, figure, parameters = result.files
    with table.open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == len(result.table)
    assert json.loads(parameters.read_bytes()).items() >= {"kappa": kappa, "seed": 3}.items()
    assert figure.stat().st_size > 10_000
    axes = drawn[0].axes
    scales = {image.get_clim() for ax in axes for image in ax.collections if image.colorbar}
    assert len(scales) == colour_scales
    assert not any(
        (ax.get_xticks() % 1).any()
        for ax in axes
        if ax.get_xlabel() == ELL and ax.get_xscale() == "linear"
    )
