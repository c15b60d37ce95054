"""The modal content of plane waves (Sections 3.4 and 4.4)."""

import math
from typing import Any

import numpy as np

import epw
from epw import plot
from epw.experiments.study import ELL, Case, Finding, Row, Study, Table, case, curves, rows
from epw.plot import figures
from epw.plot.colours import share_scale


def _normalised_moduli(kappa: float, node: tuple[float, ...], top: int) -> Any:
    logs = epw.log_modal_coefficient(*epw.modes(top), node, kappa).real
    return np.exp(
        logs + epw.log_christoffel(node[3], kappa, top, approximate=True) / 2 * (node[3] > 0)
    )


def modal_triangle(kappa: float, theta1: float, theta3: float, zeta: float, top: int) -> list[Row]:
    moduli, (ell, m) = (
        _normalised_moduli(kappa, (np.pi * theta1, 0, np.pi * theta3, zeta), top),
        epw.modes(top),
    )
    return rows(
        kind="triangle", theta1=theta1, theta3=theta3, zeta=zeta, ell=ell, m=m, value=moduli
    )


def modal_norms(kappa: float, zeta: float, top: int) -> list[Row]:
    squares = np.bincount(epw.modes(top)[0], _normalised_moduli(kappa, (1, 0, 1, zeta), top) ** 2)
    return rows(
        kind="norm", zeta=zeta, ell=np.arange(top + 1), value=np.sqrt(squares / squares.max())
    )


def _modal_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    top, zetas = math.ceil(40 * kappa / 3) + 2 * (kappa < 1), [5, 10, 20] if full else [10]
    cases = [
        case(modal_triangle, kappa=kappa, theta1=t, theta3=0, zeta=0, top=math.ceil(5 * kappa))
        for t in (1 / 2, 1 / 4, 1 / 64, 0)
    ]
    angles = [
        (t1, t3) for t1 in (1 / 2, 1 / 4) for t3 in (1 / 4, 1 / 2, 3 / 2, 7 / 4)[: 4 if full else 2]
    ]
    cases += [
        case(modal_triangle, kappa=kappa, theta1=t1, theta3=t3, zeta=z * kappa, top=top)
        for z in zetas
        for t1, t3 in angles
    ]
    cases += [
        case(modal_triangle, kappa=kappa, theta1=0, theta3=0, zeta=z * kappa, top=top)
        for z in (5, 15, 30, 40)
        if full
    ]
    return cases + [
        case(modal_norms, kappa=kappa, zeta=z * kappa, top=top) for z in (0, 2, 5, 10, 20)
    ]


def _draw_modal(table: Table) -> Any:
    triangles = table.where(kind="triangle").groups("theta1", "theta3", "zeta")
    columns = 3 if len(triangles) < 9 else 6
    figure, axes = figures.panels(len(triangles) // columns + 1, columns, 4.2, 3.2)
    for ax, ((theta1, theta3, zeta), part) in zip(axes, triangles, strict=False):
        plot.modal_coefficients(part.column("value"), ax)
        ax.set_title(
            rf"$\theta_1$ = {theta1:.3g}$\pi$, $\theta_3$ = {theta3:g}$\pi$, $\zeta$ = {zeta:g}"
        )
    share_scale(axes[: len(triangles)])
    curves(
        axes[len(triangles)],
        table.where(kind="norm"),
        "ell",
        "value",
        ("zeta",),
        r"$\zeta$ = {:g}",
        ylim=(1e-16, 5),
        xlabel=ELL,
        ylabel="norm of a degree, over the largest",
    )
    for ax in axes[len(triangles) + 1 :]:
        ax.remove()
    return figure


def _modal_findings(table: Table) -> list[Finding]:
    return [
        Finding(
            f"strongest degree, ζ = {zeta:g}",
            "rises with ζ" if zeta else "about κ at most",
            f"{part.column('value').argmax()}",
        )
        for zeta, part in table.where(kind="norm").groups("zeta")
    ]


STUDIES = [
    Study(
        "modal-analysis",
        "3.4, 4.4",
        "The modal content of propagative and evanescent waves",
        (6, 6),
        _modal_cases,
        _draw_modal,
        _modal_findings,
    ),
]
