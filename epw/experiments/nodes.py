"""The distribution of ζ and the nodes drawn from it (Section 6.3)."""

import math
from typing import Any

import numpy as np

import epw
from epw.experiments.recipe import COMPUTED_DEGREE
from epw.experiments.study import Case, Finding, Row, Study, Table, case, curves, rows
from epw.plot import figures
from epw.plot.colours import share_scale
from epw.plot.waves import node_coordinates, scatter_nodes
from epw.sampling.strategies import STRATEGIES


def zeta_law(kappa: float, multiple: int, approximate: bool) -> list[Row]:
    ratio, degree = np.linspace(0, 10**0.5, 300) ** 2, math.ceil(multiple * kappa)
    density = np.exp(epw.log_zeta_density(kappa * ratio, kappa, degree, approximate=approximate))
    cdf = epw.zeta_cdf(kappa * ratio, kappa, degree, approximate=approximate)
    return rows(
        kind="law",
        kappa=kappa,
        multiple=multiple,
        form="thesis" if approximate else "exact",
        ratio=ratio,
        density=density,
        cdf=cdf,
    )


def strategy_nodes(kappa: float, strategy: str, seed: int) -> list[Row]:
    degree = math.ceil(4 * kappa)
    count = min(6 * degree, (COMPUTED_DEGREE + 1) ** 2)
    waves = epw.evanescent_waves(
        kappa, count, degree, strategy=strategy, normalization="christoffel", seed=seed
    )
    theta1, ratio, scale = node_coordinates(waves)
    return rows(kind="node", strategy=strategy, theta1=theta1, ratio=ratio, log10_scale=scale)


def _sampling_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    kappas = (kappa, 4 * kappa, 16 * kappa) if full else (kappa,)
    laws = [
        case(zeta_law, kappa=k, multiple=n, approximate=a)
        for k in kappas
        for n in (1, 2, 4)
        for a in (False, True)
    ]
    return laws + [
        case(strategy_nodes, kappa=kappa, strategy=strategy, seed=seed) for strategy in STRATEGIES
    ]


def _draw_sampling(table: Table) -> Any:
    laws = table.where(kind="law").groups("kappa")
    figure, axes = figures.panels(len(laws) // 2 + 2, 4, 4, 3.3)
    panels = iter(axes)
    for kappa, part in laws:
        for name, label in (("density", "density"), ("cdf", "distribution function")):
            curves(
                next(panels),
                part,
                "ratio",
                name,
                ("multiple", "form"),
                r"$L$ = {}$\kappa$, {}",
                yscale="log" if name == "density" else "linear",
                ylim=(1e-4, 1) if name == "density" else (0, 1.02),
                xlabel=r"$\zeta / \kappa$",
                ylabel=label,
                title=rf"$\kappa$ = {kappa:g}",
            )
    for strategy, part in table.where(kind="node").groups("strategy"):
        scatter_nodes(
            next(panels), *(part.column(name) for name in ("theta1", "ratio", "log10_scale"))
        ).set_title(strategy)
    share_scale(axes)
    for ax in panels:
        ax.remove()
    return figure


def _sampling_findings(table: Table) -> list[Finding]:
    first = table.where(kind="law").groups("kappa")[0][1].where(multiple=4)
    exact, thesis = first.where(form="exact"), first.where(form="thesis")
    later = Table(row for row in exact if row["ratio"] > 2)
    return [
        Finding(
            "second peak of the density, L = 4κ",
            "ζ ≈ 5κ",
            f"ζ = {later.column('ratio')[later.column('density').argmax()]:.1f}κ",
        ),
        Finding(
            "largest gap between the two distributions",
            "not computed",
            f"{np.abs(exact.column('cdf') - thesis.column('cdf')).max():.3f}",
        ),
    ]


STUDIES = [
    Study(
        "sampling",
        "6.3",
        "The distribution of ζ, and the nodes of the five strategies",
        (16, 16),
        _sampling_cases,
        _draw_sampling,
        _sampling_findings,
    ),
]
