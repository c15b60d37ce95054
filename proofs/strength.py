"""Which statements of the thesis the derivations prove, and for which degrees.

A step that a proof relies on is marked with `rests_on`. It holds for all ℓ, unless it has the
argument `max_degree`, whose default is the degree that it runs to. Unmarked steps are further
checks, and nothing may rest on them. Each module names its textbook facts under "Quoted".
"""

import importlib
import inspect
import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass

import proofs

Check = Callable[..., None]


@dataclass(frozen=True)
class Step:
    check: Check
    degree: float  # infinite for all ℓ
    rests_on: tuple[str, ...]
    proves: tuple[str, ...]


_steps: dict[str, Step] = {}


def rests_on(*names: str, proves: str = "") -> Callable[[Check], Check]:
    """Mark a step with those that it rests on, and with the statements that it concludes in full.

    "start" names `test_start` in the same module, and "wigner.start" that in another.
    `proves` has statement numbers, such as "5.2 5.3".
    """

    def mark(check: Check) -> Check:
        module = check.__module__.rpartition(".")[2]
        limit = inspect.signature(check).parameters.get("max_degree")
        _steps[f"{module}.{check.__name__.removeprefix('test_')}"] = Step(
            check,
            limit.default if limit else math.inf,
            tuple(name if "." in name else f"{module}.{name}" for name in names),
            tuple(proves.split()),
        )
        return check

    return mark


def steps() -> dict[str, Step]:
    """Every marked step, by a name such as "wigner.start"."""
    for module in pkgutil.iter_modules(proofs.__path__):
        importlib.import_module(f"proofs.{module.name}")
    return dict(_steps)


def strengths(marked: dict[str, Step] | None = None) -> dict[str, str | int]:
    """For each statement with a proof, "all" or the degree up to which it is proved.

    A proof is as strong as its weakest step, and a statement as its strongest proof. Where the
    thesis has an error, this is the strength of the mended statement.
    """
    marked = steps() if marked is None else marked

    def reach(name: str) -> float:
        return min([marked[name].degree, *map(reach, marked[name].rests_on)])

    best: dict[str, float] = {}
    for name, marks in marked.items():
        degree = reach(name)  # also for a step that concludes nothing, to check its names
        for number in marks.proves:
            best[number] = max(best.get(number, 0), degree)
    numbers = sorted(best, key=lambda number: [part.zfill(2) for part in number.split(".")])
    return {number: "all" if best[number] == math.inf else int(best[number]) for number in numbers}
