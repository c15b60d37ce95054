"""Fits of point sources, on the ball and on polyhedra (Sections 7.3 and 7.4)."""

import math
from typing import Any

import numpy as np

import epw
from epw.experiments.recipe import FAMILIES, Recipe, Systems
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

# A point of the boundary, and the outward normal there, along which the source lies.
_SHAPES = {
    "ball": (lambda: None, (1, 0, 0), (1, 0, 0)),
    "cube": (epw.cube, (3**-0.5, 0, 0), (1, 0, 0)),
    "tetrahedron": (epw.tetrahedron, (0, 0, -1 / 3), (0, 0, -1)),
}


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
    recipe = Recipe(kappa, size, FAMILIES[family], degree, seed, systems, make(), points)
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
        for family in FAMILIES
        for size in sizes
    ]


def _draw_source(table: Table) -> Any:
    (figure, axes), shown = figures.panels(3, 4, 4.2, 3.3), table.where(kind="largest")[0]["size"]
    convergence(
        axes[:2],
        table.where(kind="fit", size=shown),
        "gap",
        ("family",),
        "{}",
        xlabel="distance in wavelengths",
        title=f"$P$ = {shown}",
    )
    convergence(
        axes[2:4],
        table.where(kind="fit", gap=2 / 3),
        "size",
        ("family",),
        "{}",
        xlabel="$P$",
        title=r"distance $2\lambda/3$",
    )
    error_maps(axes[4:], table, VIEWS, ("family", "gap"), r"{}, distance {:.2f}$\lambda$")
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
        for family in FAMILIES
        for size in sizes
    ]


def _draw_polyhedra(table: Table) -> Any:
    figure, axes = figures.panels(3, 4, 4.2, 3.3)
    for pair, (shape, part) in zip(
        axes[:4].reshape(2, 2), table.where(kind="fit", gap=2 / 3).groups("shape"), strict=True
    ):
        convergence(
            pair,
            part,
            "size",
            ("family", "points"),
            "{}, {}",
            xlabel="$P$",
            title=rf"{shape}, distance $2\lambda/3$",
        )
    error_maps(
        axes[4:],
        table,
        ["boundary"],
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
