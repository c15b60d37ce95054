"""The audit: how accurate each fast function is, over the whole range."""

import itertools
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from epw import _checks as check
from epw._names import choose
from epw.validation.comparison import EPS, Comparison, Sample, Subject
from epw.validation.inputs import Scope
from epw.validation.subjects import SUBJECTS

MAX_DEGREE = 5000
KAPPAS = (1e-6, 1e4)
MAX_SAMPLES = 100_000


@dataclass(frozen=True)
class Accuracy:
    """One row of the audit. Errors are relative, in units of ε = 2⁻⁵².

    `worst` is the error that comes closest to its `bound`, at `worst_input`, which can be pasted
    into Python. `condition` is the largest condition number that a bound had to allow for, if
    any. `peers` maps "scipy" and "printed" to their median and worst error, and to the lowest
    degree, with its κ, at which they broke the bound, and at which they lost all but two digits.
    `samples` and `peer_samples` hold it all.

    >>> audit("direction", samples=3)[0].passed
    True
    """

    name: str
    passed: bool
    count: int
    median: float
    worst: float
    bound: float
    worst_input: str
    condition: float | None
    peers: dict[str, dict[str, float | None]]
    samples: list[Sample] = field(repr=False)
    peer_samples: dict[str, list[Sample]] = field(repr=False)


def _median(samples: list[Sample]) -> float:
    """Without the exact zeros, which mostly are values rightly given as 0 or inf."""
    errors = np.nan_to_num([s.error for s in samples if s.error != 0] or [0], nan=np.inf)
    return float(np.sort(errors)[len(errors) // 2]) / EPS


def _peer_summary(samples: list[Sample]) -> dict[str, float | None]:
    summary: dict[str, float | None] = {
        "median": _median(samples),
        "worst": max(samples, key=lambda s: s.excess).error / EPS,
    }
    broken = {
        "fails": [s for s in samples if s.excess > 1],
        "lost": [s for s in samples if not s.error < 0.01],
    }
    for kind, found in broken.items():
        first = min(found, key=lambda s: s.degree, default=None)
        summary[f"{kind}_at_degree"] = first.degree if first else None
        summary[f"{kind}_at_kappa"] = first.kappa if first else None
    return summary


def _row(name: str, samples: list[Sample], peers: dict[str, list[Sample]]) -> Accuracy:
    worst, peers = max(samples, key=lambda s: s.excess), {k: v for k, v in peers.items() if v}
    return Accuracy(
        name=name,
        passed=bool(worst.excess <= 1),
        count=len(samples),
        median=_median(samples),
        worst=worst.error / EPS,
        bound=worst.bound / EPS,
        worst_input=worst.source,
        condition=max((s.condition for s in samples if s.condition is not None), default=None),
        peers={peer: _peer_summary(found) for peer, found in peers.items()},
        samples=samples,
        peer_samples=peers,
    )


def _measure(subject: Subject, scope: Scope, count: int) -> list[Accuracy]:
    inputs = subject.inputs(scope)
    corners = list(itertools.takewhile(bool, inputs))
    comparisons = [Comparison(subject, a) for a in [*corners, *itertools.islice(inputs, count)]]
    peers: dict[str, list[Sample]] = {name: [] for name in subject.peers}
    for comparison, name in itertools.product(comparisons, peers):
        with suppress(TypeError):  # the peer does not offer this case
            peers[name] += [comparison.peer(name)] if comparison.fits else []
    rows = [_row(subject.name, [comparison.value() for comparison in comparisons], peers)]
    if subject.has_log:
        rows.append(_row(f"log_{subject.name}", [c.logarithm() for c in comparisons], {}))
    return rows


def audit(
    functions: str | Iterable[str] | None = None,
    *,
    samples: int = 60,
    seed: int = 0,
    min_degree: int = 0,
    max_degree: int = 2000,
    min_kappa: float = 1e-3,
    max_kappa: float = 1000,
    progress: Callable[[str, float], None] = lambda name, done: None,
) -> list[Accuracy]:
    """Measure fast functions, by default all, and their `log_` forms against `epw.reference`.

    Each gets the corners of the range, both sides of its switches of algorithm, and `samples`
    seeded draws. The bound is 1e-14·(10 + ℓ), against the local envelope near a zero. Degrees
    may go up to 5000, and κ from 1e-6 to 1e4. docs/accuracy.md has the method.

    >>> [(row.name, row.passed) for row in audit("beta", samples=5, max_degree=50)]
    [('beta', True), ('log_beta', True)]
    """
    count, seed = check.integer(samples, "samples", 0, MAX_SAMPLES), check.seed(seed)
    max_degree = check.integer(max_degree, "max_degree", 0, MAX_DEGREE)
    degrees = check.integer(min_degree, "min_degree", 0, max_degree), max_degree
    kappas = check.positive(min_kappa, "min_kappa"), check.positive(max_kappa, "max_kappa")
    in_order = KAPPAS[0] <= kappas[0] <= kappas[1] <= KAPPAS[1]
    check.require(
        in_order,
        "min_kappa and max_kappa",
        kappas,
        f"in order, from {KAPPAS[0]:g} to {KAPPAS[1]:g}",
    )
    aliases = {f"log_{name}": [name] for name, subject in SUBJECTS.items() if subject.has_log}
    chosen, rows = choose(functions, SUBJECTS, aliases, "function"), []
    for index, subject in enumerate(chosen):
        progress(subject.name, index / len(chosen))
        rng = np.random.default_rng([seed, zlib.crc32(subject.name.encode())])
        rows += _measure(subject, Scope(degrees, kappas, rng), count)
    return rows
