"""`heliotrace fit`."""

from typing import Annotated

import typer

from raytrace.api import fitting
from raytrace.cli import options
from raytrace.cli.study import run_study


def fit(
    scene: options.SceneName,
    measurement: Annotated[str, typer.Argument(metavar="MEASUREMENT", help="A table of coordinates and flux.")],
    vary: Annotated[
        list[str], typer.Option(metavar="KEY[=START][:LOW:HIGH]", help="A value of the scene to adjust. Repeatable.")
    ],
    surface: Annotated[
        str | None, typer.Option(metavar="NAME", help="The surface measured, if there are several.")
    ] = None,
    quantity: Annotated[
        str | None, typer.Option(metavar="incident|absorbed", help="As the header says if left out, else incident.")
    ] = None,
    sensor_diameter: Annotated[
        float, typer.Option(metavar="METRES", help="Each reading is the mean over a disc of this diameter.")
    ] = 0.0,
    decimal: Annotated[
        str | None, typer.Option(metavar=".|,", help="The table's decimal mark, where its numbers do not show it.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet, if several fit.")] = None,
    rays: options.StudyRays = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Adjust values of a scene to a measured flux map or line scan."""
    run_study("fit", fitting.fit, locals())
