"""Studies that draw the theory: spherical waves, modal content, densities and sampling."""

import math
from typing import Any

import numpy as np

import epw
from epw import plot
from epw.experiments.recipe import COMPUTED_DEGREE
from epw.experiments.study import Case, Finding, Row, Study, Table, case, curves, picture, rows
from epw.sampling.strategies import STRATEGIES

ELL = r"degree $\ell$"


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


def _draw_spherical(table: Table) -> Any:
    figure, axes = plot._figure(2, 3)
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
    figure, axes = plot._figure(len(triangles) // columns + 1, columns, 4.2, 3.2)
    for ax, ((theta1, theta3, zeta), part) in zip(axes, triangles, strict=False):
        plot.modal_coefficients(part.column("value"), ax)
        ax.set_title(
            rf"$\theta_1$ = {theta1:.3g}$\pi$, $\theta_3$ = {theta3:g}$\pi$, $\zeta$ = {zeta:g}"
        )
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
    figure, axes = plot._figure(3, 3)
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
            Finding(f"peak density, ℓ = {ell}, ζ = {zeta}", f"{printed} (κ = 6)", measured)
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
    theta1, ratio, scale = plot._node_coordinates(waves)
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
    figure, axes = plot._figure(len(laws) // 2 + 2, 4, 4, 3.3)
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
        plot._nodes(
            next(panels), *(part.column(name) for name in ("theta1", "ratio", "log10_scale"))
        ).set_title(strategy)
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


def _spherical_cases(kappa: float, full: bool, seed: int) -> list[Case]:
    return [
        case(wave_slices, kappa=kappa),
        case(beta_growth, kappa=kappa),
        case(extremal_weights, degree=19),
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
    Study(
        "modal-analysis",
        "3.4, 4.4",
        "The modal content of propagative and evanescent waves",
        (6, 6),
        _modal_cases,
        _draw_modal,
        _modal_findings,
    ),
    Study(
        "herglotz",
        "5.1",
        "Herglotz densities, and τ for both weights",
        (6, 6),
        _herglotz_cases,
        _draw_herglotz,
        _herglotz_findings,
    ),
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
