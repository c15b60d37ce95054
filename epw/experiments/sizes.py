"""The number of random waves that Theorem B asks for, beside the number that is needed."""

from typing import Any

import numpy as np

import epw
from epw._machine import require_memory
from epw.experiments.study import Finding, Row, Study, Table, case, curves
from epw.plot import figures
from epw.sampling.distribution import Distribution
from epw.sampling.strategies import sample_nodes
from epw.validation.claims.conjecture import damped_fits, synthesis

ACCURACY = 0.01
_WEIGHT_EXPONENT = 0.5
_SETS = 3
_MULTIPLES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)  # P/N
_EXTRA_DEGREES = 20  # beyond L + κ; ten more change no size of the default run


def _needed(kappa: float, max_degree: int, seed: int) -> float:
    """The first P/N at which the start of one random sequence meets both bounds, or else inf."""
    count, top = (max_degree + 1) ** 2, max_degree + int(kappa) + _EXTRA_DEGREES
    law = Distribution(kappa, max_degree, _WEIGHT_EXPONENT, False)
    nodes = sample_nodes(law, _MULTIPLES[-1] * count, "random", seed)
    columns = np.empty(((top + 1) ** 2, 0), complex)
    for multiple in _MULTIPLES:
        size = multiple * count
        require_memory(200 * len(columns) * max(size, len(columns)), f"a study with {size} waves")
        more = synthesis(nodes[columns.shape[1] : size], kappa, max_degree, top, _WEIGHT_EXPONENT)
        columns = np.hstack([columns, more])
        error, norm = damped_fits(columns / np.sqrt(size), count, ACCURACY)
        if error <= ACCURACY and norm <= 2:
            return multiple
    return np.inf


def sizes(kappa: float, max_degree: int, seed: int) -> list[Row]:
    multiples = {
        "proved": epw.sufficient_size(kappa, max_degree, ACCURACY) / (max_degree + 1) ** 2,
        "needed": max(_needed(kappa, max_degree, _SETS * seed + n) for n in range(_SETS)),
    }
    return [
        {"kind": kind, "kappa": kappa, "max_degree": max_degree, "multiple": multiple}
        for kind, multiple in multiples.items()
    ]


def _draw(table: Table) -> Any:
    figure, (ax,) = figures.panels(1, 1, 5.5, 4)
    labels = {"xlabel": "$L$", "ylabel": "$P/N$", "title": rf"random nodes, $\eta$ = {ACCURACY}"}
    curves(ax, table, "max_degree", "multiple", ("kind",), "{}", **labels)
    return figure


def _findings(table: Table) -> list[Finding]:
    text = "{:.0f} proved, {:g} needed"
    return [
        Finding(f"P/N at L = {degree}", "conjectured", text.format(*part.column("multiple")))
        for degree, part in table.groups("max_degree")
    ]


STUDIES = [
    Study(
        "sufficient-size",
        "-",
        "The number of random waves that is proved to be enough, and the number needed",
        (2, 2),
        lambda kappa, full, seed: [
            case(sizes, kappa=kappa, max_degree=degree, seed=seed)
            for degree in ((1, 2, 4, 8) if full else (1, 2, 4))
        ],
        _draw,
        _findings,
    )
]
