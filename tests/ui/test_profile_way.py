import pytest
from qgis.core import QgsProject, QgsVectorLayer
from shapely.geometry import LineString

from pipeplan.core.example import cases
from pipeplan.ui.profile_data import section_of
from pipeplan.ui.profile_way import along_way, way_from

# Branches 1 and 2 meet at (0, 0), and branch 3 leaves from there.
ENDS = {1: ((-3, 0), (0, 0), 3.0), 2: ((0, 5), (0, 0), 5.0), 3: ((0, 0), (2, 0), 2.0)}
SAMPLES = sorted(
    (
        {"branch": branch, "km": km, "xy": xy}
        for branch, (start, end, length) in ENDS.items()
        for km, xy in ((0.0, start), (length, end))
    ),
    key=lambda row: row["km"],
)


def test_a_tree_is_shown_along_its_longest_way():
    rows = along_way(SAMPLES, way_from(SAMPLES))
    assert [(row["branch"], row["km"]) for row in rows] == [(2, 0), (2, 5), (3, 5), (3, 7)]


def test_a_chosen_branch_is_followed_to_the_outlet():
    assert way_from(SAMPLES, 1) == {1: 0, 3: 3}
    assert way_from(SAMPLES, 3) == {3: 0}


def test_the_panel_follows_pump_design_on_a_network_down_to_the_plant(run, example):
    network = run("gatheringnetwork", WELLS=example / "wells.geojson", PLANT=cases.PLANT, LIQUID_RATE="300")
    design = run("pumpdesign", ROUTE=network.layer(), SITE_SPACING="5", PROFILE="TEMPORARY_OUTPUT")
    section = section_of(design.layer("PROFILE"), QgsProject.instance())
    assert "from branch" in section.title
    assert section.xy[-1] == pytest.approx([483_615, 4_806_915], abs=0.01)
    assert LineString(section.xy).length == pytest.approx(section.along["km"][-1], rel=1e-3)


def test_files_of_another_run_in_the_same_folder_are_not_taken(run, example, tmp_path):
    case = {
        "DEM": example / "dem.tif",
        "START": cases.PLANT,
        "END": "486015,4809015",
        "CELL_SIZE": "120",
        **cases.WET_GAS,
    }
    first = run("routeastar", **case, OUTPUT=tmp_path / "first.gpkg", PROFILE=tmp_path / "profile.gpkg")
    second = run("routeastar", **{**case, "P_IN": "7000"}, OUTPUT=tmp_path / "second.gpkg")
    layers, project = (
        [QgsVectorLayer(own) for own in (first["OUTPUT"], second["OUTPUT"], first["PROFILE"])],
        QgsProject(),
    )
    project.addMapLayers(layers)
    assert section_of(layers[0], project).along["p_kpa"][0] == 6e6
    assert not section_of(layers[1], project).has("p_kpa")
    project.clear()
