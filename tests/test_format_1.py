"""Files that the first release wrote. Every version must open them, so neither they nor these numbers may change.

The stored folders lack their pictures and tables, which loading does not read.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scenery import assert_closes

import raytrace

FIXTURES = Path(__file__).parent / "fixtures" / "format-1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "moved")


def test_the_result_holds_its_numbers(folder):
    result = raytrace.load_result(folder / "result")
    assert_closes(result)
    assert result.power.absorbed == (2597.4681519190217, 66.65426449582371)
    assert result.power.attenuation.value == 335.20476675476556
    assert (result.seed, result.warnings, result.sources.names[:3]) == (7, ["Only for tests."], ["1", "2", "3"])
    assert result.surfaces["tubes.tubes"].elements.grid.shape == (6, 4, 4)
    plate = result.surfaces["plate"]
    assert plate.flux().tolist() == [620.4143309172914, 629.2841395840725, 652.1857581673555]
    assert {name: list(members) for name, members in plate.elements.groups.items()} == {"west": [0], "east": [1, 2]}
    assert result.thermal.ledger.fluid == 1495.1459965619958
    assert result.thermal.flows["air"].outlet_temperature_K == 402.6009172940865
    assert result.thermal.peak_temperature_K == {"tubes.tubes": 464.5427694555515, "plate": 413.59182577020545}
    assert result.scene.objects["plate"].file == folder / "result/resolved-inputs/plate.obj"


def test_the_lamps_result_holds_its_numbers(folder):
    result = raytrace.load_result(folder / "lamp")
    assert_closes(result)
    assert result.power.absorbed == (1651.825946641456, 4.396204313084598)
    assert result.lenses["lamp.lens"].geometric == (200.86148496575652, 4.666259253746942)
    assert result.surfaces["target"].flux()[[0, -1]].tolist() == [254745.64780939659, 6663.117812554567]
    assert result.scene.objects["lamp"].lens.focal_length == 1.5


def test_the_study_holds_its_numbers(folder):
    study = raytrace.load_study(folder / "study")
    assert (study.kind, study.findings["points"].value, study.scene.sun.dni) == ("sweep", 2, 900)
    points = study.tables["sweep-points"]
    assert list(points["sun.dni"]) == [600, 900]
    assert list(points["power.absorbed"]) == pytest.approx([1731.64543461, 2597.46815192], abs=1e-8)
    assert list(points["warnings"]) == ["Only for tests."] * 2
    np.testing.assert_array_equal(study.charts["sweep-power.absorbed"].series[0].y, points["power.absorbed"])


def traced_again(folder, result, scene):
    stored, fresh = raytrace.load_result(folder / result), raytrace.run(folder / scene, seed=8)
    for (term, then), (_, now) in zip(stored.power.items(), fresh.power.items(), strict=True):
        assert now.value == pytest.approx(then.value, abs=4.5 * np.hypot(then.error, now.error) + 1e-3), term
    return stored, fresh


def test_the_lamps_scene_still_means_the_same_lamp(folder):
    traced_again(folder, "lamp", "lamp/resolved-scene.toml")


@pytest.mark.parametrize("file", ["scene/scene.toml", "result/resolved-scene.toml"])
def test_the_scene_still_means_the_same_plant(folder, file):
    stored, fresh = traced_again(folder, "result", file)
    # The fluid's share of the load hardly depends on the noise in the load.
    shares = [result.thermal.ledger.fluid / result.surfaces["tubes.tubes"].absorbed.value for result in (stored, fresh)]
    assert shares[1] == pytest.approx(shares[0], rel=0.05)


def test_a_stored_result_names_no_folder_of_its_maker(folder):
    saved = raytrace.run(folder / "scene/scene.toml", rays=1000).save(folder / "new")
    assert [file.name for file in saved.rglob("*.*") if folder.parent.name.encode() in file.read_bytes()] == []
