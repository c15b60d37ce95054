"""`epw verify` and `epw audit`."""

import dataclasses
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import epw
from epw.cli import output
from epw.plot import figures

if TYPE_CHECKING:
    from epw.validation import Accuracy, Verdict, WaveAudit

Listing = Annotated[bool, Option("--list", help="List the names and stop.")]
_LEGEND = (
    "\nstatus: what this run computed, in finitely many cases. proof: the degrees that a written "
    "proof covers. SymPy checks its algebra in the tests, not here; the rest is argued in words, "
    "or quoted. Name a claim to see which is which."
)


def _print_verdict(verdict: "Verdict", with_proof: bool) -> None:
    run, *proof = verdict.description.splitlines()
    if verdict.printed_error:
        run += f" The printed form's error: {verdict.printed_error:.3g}."
    output.print_text(f"\n{verdict.statement}, {verdict.status} at κ = {verdict.kappa:g}. {run}")
    if with_proof:
        for line in proof:
            output.print_text(f"- {line}")


def verify(
    claims: Annotated[
        list[str] | None,
        Argument(
            metavar="[CLAIM]...", help="Names, or statement numbers such as 4.7. Default: all."
        ),
    ] = None,
    listing: Listing = False,
    digits: Annotated[int, Option(metavar="N", help="Digits for identities, up to 300.")] = 50,
    kappa: Annotated[float, Option(metavar="K", help="The wavenumber, from 0.001 to 50.")] = 6,
    as_json: output.Json = False,
) -> None:
    """Check the statements of the thesis by computing."""
    from epw.validation.verification import select

    with output.reporting():
        if listing:
            keys = ("name", "statement", "proof", "description")
            output.print_rows(
                [{key: getattr(c, key) for key in keys} for c in select(claims)], as_json
            )
            return
        with output.progress() as show:
            verdicts = epw.validation.verify(claims, digits=digits, kappa=kappa, progress=show)
    if as_json:
        output.print_json([dataclasses.asdict(verdict) for verdict in verdicts])
    else:
        header = (
            "claim",
            "statement",
            "status",
            "proof",
            "method",
            "error",
            "allowed",
            "fast path",
        )
        output.print_table(
            header,
            [
                (
                    v.name,
                    v.statement,
                    v.status,
                    v.proof,
                    v.method,
                    *map(output.short, (v.error, v.tolerance, v.fast_error)),
                )
                for v in verdicts
            ],
        )
        output.print_text(_LEGEND)
        for v in verdicts:
            if claims or v.status in ("corrected", "failed"):
                _print_verdict(v, with_proof=bool(claims))
    raise typer.Exit(int(any(verdict.status == "failed" for verdict in verdicts)))


def _peer(summary: dict[str, Any] | None) -> str:
    if summary is None or summary["fails_at_degree"] is None:
        return "holds" if summary else "-"
    lost, kappa = summary["lost_at_degree"], summary["lost_at_kappa"] or summary["fails_at_kappa"]
    return f"{summary['fails_at_degree']}/{'-' if lost is None else lost}" + (
        f" κ={kappa:.2g}" if kappa else ""
    )


def _print_accuracy(rows: "list[Accuracy]") -> None:
    header = (
        "function",
        "status",
        "median",
        "worst",
        "bound",
        "cond.",
        "SciPy",
        "as printed",
    )
    output.print_table(
        header,
        [
            (
                row.name,
                "passed" if row.passed else "failed",
                *(
                    f"{x:.0f}" if x < 1e7 else f"{x:.0e}"
                    for x in (row.median, row.worst, row.bound)
                ),
                "-" if row.condition is None else f"{row.condition:.0e}",
                _peer(row.peers.get("scipy")),
                _peer(row.peers.get("printed")),
            )
            for row in rows
        ],
        "Relative errors in units of ε. The worst is the one closest to its bound.\n"
        "SciPy, as printed: the first ℓ over the bound / the first with under two digits left.",
    )
    print("\nThe worst inputs, to paste after `import epw`:")
    for row in rows:  # a line breaks inside brackets only, so it still pastes
        print(
            textwrap.fill(
                row.worst_input, output.WIDTH, subsequent_indent="    ", break_on_hyphens=False
            )
        )


def _print_waves(audits: "dict[str, WaveAudit]") -> None:
    header, columns = ["ℓ"], []
    for name, found in audits.items():
        keys = ["residual", "norm", "bound"][: 2 if found.bounds is None else 3]
        header += [f"{name}\n{keys[0]}", "\n‖ξ‖", "\nLemma 3.3"][: len(keys)]
        columns += [[output.short(row[key]) for row in found.by_degree()] for key in keys]
    rows = [(ell, *row) for ell, row in enumerate(zip(*columns, strict=True))]
    output.print_table(header, rows, "Fits of b_ℓ^m: the worst over the orders m.")
    for name, found in audits.items():
        sigma = found.singular_values
        output.print_text(
            f"\n{name}: {len(sigma)} waves, σ from {sigma[0]:.1e} to {sigma[-1]:.1e}, "
            f"ε-rank {found.rank}. The set is {found.verdict}."
        )


def _audit_waves(
    kappa: float, size: int | None, max_degree: int | None, seed: int, directions: Path | None
) -> "dict[str, WaveAudit]":
    from epw.io.tables import read_directions
    from epw.validation.wave_sets import standard_sets

    own = {"yours": epw.PlaneWaves(read_directions(directions), kappa)} if directions else {}
    sets, audits = (
        own | standard_sets(kappa, size or (len(own["yours"]) if own else size), seed),
        {},
    )
    with output.progress() as show:
        for index, (name, waves) in enumerate(sets.items()):
            show(f"{len(waves)} {name} waves", index / len(sets))
            audits[name] = epw.validation.audit_waves(waves, max_degree)
            max_degree = len(audits[name].by_degree()) - 1  # the table has one column of degrees
    return audits


def audit(
    functions: Annotated[
        list[str] | None, Argument(metavar="[FUNCTION]...", help="Default: all.")
    ] = None,
    listing: Listing = False,
    samples: Annotated[int, Option(metavar="N", help="Random inputs for each function.")] = 60,
    seed: output.Seed = 0,
    min_degree: Annotated[int, Option(metavar="L", help="The lowest degree.")] = 0,
    max_degree: Annotated[
        int | None, Option(metavar="L", help="The highest. Default: 2000, or 5κ for --waves.")
    ] = None,
    min_kappa: Annotated[float, Option(metavar="K", help="The least wavenumber.")] = 1e-3,
    max_kappa: Annotated[float, Option(metavar="K", help="The greatest.")] = 1000,
    kappa: Annotated[
        float | None, Option(metavar="K", help="One wavenumber only. Default for --waves: 6.")
    ] = None,
    waves: Annotated[
        bool, Option("--waves", help="Audit propagative and evanescent sets instead.")
    ] = False,
    size: Annotated[
        int | None, Option(metavar="P", help="Waves in each set. Default: 8(4κ+1)².")
    ] = None,
    directions: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Audit your own directions too: a table x, y, z, or a complex .npy (n, 3).",
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="DIR", help="Draw the errors into this folder.")
    ] = None,
    as_json: output.Json = False,
) -> None:
    """Measure the fast functions against the reference, or the reach of sets of waves."""
    from epw.validation import pictures
    from epw.validation.subjects import SUBJECTS

    waves = waves or directions is not None
    with output.reporting():
        if listing:
            output.print_rows([{"name": name} for name in SUBJECTS], as_json)
            return
        if (functions and waves) or (size is not None and not waves):
            raise ValueError("name functions, or give --waves with its --size, but not both")
        if plot:
            plot.mkdir(parents=True, exist_ok=True)
            figures.require_path(picture := plot / ("waves.png" if waves else "accuracy.png"))
        if waves:
            audits = _audit_waves(6 if kappa is None else kappa, size, max_degree, seed, directions)
            if plot:
                figures.save(pictures.wave_sets(audits), picture)
            if not as_json:
                return _print_waves(audits)
            keys = ("rank", "stable_degree", "verdict", "singular_values")
            return output.print_json(
                [
                    {"name": name, "degrees": a.by_degree()}
                    | {key: getattr(a, key) for key in keys}
                    for name, a in audits.items()
                ]
            )
        with output.progress() as show:
            rows = epw.validation.audit(
                functions,
                samples=samples,
                seed=seed,
                min_degree=min_degree,
                max_degree=2000 if max_degree is None else max_degree,
                min_kappa=min_kappa if kappa is None else kappa,
                max_kappa=max_kappa if kappa is None else kappa,
                progress=show,
            )
        if plot:
            figures.save(pictures.accuracy(rows, "degree"), picture)
            if any(row.samples[0].kappa for row in rows):
                figures.save(pictures.accuracy(rows, "kappa"), plot / "accuracy-kappa.png")
    if as_json:
        output.print_json(
            [{k: v for k, v in vars(row).items() if not k.endswith("samples")} for row in rows]
        )
    else:
        _print_accuracy(rows)
    raise typer.Exit(int(not all(row.passed for row in rows)))
