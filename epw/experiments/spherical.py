"""Spherical waves, the growth of β, and extremal points (Chapters 1 and 2)."""

import math
from typing import Any

import numpy as np

import epw
from epw.experiments.study import ELL, Case, Finding, Row, Study, Table, case, curves, picture, rows
from epw.plot import figures
from epw.plot.colours import share_scale


def wave_slices(kappa: float) -> list[Row]:
    x, y = np.meshgrid(*[np.linspace(-1, 1, 141)] * 2)
    inside, order = np.hypot(x, y) <= 1, math.ceil(kappa / 2)
    points, ell = (
        np.column_stack([x[inside], y[inside], 0 * x[inside]]),
        order + np.array([[0], [2], [6]]) * math.ceil(order / 2),
    )
    values = np.exp(epw.log_spherical_wave(ell, order, points, kappa)).real
    return rows(kind="wave", ell=ell, m=order, x=points[:, 0], y=points[:, 1], value=values)


def beta_growth(kappa: float) -> list[Row]:
    ell = np.arange(1, 6 * math.ceil(kappa) + 10)
    asymptote = np.log10(2 * kappa * np.sqrt(2 * ell)) + ell * np.log10(2 * ell / (np.e * kappa))
    both = [epw.log_beta(ell, kappa) / np.log(10), asymptote]
    return rows(kind="beta", form=[["exact"], ["asymptote"]], ell=ell, log10_beta=both)


def extremal_weights(degree: int) -> list[Row]:
    rule = epw.extremal_points(degree)
    x, y, z = rule.points.T
    return rows(kind="point", x=x, y=y, z=z, value=rule.weights)


def _spherical_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    return [
        case(wave_slices, kappa=kappa),
        case(beta_growth, kappa=kappa),
        case(extremal_weights, degree=19),
    ]


def _draw_spherical(table: Table) -> Any:
    figure, axes = figures.panels(2, 3)
    for ax, ((ell, m), part) in zip(
        axes, table.where(kind="wave").groups("ell", "m"), strict=False
    ):
        picture(
            ax,
            part,
            "x",
            "y",
            r"Re $b_\ell^m$",
            "signed",
            title=rf"$\ell$ = {ell}, $m$ = {m}, $z$ = 0",
            aspect="equal",
        )
    share_scale(axes[:3])
    curves(
        axes[3],
        table.where(kind="beta"),
        "ell",
        "log10_beta",
        ("form",),
        "{}",
        yscale="linear",
        xlabel=ELL,
        ylabel=r"$\log_{10} \beta_\ell$",
    )
    x, y, z, weights = (table.where(kind="point").column(name) for name in ("x", "y", "z", "value"))
    dots = axes[4].scatter(x[z >= 0], y[z >= 0], 30, weights[z >= 0])
    figure.colorbar(dots, ax=axes[4], label="weight")
    axes[4].set(
        xlabel="x", ylabel="y", aspect="equal", title=f"{len(x)} extremal points, from above"
    )
    axes[5].hist(weights * len(x) / (4 * np.pi), 25)
    axes[5].set(xlabel="weight over the mean weight", ylabel="points")
    return figure


def _spherical_findings(table: Table) -> list[Finding]:
    exact, asymptote = (table.where(form=form)[-1] for form in ("exact", "asymptote"))
    ratio, weights = (
        10 ** (exact["log10_beta"] - asymptote["log10_beta"]),
        table.where(kind="point").column("value"),
    )
    return [
        Finding("β over its asymptote", "tends to 1", f"{ratio:.2f} at ℓ = {exact['ell']}"),
        Finding("least extremal weight", "positive", f"{weights.min():.4f}"),
        Finding("sum of the weights", "4π", f"{weights.sum() / np.pi:.12f}π"),
    ]


STUDIES = [
    Study(
        "spherical-waves",
        "1.1, 1.2, 2.3",
        "Spherical waves, the growth of β, and extremal points",
        (16, 16),
        _spherical_cases,
        _draw_spherical,
        _spherical_findings,
    ),
]
