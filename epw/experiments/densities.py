"""Herglotz densities and τ (Section 5.1)."""

from typing import Any

import numpy as np

import epw
from epw.experiments.study import ELL, Case, Finding, Row, Study, Table, case, curves, picture, rows
from epw.plot import figures
from epw.plot.colours import share_scale


def density_map(kappa: float, ell: int, m: int, zeta: float) -> list[Row]:
    theta3, theta1 = np.meshgrid(np.linspace(0, 2 * np.pi, 101), np.linspace(0, np.pi, 61))
    logs = epw.log_herglotz_density(
        ell, m, np.stack([theta1, 0 * theta1, theta3, zeta + 0 * theta1], -1), kappa
    ).real
    weighted = np.exp(logs - zeta / 2) * zeta**0.25 * np.sqrt(np.sin(theta1))
    gain = np.exp(epw.log_alpha(ell, kappa, approximate=True) - epw.log_alpha(ell, kappa))
    return rows(
        kind="density",
        ell=ell,
        m=m,
        zeta=zeta,
        theta1=theta1,
        theta3=theta3,
        value=weighted,
        approximate=gain * weighted,
    )


def tau_curve(kappa: float, s: float) -> list[Row]:
    ell = np.unique(np.geomspace(1, 2000, 120).astype(int))
    return rows(
        kind="tau", kappa=kappa, s=s, ell=ell, value=np.abs(epw.tau(ell, kappa, weight_exponent=s))
    )


def tau_extremes(kappa: float, s: float) -> list[Row]:
    return rows(
        kind="bound",
        kappa=kappa,
        s=s,
        side=["least", "greatest"],
        value=epw.tau_bounds(kappa, 2000, weight_exponent=s),
    )


def _herglotz_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    cases = [
        case(density_map, kappa=kappa, ell=ell, m=m, zeta=zeta)
        for ell, m, zeta in (
            (1, 1, 1),
            (10, 10, 10),
            (30, 30, 100),
            (1, 0, 1),
            (10, 5, 10),
            (30, 15, 100),
        )
    ]
    cases += [
        case(tau_curve, kappa=k, s=s) for s in (0.5, 1) for k in (kappa / 6, kappa, 2 * kappa)
    ]
    kappas = np.geomspace(kappa / 12, 3 * kappa, 25 if full else 8).tolist()
    return cases + [case(tau_extremes, kappa=k, s=s) for s in (0.5, 1) for k in kappas]


def _draw_herglotz(table: Table) -> Any:
    figure, axes = figures.panels(3, 3)
    for ax, ((ell, m, zeta), part) in zip(
        axes, table.where(kind="density").groups("ell", "m", "zeta"), strict=False
    ):
        title = rf"$\ell$ = {ell}, $m$ = {m}, $\zeta$ = {zeta}"
        picture(
            ax,
            part,
            "theta3",
            "theta1",
            r"$|w^{1/2} a_\ell^m|$",
            "plain",
            title=title,
            xlabel=r"$\theta_3$",
            ylabel=r"$\theta_1$",
        )
    for orders in axes[:6].reshape(2, 3).T:  # of one degree, as in the thesis
        share_scale(orders)
    for ax, (s, part) in zip(axes[6:], table.where(kind="tau").groups("s"), strict=False):
        curves(
            ax,
            part,
            "ell",
            "value",
            ("kappa",),
            r"$\kappa$ = {:.3g}",
            xscale="log",
            xlabel=ELL,
            ylabel=r"$|\tau_\ell|$",
            title=f"weight exponent $s$ = {s}",
        )
    curves(
        axes[8],
        table.where(kind="bound"),
        "kappa",
        "value",
        ("side", "s"),
        "{}, $s$ = {}",
        xlabel=r"$\kappa$",
        ylabel=r"$|\tau_\ell|$ over $\ell \leq 2000$",
    )
    return figure


def _herglotz_findings(table: Table) -> list[Finding]:
    found = []
    for (ell, zeta), part in table.where(kind="density").groups("ell", "zeta"):
        printed = {1: "3.3e-02", 10: "4.1e-02", 30: "9.2e-05"}[ell]
        exact, approximate = (part.column(name).max() for name in ("value", "approximate"))
        measured = f"{exact:.1e}; {approximate:.1e} with the approximate α"
        found.append(
            Finding(
                f"peak density, ℓ = {ell}, ζ = {zeta}", f"scale up to {printed} (κ = 6)", measured
            )
        )
    for s, part in table.where(kind="tau").groups("s"):
        before, last = part.groups("kappa")[0][1][-2:]
        slope = np.log(last["value"] / before["value"]) / np.log(last["ell"] / before["ell"])
        found.append(
            Finding(
                f"power of ℓ in |τ| at ℓ = 2000, s = {s}",
                "0" if s == 0.5 else "not studied",
                f"{slope:.3f}",
            )
        )
    return found


STUDIES = [
    Study(
        "herglotz",
        "5.1",
        "Herglotz densities, and τ for both weights",
        (6, 6),
        _herglotz_cases,
        _draw_herglotz,
        _herglotz_findings,
    ),
]
