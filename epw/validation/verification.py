"""Running the claims."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from epw import _checks as check
from epw._machine import blas_threads
from epw._names import choose
from epw._warnings import AccuracyWarning, quiet
from epw.validation.claims import written
from epw.validation.claims.common import CLAIMS, KAPPAS, Claim, Evidence

DIGITS = (1, 300)  # errors are reported as doubles
_FEWEST_DIGITS = 17  # the fast path is compared with the same values


@dataclass(frozen=True)
class Verdict:
    """What one run saw of one claim.

    `status` is "passed"; "corrected" if the printed form failed, by `printed_error`, and the
    mended one held; "supported" for numerical evidence only; or "failed". `error` is the claim's
    own residual, and `fast_error` the fast path's deviation, where there is one. `kappa` is the
    one used, since some claims keep to a range of their own.

    A run checks finitely many cases, which `method` names, and runs no proof. `proof` says how far
    a written one covers the statement, mended if need be: "all ℓ", "ℓ ≤ 5" or the like, or "none".
    The first line of `description` is on the run. The others say what SymPy checks of that proof,
    what is argued in words, and what is quoted.

    >>> verify("4.9")[0].statement
    'Remark 4.9'
    """

    name: str
    statement: str
    status: str
    method: str
    error: float
    tolerance: float
    fast_error: float | None
    fast_tolerance: float | None
    printed_error: float | None
    kappa: float
    description: str
    proof: str = "none"


def select(names: str | Iterable[str] | None) -> list[Claim]:
    aliases: dict[str, list[str]] = {}
    for claim in CLAIMS:
        for alias in (claim.number, claim.statement.lower()):
            aliases.setdefault(alias, []).append(claim.name)
    return choose(names, {claim.name: claim for claim in CLAIMS}, aliases, "claim")


def _status(claim: Claim, seen: Evidence) -> str:
    fast_holds = seen.fast_error is None or seen.fast_error <= seen.fast_tolerance
    if not (seen.error <= seen.tolerance and fast_holds):
        return "failed"
    if seen.printed_error is not None:  # the printed form is false, so a run must see it fail
        return "corrected" if seen.printed_error > seen.tolerance else "failed"
    return "passed" if claim.is_proof else "supported"


@quiet
@blas_threads(1)  # the matrices are small, and on a busy machine threads wait for each other
def _run(claim: Claim, digits: int, kappa: float) -> Verdict:
    kappa, description = float(min(max(kappa, claim.kappas[0]), claim.kappas[1])), claim.description
    try:
        # Negligible terms of a series may underflow; anything worse shows in the error.
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            seen = claim.check(max(digits, _FEWEST_DIGITS), kappa)
    except (ArithmeticError, ValueError) as error:  # a broken function must not hide the others
        seen, description = Evidence(math.nan, 0), f"{description} The check stopped: {error}"
    return Verdict(
        claim.name,
        claim.statement,
        _status(claim, seen),
        claim.method,
        seen.error,
        seen.tolerance,
        seen.fast_error,
        None if seen.fast_error is None else seen.fast_tolerance,
        seen.printed_error,
        kappa,
        "\n".join([description, *written.account(claim.number)]),
        claim.proof,
    )


def verify(
    claims: str | Iterable[str] | None = None,
    *,
    digits: int = 50,
    kappa: float = 6,
    progress: Callable[[str, float], None] = lambda name, done: None,
) -> list[Verdict]:
    """Check statements of the thesis, chosen by name or number; all of them by default.

    Identities are checked to `digits` ≤ 300, at 1e-3 ≤ `kappa` ≤ 50. `progress` is called with
    each claim's name and the fraction done.

    >>> [(v.name, v.status, v.error < 1e-99) for v in verify("4.3", digits=100)]
    [('addition-theorem', 'passed', True)]
    """
    digits, kappa = check.integer(digits, "digits", *DIGITS), check.positive(kappa, "kappa")
    check.require(
        KAPPAS[0] <= kappa <= KAPPAS[1], "kappa", kappa, f"from {KAPPAS[0]} to {KAPPAS[1]:g}"
    )
    chosen, verdicts = select(claims), []
    for index, claim in enumerate(chosen):
        progress(claim.name, index / len(chosen))
        verdicts.append(_run(claim, digits, kappa))
    return verdicts
