"""The pre-dimensioning of a tube receiver, for scripts."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.api.arguments import prepare_scene, read_options
from raytrace.api.study import Study, conduct
from raytrace.scene.scene import Scene
from raytrace.studies.tubes.study import study_tubes
from raytrace.studies.tubes.task import TubeOptions

_FILES = ("coil_designs.csv", "smooth_designs.csv", "temperature_difference.png", "pressure_drop.png")


def optimise_tubes(
    scene: Scene | str | Path,
    *,
    pressure_drop: float,
    total_length: float | None = None,
    mass_flow: float | None = None,
    outlet_temperature_C: float | None = None,
    flow: str | None = None,
    values: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> Study:
    """The count of tubes and the wire coil with the least temperature difference between wall and fluid.

    The tubes are those of the scene's `flow`. They may lose `pressure_drop` [Pa], and share `total_length` [m], which
    is the scene's if left out. The duty needs both `mass_flow` [kg/s] and `outlet_temperature_C`, of which the scene
    has one. Nothing is traced. The rest is as for `run`.
    """
    options = read_options(TubeOptions, locals())
    loaded = prepare_scene(scene, values)
    return conduct(partial(study_tubes, loaded, options), loaded, out, _FILES)
