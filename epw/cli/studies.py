"""`epw experiment`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import epw
from epw.cli import output
from epw.cli.checking import Listing


def experiment(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Default: all.")] = None,
    listing: Listing = False,
    full: Annotated[
        bool, Option("--full", help="Use the thesis's sizes. This takes hours.")
    ] = False,
    estimate: Annotated[
        bool, Option("--estimate", help="Print the time and memory needed, and stop.")
    ] = False,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for tables and figures.")] = Path(
        "epw-results"
    ),
    kappa: Annotated[float | None, Option(metavar="K", help="Instead of each study's own.")] = None,
    seed: output.Seed = 0,
    extremal: Annotated[
        Path | None, Option(metavar="DIR", help="A folder of Womersley's files.")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Start a local cluster.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use a running Dask cluster.")
    ] = None,
    as_json: output.Json = False,
) -> None:
    """Reproduce the numerical studies of the thesis.

    A rerun picks up where the last one stopped.
    """
    from epw.experiments.running import select

    with output.reporting():
        if listing:
            return output.print_rows(
                [
                    {"name": s.name, "thesis": s.sections, "description": s.title}
                    for s in select(names)
                ],
                as_json,
            )
        if full or estimate:
            seconds, memory = epw.experiments.estimate(names, full=full, kappa=kappa)
            if estimate and as_json:
                return output.print_json({"seconds": seconds, "bytes": memory})
            print(
                f"Estimate: {seconds / 60:.0f} minutes on two cores and {memory / 1e9:.1f} GB of "
                "memory, less any finished cases.",
                file=sys.stderr if as_json else sys.stdout,
                flush=True,
            )
            if estimate:
                return None
        with output.progress() as show:
            results = epw.experiments.run(
                names,
                out,
                full=full,
                kappa=kappa,
                seed=seed,
                extremal=extremal,
                workers=workers,
                scheduler=scheduler,
                progress=show,
            )
    if as_json:
        return output.print_json(
            [
                {
                    "name": r.name,
                    "files": [*map(str, r.files)],
                    "findings": [f._asdict() for f in r.findings],
                    "notes": r.notes,
                }
                for r in results
            ]
        )
    for result in results:
        output.print_table(
            ("", "thesis", "measured"), result.findings, f"{result.name}: {result.files[0]}"
        )
        output.print_text("\n".join([*result.notes, ""]))
    return None
