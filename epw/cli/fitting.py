"""`epw fit` and `epw eval`."""

import decimal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from typer import Argument, Option

import epw
from epw import _checks as check
from epw._files import require_distinct, require_writable
from epw._warnings import in_words
from epw.cli import output
from epw.cli.flags import position
from epw.geometry.domain import Domain
from epw.io.fields import require_field_path, value_columns, write_field
from epw.plot.figures import require_path, save
from epw.plot.fits import against_exact, with_samples

_DOMAINS: dict[str, Callable[[], Domain]] = {
    "ball": epw.Ball,
    "cube": epw.cube,
    "tetrahedron": epw.tetrahedron,
}


def _domain(name: str | None) -> Domain | None:
    if name is None or name in _DOMAINS:
        return _DOMAINS[name]() if name else None
    if not Path(name).suffix:
        raise ValueError(f"--domain must be ball, cube, tetrahedron or a mesh file, got {name!r}")
    return epw.read_mesh(name)


def _upwards(bound: float) -> str:
    """Two digits, rounded up, so that what is printed is still a bound."""
    context = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    return output.short(float(context.create_decimal(bound)))


def fit(
    kappa: Annotated[float, Option(metavar="K", help="The wavenumber, 2π·frequency/speed.")],
    source: Annotated[
        str | None, Option(metavar="X,Y,Z", help="Fit a point source here; commas, no spaces.")
    ] = None,
    samples: Annotated[
        Path | None, Option(metavar="FILE", help="Fit a table of x, y, z, re, im.")
    ] = None,
    domain: Annotated[
        str | None,
        Option(
            metavar="NAME|MESH",
            help="ball, cube or tetrahedron, with corners on the unit sphere, or a mesh file. "
            "Default: the unit ball, or what the "
            "samples surround.",
        ),
    ] = None,
    boundary: Annotated[
        str | None, Option(metavar="NAME", help="dirichlet (default), neumann or impedance.")
    ] = None,
    tol: Annotated[
        float | None, Option(metavar="T", help="The error to reach. Default for a source: 1e-10.")
    ] = None,
    size: Annotated[int | None, Option(metavar="P", help="Use this many waves instead.")] = None,
    noise: Annotated[float | None, Option(help="Standard deviation of a sample.")] = None,
    max_memory: Annotated[
        float | None,
        Option(metavar="BYTES", help="Memory that growth to --tol may use. Default: 4e9."),
    ] = None,
    seed: output.Seed = 0,
    out: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the solution (.npz).")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw it (.png, .pdf or .svg).")
    ] = None,
    as_json: output.Json = False,
    certify: Annotated[
        bool, Option("--certify", help="Prove a bound on the error of a source's fit on the ball.")
    ] = False,
) -> None:
    """Fit a point source or measured values with evanescent plane waves."""
    with output.reporting() as doubts:
        if (source is None) == (samples is None):
            raise ValueError("give exactly one of --source X,Y,Z and --samples FILE")
        if tol is not None and size is not None:
            raise ValueError("give --tol or --size, not both")
        if samples is None and noise is not None:
            raise ValueError("--noise goes with --samples, not with --source")
        if samples is not None and (boundary is not None or max_memory is not None):
            raise ValueError("--boundary and --max-memory go with --source, not with --samples")
        tol = None if tol is None else check.fraction(tol, "tol")
        require_distinct([out, plot], [samples, domain])
        if out:
            require_writable(out)
        if plot:
            require_path(plot)
        body = _domain(domain)
        field = None if source is None else epw.PointSource(position(source), kappa)
        if certify:
            from epw.validation.certificate import refusal, require_certifiable

            if field is None:
                raise ValueError(refusal("--samples give no exact field to --certify against"))
            require_certifiable(body or epw.Ball(), field)
        points, values = epw.read_samples(samples) if samples else np.empty((2, 0))
        start = time.perf_counter()
        with output.progress() as show:
            if field:
                solution = epw.fit(
                    field,
                    kappa,
                    body,
                    boundary=boundary or "dirichlet",
                    tol=tol,
                    size=size,
                    seed=seed,
                    max_memory=max_memory,
                    progress=lambda count, done: show(f"{count} waves", done),
                )
            else:
                show("cross-validating", 0)
                solution = epw.fit_samples(
                    points, values, kappa, noise=noise, domain=body, size=size, seed=seed
                )
                if tol and solution.error > tol:
                    doubts.append(
                        f"tol={tol:g} was not met: the cross-validated error is "
                        f"{in_words(solution.error)}"
                    )
        seconds = time.perf_counter() - start
        if out:
            solution.save(out)
        if plot:
            figure = (
                against_exact(solution, field) if field else with_samples(solution, points, values)
            )
            title = f"{samples.name if samples else f'source at {source}'}, κ = {kappa:g}"
            figure.suptitle(title, parse_math=False)
            save(figure, plot)
        figures = {
            "residual": solution.residual,
            "error": solution.error,
            "interior_error": solution.interior_error,
            "coefficient_norm": float(np.hypot.reduce(np.abs(solution.coefficients))),
        }
        if solution.resonance_error:
            figures["resonance_error"] = solution.resonance_error
        proved = {}
        if certify and field:
            with output.progress() as show:
                show("certifying", 0)
                proved["error_bound"] = epw.validation.certify(solution, field)
        if as_json:
            ending = {"time": seconds, "warnings": doubts}
            output.print_json({"waves": len(solution.waves), **figures, **proved, **ending})
        else:
            rows = [
                (name.replace("_", " "), output.short(value) if "norm" in name else in_words(value))
                for name, value in figures.items()
            ]
            rows += [("proved bound, absolute", _upwards(bound)) for bound in proved.values()]
            output.print_table(
                ("", ""), [("waves", len(solution.waves)), *rows, ("time", f"{seconds:.2f} s")]
            )
    raise typer.Exit(1 if doubts else 0)


def evaluate(
    solution: Annotated[Path, Argument(help="A file from `epw fit -o` or `epw solve -o`.")],
    points: Annotated[Path, Argument(help="A table with the columns x, y, z.")],
    out: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write .csv, .npy or .vtk.")
    ] = None,
    as_json: output.Json = False,
) -> None:
    """Evaluate a saved solution at points."""
    with output.concluding() as doubts:
        require_distinct([out], [solution, points])
        if out:
            require_field_path(out)
        field, at = epw.load(solution), epw.read_points(points)
        doubts += field.doubts
        values = field(at)
        if out:
            write_field(out, at, values)
            summary = {"points": len(at), "output": str(out)}
            if as_json:
                output.print_json(summary | {"warnings": doubts})
            else:
                output.print_table(("", ""), summary.items())
        elif as_json:
            columns = dict(zip("xyz", at.T, strict=True)) | value_columns(values)
            rows = np.column_stack([*columns.values()]).tolist()
            output.print_json([dict(zip(columns, row, strict=True)) for row in rows])
        else:  # not through Rich, which takes a minute for 100,000 rows; targets follow each other
            header = f"{'x':>15} {'y':>15} {'z':>15} {'re':>24} {'im':>24}"
            for column in values.reshape(len(at), -1).T:
                table = np.column_stack([at, column.real, column.imag])
                np.savetxt(
                    sys.stdout, table, ["%15.9g"] * 3 + ["%24.16e"] * 2, header=header, comments=""
                )
