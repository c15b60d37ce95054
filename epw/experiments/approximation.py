"""Fits of random solutions and point sources (Sections 7.2 to 7.4)."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

import epw
from epw import plot
from epw.experiments.recipe import Recipe, Systems, rounded_size
from epw.experiments.study import Case, Finding, Row, Study, Table, case, curves, picture, rows
from epw.sampling.strategies import STRATEGIES

_FAMILIES = {"propagative": "propagative", "evanescent": "extremal-sobol"}
_VIEWS = {
    "slice": {"xlabel": "x", "ylabel": "z", "aspect": "equal"},
    "boundary": {"xlabel": "azimuth (degrees)", "ylabel": "elevation (degrees)"},
}
# A point of the boundary, and the outward normal there, along which the source lies.
_SHAPES = {
    "ball": (lambda: None, (1, 0, 0), (1, 0, 0)),
    "cube": (epw.cube, (3**-0.5, 0, 0), (1, 0, 0)),
    "tetrahedron": (epw.tetrahedron, (0, 0, -1 / 3), (0, 0, -1)),
}


def _maps(axes: Iterable[Any], table: Table, kind: str, by: tuple[str, ...], title: str) -> None:
    for (key, part), ax in zip(table.where(kind=kind).groups(*by), axes, strict=False):
        picture(
            ax,
            part,
            "across",
            "up",
            "absolute error",
            "log",
            title=title.format(*key),
            **_VIEWS[kind],
        )


def _convergence(
    axes: Any, table: Table, x: str, by: tuple[str, ...], label: str, **style: Any
) -> None:
    curves(axes[0], table, x, "residual", by, label, ylabel="residual", **style)
    curves(axes[1], table, x, "norm", by, label, ylabel="coefficient norm", **style)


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
    labels = {"strategy": strategy, "max_degree": max_degree, "size": size}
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
    figure, axes = plot._figure(2, len(STRATEGIES), 3.3, 3)
    for column, (strategy, part) in zip(
        axes.reshape(2, -1).T, table.where(kind="fit").groups("strategy"), strict=True
    ):
        _convergence(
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
        for strategy in _FAMILIES.values()
    ]


def _draw_maps(table: Table) -> Any:
    figure, axes = plot._figure(2, 4, 4.2, 3.3)
    for row, kind in zip(axes.reshape(2, -1), _VIEWS, strict=True):
        _maps(row, table, kind, ("strategy", "size"), "{}, $P$ = {}")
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


def source_fit(
    kappa: float,
    shape: str,
    points: str,
    size: int,
    family: str,
    gaps: list[float],
    mapped: list[float],
    seed: int,
    systems: Systems,
) -> list[Row]:
    """Point sources at these distances from the boundary, in wavelengths; some with error maps."""
    make, foot, normal = _SHAPES[shape]
    degree = max(math.ceil(kappa), math.isqrt(size // 10))
    recipe = Recipe(kappa, size, _FAMILIES[family], degree, seed, systems, make(), points)
    sources = [
        epw.PointSource(np.add(foot, np.multiply(normal, gap * 2 * np.pi / kappa)), kappa)
        for gap in gaps
    ]
    coefficients, residuals, _ = recipe.solve(
        np.column_stack([source(recipe.rule.points) for source in sources])
    )
    labels = {"shape": shape, "points": points, "family": family, "size": size}
    found = rows(
        kind="fit",
        gap=gaps,
        residual=residuals,
        norm=np.linalg.norm(coefficients, axis=0),
        **labels,
    )
    for gap in mapped:
        found += recipe.error_rows(
            coefficients[:, gaps.index(gap)], sources[gaps.index(gap)], gap=gap, **labels
        )
    return found + recipe.note_rows()


def _sizes(full: bool) -> tuple[list[int], int]:
    """The sizes for convergence, and the one of them for the maps."""
    roots = (8, 12, 16, 22, 28, 36, 44, 52, 60) if full else (8, 12, 16, 22, 28, 36)
    return [root**2 for root in roots], 2704 if full else 1296


def _source_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    (sizes, shown), gaps = _sizes(full), [0.1, 0.2, 1 / 3, 0.5, 2 / 3, 0.8, 1, 1.25, 1.5, 2, 2.5, 3]
    return [
        case(
            source_fit,
            kappa=kappa,
            shape="ball",
            points="gauss",
            size=size,
            family=family,
            seed=seed,
            gaps=gaps if size == shown else [2 / 3],
            mapped=[1 / 3, 0.8] if size == shown else [],
        )
        for family in _FAMILIES
        for size in sizes
    ]


def _draw_source(table: Table) -> Any:
    (figure, axes), shown = plot._figure(3, 4, 4.2, 3.3), table.where(kind="largest")[0]["size"]
    _convergence(
        axes[:2],
        table.where(kind="fit", size=shown),
        "gap",
        ("family",),
        "{}",
        xlabel="distance in wavelengths",
        title=f"$P$ = {shown}",
    )
    _convergence(
        axes[2:4],
        table.where(kind="fit", gap=2 / 3),
        "size",
        ("family",),
        "{}",
        xlabel="$P$",
        title=r"distance $2\lambda/3$",
    )
    for row, kind in zip(axes[4:].reshape(2, -1), _VIEWS, strict=True):
        _maps(row, table, kind, ("family", "gap"), r"{}, distance {:.2f}$\lambda$")
    return figure


def _both(table: Table, name: str) -> str:
    return ", ".join(f"{family} {part[-1][name]:.0e}" for family, part in table.groups("family"))


def _source_findings(table: Table) -> list[Finding]:
    fits = table.where(kind="fit")
    shown, most = fits.where(gap=1)[0]["size"], fits[-1]["size"]
    return [
        Finding(
            f"residual at λ, P = {shown}",
            "evanescent 1e-14 (P = 2704)",
            _both(fits.where(gap=1), "residual"),
        ),
        Finding(f"residual at 3λ, P = {shown}", "both good", _both(fits.where(gap=3), "residual")),
        Finding(
            f"residual at 2λ/3, P = {most}",
            "propagative waves stall",
            _both(fits.where(gap=2 / 3), "residual"),
        ),
    ]


def _polyhedron_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    sizes, shown = _sizes(full)
    return [
        case(
            source_fit,
            kappa=kappa,
            shape=shape,
            points=points,
            size=size,
            family=family,
            seed=seed,
            gaps=[2 / 3, 1 / 3],
            mapped=[1 / 3] if size == shown else [],
        )
        for shape in ("cube", "tetrahedron")
        for points in ("equispaced", "chebyshev")
        for family in _FAMILIES
        for size in sizes
    ]


def _draw_polyhedra(table: Table) -> Any:
    figure, axes = plot._figure(3, 4, 4.2, 3.3)
    for pair, (shape, part) in zip(
        axes[:4].reshape(2, 2), table.where(kind="fit", gap=2 / 3).groups("shape"), strict=True
    ):
        _convergence(
            pair,
            part,
            "size",
            ("family", "points"),
            "{}, {}",
            xlabel="$P$",
            title=rf"{shape}, distance $2\lambda/3$",
        )
    _maps(
        axes[4:],
        table,
        "boundary",
        ("shape", "points", "family"),
        "{}, {} points\n{} waves, distance $\\lambda/3$",
    )
    return figure


def _polyhedron_findings(table: Table) -> list[Finding]:
    found = []
    for shape, part in table.where(kind="largest", family="evanescent").groups("shape"):
        fits = table.where(kind="fit", shape=shape, points="equispaced", gap=2 / 3)
        errors = ", ".join(f"{row['points']} {row['value']:.0e}" for row in part)
        found.append(
            Finding(
                f"{shape}: residual, P = {fits[-1]['size']}",
                "propagative waves stall",
                _both(fits, "residual"),
            )
        )
        found.append(
            Finding(f"{shape}: largest error at λ/3", "Chebyshev points do better", errors)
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
    Study(
        "point-source",
        "7.3",
        "A point source: against distance, against P, and error maps",
        (5, 5),
        _source_cases,
        _draw_source,
        _source_findings,
    ),
    Study(
        "polyhedra",
        "7.4",
        "The cube and the tetrahedron, with equispaced and Chebyshev points",
        (5, 5),
        _polyhedron_cases,
        _draw_polyhedra,
        _polyhedron_findings,
    ),
]
