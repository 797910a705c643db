"""`heliotrace optimise aperture`."""

from typing import Annotated

import typer

from raytrace.api.aperture import optimise_aperture
from raytrace.cli import options
from raytrace.cli.study import run_study
from raytrace.errors import InputError


def aperture(
    scene: options.SceneName,
    cavity: Annotated[str | None, typer.Option(metavar="NAME", help="The cavity, if there are several.")] = None,
    diameter: Annotated[str | None, typer.Option(metavar="LOW:HIGH", help="The diameters to search [m].")] = None,
    tilt_deg: Annotated[
        str | None, typer.Option(metavar="LOW:HIGH", help="Also search the tilt, downward from the scene's.")
    ] = None,
    depth: Annotated[
        str | None, typer.Option(metavar="LOW:HIGH", help="Also search the depth [m], backward from the scene's.")
    ] = None,
    wall_temperature_C: Annotated[
        float | None,
        typer.Option(
            "--wall-temperature-C", metavar="T", help="Without a thermal table, the aperture radiates at this."
        ),
    ] = None,
    annual: Annotated[bool, typer.Option("--annual", help="Judge by a year, not by the scene's sun.")] = False,
    weather: options.Weather = None,
    annual_dni: options.AnnualDni = None,
    scale: options.Scale = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="Points across each range; 7 if left out.")] = None,
    rays: options.StudyRays = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Find the aperture of a cavity with the best net yield."""
    given = dict(locals())
    ranges = {name: _parse_range(name, given[name]) for name in ("diameter", "tilt_deg", "depth")}
    run_study("aperture", optimise_aperture, given | ranges)


def _parse_range(name: str, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"{name}: must be two numbers as LOW:HIGH, not {text!r}") from None
    return low, high
