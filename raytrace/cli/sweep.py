"""`heliotrace sweep`."""

from typing import Annotated

import typer

from raytrace.api import sweeping
from raytrace.cli import options
from raytrace.cli.study import run_study
from raytrace.errors import InputError, located
from raytrace.studies.sweep.grid import parse_axes


def sweep(
    scene: options.SceneName,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=VALUES", help="A key, with A,B,C or START:STOP:COUNT. Several make a grid."),
    ],
    show: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="What to plot, such as power.spillage. Repeatable.")
    ] = None,
    maximise: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Write the scene at which this is highest.")
    ] = None,
    minimise: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Write the scene at which this is lowest.")
    ] = None,
    rays: options.StudyRays = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Run a scene at many values of its keys, to a table and plots."""
    given = dict(locals())
    goals = [goal for goal in ("maximise", "minimise") if given.pop(goal) is not None]
    if len(goals) > 1:
        raise InputError("minimise: cannot be given together with --maximise")
    with located("vary"):
        given |= {"vary": parse_axes(vary), "show": show or ()}
    if goals:
        given |= {"goal": goals[0], "objective": minimise if maximise is None else maximise}
    run_study("sweep", sweeping.sweep, given)
