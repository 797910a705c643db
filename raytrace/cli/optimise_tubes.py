"""`heliotrace optimise tubes`."""

from typing import Annotated

import typer

from raytrace.api.tube_sizing import optimise_tubes
from raytrace.cli import options
from raytrace.cli.study import run_study


def tubes(
    scene: Annotated[str, typer.Argument(metavar="SCENE", help="A scene with a flow through tubes, such as solhyco.")],
    pressure_drop: Annotated[float, typer.Option(metavar="PA", help="The most that the tubes may lose.")],
    total_length: Annotated[
        float | None, typer.Option(metavar="M", help="Of all tubes together; the scene's if left out.")
    ] = None,
    mass_flow: Annotated[float | None, typer.Option(metavar="KG/S", help="Needed unless the scene has it.")] = None,
    outlet_temperature_C: Annotated[
        float | None, typer.Option("--outlet-temperature-C", metavar="T", help="Needed unless the scene has it.")
    ] = None,
    flow: Annotated[str | None, typer.Option(metavar="NAME", help="Which flow, of several.")] = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Find the count of tubes and the wire coil that keep the wall closest to the fluid's temperature."""
    run_study("tubes", optimise_tubes, locals())
