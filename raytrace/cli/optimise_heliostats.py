"""`heliotrace optimise aiming` and `heliotrace optimise field`."""

from typing import Annotated

import typer

from raytrace.api.aiming import optimise_aiming
from raytrace.api.field_selection import optimise_field
from raytrace.cli import options
from raytrace.cli.study import run_study

_FieldName = Annotated[str | None, typer.Option(metavar="NAME", help="Which heliostat field, of several.")]


def aiming(
    scene: options.SceneName,
    limit: Annotated[
        str, typer.Option(metavar="FLUX", help="In W/m², such as 1e6, or a share of the present peak, such as 60%.")
    ],
    field: _FieldName = None,
    receiver: Annotated[str | None, typer.Option(metavar="NAME", help="Which receiver, of several.")] = None,
    rays: options.StudyRays = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Find aim points that keep the receiver's flux under a limit with the least spillage."""
    run_study("aiming", optimise_aiming, locals())


def field(
    scene: options.SceneName,
    power: Annotated[float, typer.Option(metavar="WATTS", help="To be absorbed at the scene's sun, such as 1.2e8.")],
    field: _FieldName = None,
    weather: options.Weather = None,
    annual_dni: options.AnnualDni = None,
    scale: options.Scale = None,
    rays: options.StudyRays = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Choose the heliostats that deliver a design power with the best annual efficiency."""
    run_study("field", optimise_field, locals())
