"""`heliotrace optimise lamps`."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from raytrace.api.lamp_layout import optimise_lamps
from raytrace.cli import options
from raytrace.cli.study import run_study
from raytrace.errors import InputError

_T = TypeVar("_T")


def _metres(text: str) -> Any:
    return typer.Option(metavar="M", help=text)


def lamps(
    scene: Annotated[str, typer.Argument(metavar="SCENE", help="A scene with a lamp_array, such as kth-simulator.")],
    lamps: Annotated[str | None, typer.Option(metavar="NAME", help="Which array, of several.")] = None,
    clearance: Annotated[float | None, _metres("The least gap between housings; 0.05 if left out.")] = None,
    room_height: Annotated[float | None, _metres("The height that the housings must fit in.")] = None,
    count: Annotated[int | None, typer.Option(metavar="N", help="Lamps to share among the best rings.")] = None,
    ring_counts: Annotated[str | None, typer.Option(metavar="N,N", help="The lamps in each ring.")] = None,
    ring_diameters: Annotated[str | None, typer.Option(metavar="M,M", help="Through the apertures' centres.")] = None,
    rim_angle_deg: Annotated[
        float | None, typer.Option(metavar="DEG", help="Of the outermost light; 45 unless a focal length is given.")
    ] = None,
    focal_length: Annotated[float | None, _metres("From a lamp's aperture to the focus.")] = None,
    housing_diameter: Annotated[float | None, _metres("In place of the scene's.")] = None,
    housing_length: Annotated[float | None, _metres("In place of the scene's.")] = None,
    aperture_diameter: Annotated[float | None, _metres("Of the lens or ellipsoid, in place of the scene's.")] = None,
    goal: Annotated[str | None, typer.Option(metavar="peak|uniform", help="Aim the lamps by tracing.")] = None,
    surface: Annotated[str | None, typer.Option(metavar="NAME", help="Where the goal is sought.")] = None,
    diameter: Annotated[float | None, _metres("Count only this much of the surface, about its centre.")] = None,
    uniformity_weight: Annotated[
        float | None, typer.Option(metavar="W", help="Per cent of power that a point of unevenness is worth; 3.")
    ] = None,
    rays: Annotated[str | None, typer.Option(metavar="N", help="Rays in each trial; 2e5 if left out.")] = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    assignments: options.Assignments = None,
    out: options.StudyOut = None,
    as_json: options.Json = False,
) -> None:
    """Arrange a solar simulator's lamps in rings, or aim them for the highest peak or the most uniform flux."""
    given = dict(locals())
    given["ring_counts"] = _listed("ring_counts", ring_counts, int, "4,8")
    given["ring_diameters"] = _listed("ring_diameters", ring_diameters, float, "0.86,1.8")
    run_study("lamps", optimise_lamps, given)


def _listed(name: str, text: str | None, number: Callable[[str], _T], example: str) -> list[_T] | None:
    try:
        return None if text is None else [number(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name}: must be numbers with commas between, such as {example}, not {text!r}") from None
