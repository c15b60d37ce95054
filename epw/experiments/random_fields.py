"""Fits of random solutions (Section 7.2)."""

import math
from typing import Any

import numpy as np

import epw
from epw.experiments.recipe import FAMILIES, Recipe, Systems, rounded_size
from epw.experiments.study import (
    VIEWS,
    Case,
    Finding,
    Row,
    Study,
    Table,
    case,
    convergence,
    error_maps,
    rows,
)
from epw.plot import figures
from epw.sampling.strategies import STRATEGIES


def random_fit(
    kappa: float,
    max_degree: int,
    size: int,
    strategy: str,
    with_maps: bool,
    seed: int,
    systems: Systems,
) -> list[Row]:
    recipe, u = (
        Recipe(kappa, size, strategy, max_degree, seed, systems),
        epw.random_solution(kappa, max_degree, seed=seed),
    )
    coefficients, (residual,), _ = recipe.solve(u(recipe.rule.points)[:, None])
    family = strategy if strategy == "propagative" else "evanescent"
    labels = {"family": family, "strategy": strategy, "max_degree": max_degree, "size": size}
    fit = rows(
        kind="fit",
        ratio=size / (max_degree + 1) ** 2,
        residual=residual,
        norm=np.linalg.norm(coefficients) / u.norm,
        **labels,
    )
    return (
        fit
        + (recipe.error_rows(coefficients[:, 0], u, **labels) if with_maps else [])
        + recipe.note_rows()
    )


def _random_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    degrees = dict.fromkeys(math.ceil(n * kappa) for n in ((1, 2, 3, 4) if full else (2, 3)))
    ratios = (1, 2, 3, 4, 6, 8, 10) if full else (1, 2, 4, 9, 16)
    return [
        case(
            random_fit,
            kappa=kappa,
            max_degree=degree,
            size=size,
            strategy=strategy,
            with_maps=False,
            seed=seed,
        )
        for strategy in STRATEGIES
        for degree in degrees
        for size in dict.fromkeys(
            rounded_size(ratio * (degree + 1) ** 2, strategy) for ratio in ratios
        )
    ]


def _draw_random(table: Table) -> Any:
    figure, axes = figures.panels(2, len(STRATEGIES), 3.3, 3)
    for column, (strategy, part) in zip(
        axes.reshape(2, -1).T, table.where(kind="fit").groups("strategy"), strict=True
    ):
        convergence(
            column, part, "ratio", ("max_degree",), "$L$ = {}", xlabel="$P / N(L)$", title=strategy
        )
    return figure


def _random_findings(table: Table) -> list[Finding]:
    return [
        Finding(
            f"{strategy}, L = {last['max_degree']}, P/N = {last['ratio']:.1f}",
            "falls quickly in P/N",
            f"residual {last['residual']:.0e}, ‖ξ‖/‖u‖ = {last['norm']:.2g}",
        )
        for strategy, (*_, last) in table.where(kind="fit").groups("strategy")
    ]


def _map_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    degree = math.ceil((5 if full else 8) * kappa)  # beyond the reach of propagative waves
    return [
        case(
            random_fit,
            kappa=kappa,
            max_degree=degree,
            size=ratio * (degree + 1) ** 2,
            strategy=strategy,
            with_maps=True,
            seed=seed,
        )
        for ratio in (4, 9)
        for strategy in FAMILIES.values()
    ]


def _draw_maps(table: Table) -> Any:
    figure, axes = figures.panels(2, 4, 4.2, 3.3)
    error_maps(axes, table, VIEWS, ("family", "size"), "{}, $P$ = {}")
    return figure


def _map_findings(table: Table) -> list[Finding]:
    found = []
    for orders, (size, (plain, evanescent)) in zip(
        (8, 12), table.where(kind="largest").groups("size"), strict=True
    ):
        gain = np.log10(plain["value"] / evanescent["value"])
        measured = f"{gain:.1f} ({plain['value']:.0e} to {evanescent['value']:.0e})"
        found.append(
            Finding(
                f"orders of magnitude gained, P = {size}",
                f"about {orders} (κ = 5, L = 25)",
                measured,
            )
        )
    return found


STUDIES = [
    Study(
        "random-convergence",
        "7.2",
        "Random solutions: convergence in P/N(L)",
        (3, 6),
        _random_cases,
        _draw_random,
        _random_findings,
    ),
    Study(
        "random-maps",
        "7.2",
        "Random solutions: error maps",
        (2, 5),
        _map_cases,
        _draw_maps,
        _map_findings,
    ),
]
