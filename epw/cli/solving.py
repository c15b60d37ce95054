"""`epw solve`."""

import hashlib
import math
import shutil
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import epw
from epw import _checks as check
from epw._checks import Array
from epw._files import cache_folder, require_distinct, require_writable
from epw.acoustics.filters import STOP
from epw.acoustics.synthesis import checked_recording
from epw.cells.halves import doubts_on_halves
from epw.cells.scene import Scene, layout_of
from epw.cli import flags, options, output, rooms
from epw.cli.work import Work
from epw.plot import figures
from epw.plot import rooms as pictures
from epw.trefftz import sweeping
from epw.trefftz.physics.walls import Walls
from epw.trefftz.request import Request, checked_request
from epw.trefftz.solving import problem_at


def _wavenumbers(
    frequency: str | None, kappa: str | None, sound_speed: float
) -> tuple[list[float], list[complex]]:
    per_hertz = 2 * math.pi / check.positive(sound_speed, "--sound-speed")
    if frequency is not None and kappa is None:
        hertz = flags.frequencies(frequency)
        return hertz, [check.wavenumber(per_hertz * f) for f in hertz]
    if kappa is not None and frequency is None:
        number = check.wavenumber(flags.number(kappa, "--kappa"), "--kappa")
        return [number.real / per_hertz], [number]
    raise ValueError("give exactly one of --frequency and --kappa, or --list to see the cavity")


def _band(
    frequency: str | None, out: Path | None, plot: Path | None, duration: float | None
) -> tuple[float, float] | None:
    """That of an impulse response, if one is asked for."""
    is_wav = out is not None and out.suffix.lower() == ".wav"
    if frequency and frequency.count(":") == 1 and (is_wav or (plot and not out)):
        return flags.band(frequency)
    if is_wav or duration is not None:
        raise ValueError("an impulse response needs --frequency LOW:HIGH and -o FILE.wav")
    return None


def _require_output(out: Path, has_receivers: bool) -> None:
    if out.suffix.lower() not in ((".csv", ".wav") if has_receivers else (".npz", ".vtk")):
        raise ValueError(
            "-o must end in .csv with --receivers, and in .npz or .vtk without; or in .wav for an "
            f"impulse response, got {out}"
        )
    require_writable(out)


def _placed(
    request: Request,
    walls: Walls,
    source: str | None,
    incident: str | None,
    receivers: Array | None,
) -> Request:
    position = None if source is None else flags.position(source)
    direction = None if incident is None else flags.position(incident, "--incident")
    try:
        return checked_request(
            request.cavity, position, receivers, walls, request.tol, 0, request.budget, direction
        )
    except ValueError as error:
        units = ". Positions are in the units of the mesh after --scale, which scales only the mesh"
        raise ValueError(f"{error}{units * (' outside the cavity' in str(error))}") from None


def _folder_to_resume(*command: object) -> Path | None:
    """Each command has its own, to remove when it is done. Cases check their inputs themselves."""
    folder = cache_folder() / "sweeps" / hashlib.sha256(repr(command).encode()).hexdigest()[:24]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder / "case")
    except OSError as error:
        advice = "set EPW_CACHE_DIR to a folder that can be written"
        print(f"Note: this sweep cannot be resumed ({error}); {advice}", file=sys.stderr)
        return None
    return folder


def _list(room: Scene, plot: Path | None, unit: str, as_json: bool, doubts: list[str]) -> None:
    facts, notes = rooms.described(room), rooms.notes(room)
    doubts += doubts_on_halves(layout_of(room), driven=())
    if plot:
        pictures.save_cropped(pictures.alone(room, unit), plot)
    rooms.report(facts | {"notes": notes, "warnings": doubts}, None, unit, as_json)
    output.print_notes(notes)


def solve(
    mesh: options.Mesh,
    frequency: Annotated[
        list[str] | None,
        Option(
            metavar="F|FIRST:LAST:STEP",
            help="In hertz; LAST is included. LOW:HIGH is the band of an impulse response.",
        ),
    ] = None,
    kappa: Annotated[
        str | None, Option(metavar="K", help="A wavenumber instead; 2+0.01i for lossy air.")
    ] = None,
    source: Annotated[
        list[str] | None, Option(metavar="X,Y,Z", help="A point source; commas, no spaces.")
    ] = None,
    wall: options.Wall = None,
    drive: Annotated[
        list[str] | None,
        Option(metavar="NAME=G", help="A wall's outward derivative, or a soft wall's value."),
    ] = None,
    receivers: Annotated[
        Path | None, Option(metavar="FILE", help="A table with the columns x, y, z.")
    ] = None,
    scale: options.Scale = 1,
    inside: Annotated[
        str | None,
        Option(metavar="X,Y,Z", help="A point in the room to solve. Default: the source."),
    ] = None,
    outside: Annotated[
        bool, Option("--outside", help="Solve in the open air about the mesh.")
    ] = False,
    ground: Annotated[
        float | None, Option(metavar="Z", help="With --outside: an endless rigid floor.")
    ] = None,
    incident: Annotated[
        list[str] | None,
        Option(metavar="X,Y,Z", help="With --outside: a plane wave that goes this way."),
    ] = None,
    gap: options.Gap = 0,
    without: options.Without = None,
    sound_speed: options.SoundSpeed = 343,
    tol: options.Tol = 1e-3,
    max_memory: options.MaxMemory = None,
    duration: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Of an impulse response. Default: until it has died."),
    ] = None,
    sample_rate: Annotated[int, Option(metavar="HZ", help="Of an impulse response.")] = 48000,
    out: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The response (.csv or .wav); without receivers, the field (.npz or .vtk).",
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw it (.png, .pdf or .svg).")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Sweep on a local cluster.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Sweep on a running Dask cluster.")
    ] = None,
    listing: Annotated[
        bool, Option("--list", help="Show the walls, extents and cells, and stop.")
    ] = False,
    as_json: output.Json = False,
) -> None:
    """Solve for the sound in a room or about a body, at one frequency or many.

    A sweep that was stopped picks up when the same command is run again.
    """
    with output.concluding() as doubts:
        unit = "m" if kappa is None else ""  # a wavenumber goes with any unit
        require_distinct([out, plot], [mesh, receivers, *flags.material_files(wall or [])])
        if plot:
            figures.require_path(plot)
        position = flags.once(source, "--source")
        direction = flags.once(incident, "--incident")
        if outside and inside:
            raise ValueError("give --inside or --outside, not both")
        if not outside and (ground is not None or incident):
            raise ValueError("--ground and --incident are for open space, so add --outside")
        where = (ground,) if outside else (inside, position)
        model = flags.exterior if outside else flags.cavity, mesh, scale, *where, gap, without or []
        if listing:
            if out:
                raise ValueError("--list writes no file; leave out -o")
            return _list(rooms.read(model, plot, unit), plot, unit, as_json, doubts)
        if workers is not None and scheduler is not None:
            raise ValueError("give --workers or --scheduler, not both")
        asked = flags.once(frequency, "--frequency")
        band = _band(asked, out, plot, duration)
        hertz, kappas = _wavenumbers(f"{STOP * band[1]}" if band else asked, kappa, sound_speed)
        recording = band and checked_recording(*band, sample_rate, duration, sound_speed)
        is_sweep, room = len(kappas) > 1 or bool(band), rooms.read(model, plot, unit)
        walls = flags.conditions(wall or [], drive or [], room, sound_speed)
        budget = sweeping.shared_memory(max_memory, workers if is_sweep else None)
        # The size comes first: in a mesh of the wrong units, all positions are wrong too.
        request = checked_request(room, None, None, walls, tol, 0, budget)
        cells = len(problem_at(request, kappas[-1]).cells)
        if not (source or incident or any(condition.data for condition in walls.values())):
            raise ValueError(
                "nothing drives the field; give --source X,Y,Z or --drive NAME=G"
                + ", or --incident X,Y,Z" * outside
            )
        if is_sweep and not receivers:
            raise ValueError("a sweep needs --receivers FILE, a table with the columns x, y, z")
        if out:
            _require_output(out, bool(receivers))
        points = epw.read_points(receivers) if receivers else None
        request = _placed(request, walls, position, direction, points)

        given = model[1:], direction, asked, kappa, sound_speed, wall, drive, receivers, tol
        folder = _folder_to_resume(Path.cwd(), given, out, plot) if is_sweep else None
        work = Work(request, out, plot, workers, scheduler, folder, doubts)
        if recording:
            facts, rows, more = work.impulse(recording)
        elif is_sweep:
            facts, rows, more = work.sweep(hertz, kappas, sound_speed)
        else:
            facts, rows, more = work.single(hertz[0], kappas[0], unit)
        notes = rooms.solve_notes(room, walls)
        facts = rooms.described(room, walls) | facts | {"cells": cells, "notes": notes}
        facts |= {"output": out and str(out), "plot": plot and str(plot), "warnings": doubts}
        rooms.report(facts, None if out else rows, unit, as_json, more)
        output.print_notes(notes)
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
