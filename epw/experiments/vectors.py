"""How sets of vector waves reach single spherical ones, after Section 7.1."""

import math
from typing import Any

import numpy as np

import epw
from epw._machine import require_memory
from epw.experiments.recipe import EPSILON
from epw.experiments.study import ELL, Case, Finding, Row, Study, Table, case, rows
from epw.plot import figures
from epw.vector.equations import Equation
from epw.vector.fitting import VectorPlan
from epw.vector.sampling import symmetric_set
from epw.vector.system import VectorCondition

_MEDIA = {"Maxwell": None, "ν = 0": 0, "ν = 0.3": 0.3, "ν = 0.49": 0.49}  # Poisson's ratios
_DRAWN_FOR, _TRIED = 4, 5  # degrees, over κ, as in Section 7.1


def vector_modes(kappa: float, medium: str, family: str, share: int, seed: int) -> list[Row]:
    """With share·(L+1)² waves of each kind, and tangential or whole values as data."""
    ratio, degree = _MEDIA[medium], math.ceil(_DRAWN_FOR * kappa)
    kappa_p = None if ratio is None else kappa * math.sqrt((1 - 2 * ratio) / (2 - 2 * ratio))
    equation, ball = Equation(kappa, kappa_p), epw.Ball()
    condition = VectorCondition(equation.boundaries[0], kappa, equation)
    plan, size = (
        VectorPlan(ball, condition, max_degree=degree, seed=seed),
        equation.kinds * share * (degree + 1) ** 2,
    )
    require_memory(plan.memory(size), f"a study with {size} waves")
    system, found = plan.system(size)[0], []
    if family == "propagative":
        system.waves = symmetric_set(equation, size, ball, None, plan.copies(size), seed)
    for kind in "LMN"[kappa_p is None :]:
        ell, own = (
            np.arange(kind != "L", math.ceil(_TRIED * kappa) + 1),
            kappa_p if kind == "L" else kappa,
        )

        def target(points: Any, kind: str = kind, ell: Any = ell, own: Any = own) -> Any:
            return epw.vector_spherical_wave(kind, ell, ell // 2, points[:, None], own)

        values = condition.sample(target, system.rule)
        coefficients = system.solve(values, EPSILON, lambda done: None)
        misfits = system.traces(coefficients, system.rule) - values
        squares = [system.rule.weights @ np.abs(a) ** 2 for a in (misfits, values)]
        found += rows(
            kind=kind,
            medium=medium,
            family=family,
            kappa=kappa,
            size=len(system.waves),
            ell=ell,
            residual=np.sqrt(squares[0] / squares[1]),
            norm=np.linalg.norm(coefficients, axis=0) / np.sqrt(squares[1]),
        )
    return found


def _cases(kappa: float, full: bool, seed: int) -> list[Case]:
    return [
        case(
            vector_modes,
            kappa=kappa,
            medium=medium,
            family=family,
            share=14 if full else 10,
            seed=seed,
        )
        for medium in _MEDIA
        for family in ("propagative", "evanescent")
    ]


def _draw(table: Table) -> Any:
    figure, axes = figures.panels(2, 3, 4.2, 3.2)
    for (above, below), kind in zip(axes.reshape(2, 3).T, "LMN", strict=True):
        for ax, name in ((above, "residual"), (below, "norm")):
            for family, style in (("evanescent", "-"), ("propagative", ":")):
                for medium, part in table.where(kind=kind, family=family).groups("medium"):
                    colour, label = f"C{[*_MEDIA].index(medium)}", f"{medium}, {family}"
                    ax.semilogy(part.column("ell"), part.column(name), style, c=colour, label=label)
            ax.set(
                xlabel=ELL, ylabel=name.replace("norm", "coefficient norm"), title=f"kind {kind}"
            )
            ax.grid(True, alpha=0.3)
            figures.whole_ticks(ax.xaxis)
    axes[1].legend(fontsize="x-small")
    return figure


def _findings(table: Table) -> list[Finding]:
    found = []
    for (medium, kind), both in table.groups("medium", "kind"):
        worst = [
            part.column(name)[part.column("ell") <= _DRAWN_FOR * part[0]["kappa"]].max()
            for _, part in both.groups("family")
            for name in ("residual", "norm")
        ]
        measured = "{:.0e}, ‖ξ‖ {:.0e}; evanescent {:.0e}, ‖ξ‖ {:.0e}".format(*worst)
        found.append(Finding(f"ℓ ≤ 4κ, {medium}, {kind}", "not studied", measured))
    return found


STUDIES = [
    Study(
        "vector-stability",
        "-",
        "Maxwell and elastic waves: residual and coefficients by mode, for each kind",
        (4, 6),
        _cases,
        _draw,
        _findings,
    ),
]
