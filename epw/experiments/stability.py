"""How sets of waves reach single spherical waves (Sections 3.5 and 7.1), and at which scaling."""

import math
from typing import Any

import numpy as np

import epw
from epw import plot
from epw._machine import require_memory
from epw.experiments.recipe import EPSILON, Recipe, Systems, rounded_size
from epw.experiments.study import ELL, Case, Finding, Row, Study, Table, case, curves, rows
from epw.plot import figures
from epw.sampling.strategies import STRATEGIES
from epw.solver.conditions import Condition
from epw.solver.plan import Plan, symmetric_waves


def mode_fits(
    kappa: float, size: int, strategy: str, all_orders: bool, seed: int, systems: Systems
) -> list[Row]:
    recipe = Recipe(kappa, size, strategy, math.ceil(4 * kappa), seed, systems)
    ell, m = epw.modes(math.ceil(5 * kappa))
    ell, m = ell[(m == 0) | all_orders], m[(m == 0) | all_orders]
    targets = np.exp(epw.log_spherical_wave(ell, m, recipe.rule.points[:, None], kappa))
    coefficients, residuals, sigma = recipe.solve(targets)
    labels = {"strategy": strategy, "size": size, "kappa": kappa}
    return [
        *rows(
            kind="mode",
            ell=ell,
            m=m,
            residual=residuals,
            norm=np.linalg.norm(coefficients, axis=0),
            **labels,
        ),
        *rows(kind="sigma", index=np.arange(len(sigma)) + 1, value=sigma / sigma[0], **labels),
        *recipe.note_rows(),
    ]


def _mode_cases(
    kappa: float, seed: int, strategies: tuple[str, ...], multiples: tuple[int, ...], whole: int
) -> list[Case]:
    """Sets of multiple·κ² waves. For the multiple `whole`, one of them fits every order too."""
    sizes = {(s, rounded_size(n * kappa**2, s)): n for s in strategies for n in multiples}
    return [
        case(
            mode_fits,
            kappa=kappa,
            size=size,
            strategy=s,
            all_orders=n == whole and s in ("propagative", "sobol"),
            seed=seed,
        )
        for (s, size), n in sizes.items()
    ]


def _draw_modes(table: Table) -> Any:
    strategies = table.where(kind="mode", m=0).groups("strategy")
    figure, axes = figures.panels(len(strategies) + 1, 3, 4.2, 3)
    for (left, middle, right), (strategy, part) in zip(
        axes.reshape(-1, 3), strategies, strict=False
    ):
        curves(
            left,
            part,
            "ell",
            "residual",
            ("size",),
            "$P$ = {}",
            xlabel=ELL,
            ylabel=r"residual for $b_\ell^0$",
            title=strategy,
        )
        curves(middle, part, "ell", "norm", ("size",), "$P$ = {}", xlabel=ELL, ylabel=r"$\|\xi\|$")
        curves(
            right,
            table.where(kind="sigma", strategy=strategy),
            "index",
            "value",
            ("size",),
            "$P$ = {}",
            xlabel="index $p$",
            ylabel=r"$\sigma_p / \sigma_{\max}$",
        )
    (strategy, size), whole = max(
        table.where(kind="mode").groups("strategy", "size"), key=lambda pair: len(pair[1])
    )
    for ax, name in zip(axes[-3:], ("residual", "norm"), strict=False):
        plot.modal_coefficients(whole.column(name), ax, label=name).set_title(
            f"{strategy}, $P$ = {size}"
        )
    axes[-1].remove()
    return figure


def _largest(table: Table, strategy: str) -> tuple[Table, float]:
    part = table.where(kind="mode", m=0, strategy=strategy).groups("size")[-1][1]
    return part, part[0]["kappa"]


def _rank(table: Table, strategy: str, size: int) -> int:
    return int(
        (table.where(kind="sigma", strategy=strategy, size=size).column("value") >= EPSILON).sum()
    )


def _propagative_findings(table: Table) -> list[Finding]:
    part, kappa = _largest(table, "propagative")
    low, lost = part.column("ell") <= kappa, part.column("ell")[part.column("residual") > 0.1]
    ranks = [
        f"{_rank(table, 'propagative', size)} of {size}"
        for size, _ in table.where(kind="sigma").groups("size")[-2:]
    ]
    return [
        Finding("residual for ℓ ≤ κ", "under 1e-13", f"{part.column('residual')[low].max():.0e}"),
        Finding("coefficient norm for ℓ ≤ κ", "under 10", f"{part.column('norm')[low].max():.1f}"),
        Finding(
            "all accuracy lost from",
            "ℓ = 4κ to 5κ (κ = 6)",
            f"ℓ = {lost.min() / kappa:.1f}κ" if len(lost) else "beyond 5κ",
        ),
        Finding("ε-rank", "under 1000 for any P (κ = 6)", ", ".join(ranks)),
    ]


def _evanescent_findings(table: Table) -> list[Finding]:
    found = []
    for strategy in STRATEGIES:
        part, kappa = _largest(table, strategy)
        within, size = part.column("ell") <= 4 * kappa, part[0]["size"]
        residual, norm = (part.column(name)[within].max() for name in ("residual", "norm"))
        measured = f"{residual:.0e}, ‖ξ‖ ≤ {norm:.2g}, ε-rank {_rank(table, strategy, size)}"
        found.append(Finding(f"ℓ ≤ 4κ, {strategy}, P = {size}", "near machine precision", measured))
    return found


def normalised_fit(kappa: float, normalization: str, seed: int) -> list[Row]:
    """The symmetric solver on P = 6(L+1)² waves, with either scaling."""
    degree, ball = math.ceil(1.25 * kappa) + 10, epw.Ball()
    plan, size = Plan(ball, Condition("dirichlet", kappa), max_degree=degree), 6 * (degree + 1) ** 2
    require_memory(plan.memory(size), f"a study with {size} waves")
    (system, checks), u = plan.system(size), epw.random_solution(kappa, degree, seed=seed)
    system.waves = symmetric_waves(
        kappa, size, degree, ball, plan.copies(size), seed, normalization
    )
    coefficients, exact = (
        system.solve(u(system.rule.points)[:, None], EPSILON, lambda done: None),
        u(checks.points),
    )
    error = np.abs(system.traces(coefficients, checks)[:, 0] - exact).max() / np.abs(exact).max()
    return rows(
        kind="fit", kappa=kappa, max_degree=degree, normalization=normalization, error=error
    )


def _draw_normalization(table: Table) -> Any:
    figure, (ax,) = figures.panels(1, 1, 5.5, 4)
    curves(
        ax,
        table,
        "kappa",
        "error",
        ("normalization",),
        "{}",
        xlabel=r"$\kappa$",
        ylabel="relative error on the boundary",
        title="random solution, $P = 6(L+1)^2$",
    )
    return figure


STUDIES = [
    Study(
        "propagative-instability",
        "3.5",
        "Propagative sets: singular values, and residual and coefficients by mode",
        (6, 6),
        lambda kappa, full, seed: _mode_cases(
            kappa,
            seed,
            ("propagative",),
            (16, 32, 64, 128, 256) if full else (4, 8, 16, 25, 48),
            64 if full else 25,
        ),
        _draw_modes,
        _propagative_findings,
    ),
    Study(
        "evanescent-stability",
        "7.1",
        "The same for evanescent sets, with the five strategies",
        (2.5, 6),
        lambda kappa, full, seed: _mode_cases(
            kappa,
            seed,
            STRATEGIES,
            (16, 32, 64, 128, 256) if full else (32, 64, 256),
            64 if full else 256,
        ),
        _draw_modes,
        _evanescent_findings,
    ),
    Study(
        "normalization",
        "-",
        "Christoffel against maximum normalisation as κ grows, up to --kappa",
        (40, 64),
        lambda kappa, full, seed: [
            case(normalised_fit, kappa=kappa * n / 5, normalization=name, seed=seed)
            for n in range(1, 6)
            for name in ("christoffel", "max")
        ],
        _draw_normalization,
        lambda table: [
            Finding(
                f"error at κ = {row['kappa']:g}, {row['normalization']}",
                "not studied",
                f"{row['error']:.0e}",
            )
            for row in table[-2:]
        ],
    ),
]
