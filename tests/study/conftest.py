import shutil

import pytest

from pipeplan.core import Drawn, Scenario, StudyFile

UTM = "EPSG:32613"


@pytest.fixture(scope="module")
def designed(run, example, tmp_path_factory):
    """A folder with a study of one scenario, and its data."""
    folder = tmp_path_factory.mktemp("designed")
    for name in ("dem.tif", "roads.geojson"):
        shutil.copy(example / name, folder)
    roads = {
        "layer": str(folder / "roads.geojson"),
        "role": "crossing",
        "width": "30 ft",
        "cost_each": "9000",
    }
    scenario = Scenario(
        0,
        "Base",
        {
            "FLUID": "water",
            "RATE": "9000 m3/d",
            "SIZES": "NPS 10; NPS 12",
            "GRADES": "X52",
            "SEARCH_CELL": "30",
        },
        {"DEM": str(folder / "dem.tif")},
        {"START": Drawn([[483615, 4806915]], UTM), "END": Drawn([[486015, 4809015]], UTM)},
        {"LAYERS": [roads]},
    )
    StudyFile.create(folder / "study.gpkg", "Field").add(scenario)
    run("runstudy", STUDY=folder / "study.gpkg")
    return folder


@pytest.fixture
def study(designed, tmp_path):
    return StudyFile(shutil.copytree(designed, tmp_path / "copy") / "study.gpkg")
