"""With just the packages of QGIS's installer for Windows, through qgis_process."""

import pytest

from pipeplan.algorithms.provider import algorithm_classes
from pipeplan.core.example import cases
from support.quick import less_work
from support.running import QgisProcess, hiding

INPUTS = {kind.key: {each.name for each in kind.inputs} for kind in algorithm_classes()}
DRAWN = ("routeastar", "routecorridor")  # their reports have each kind of raster
# The single route runs as it is. The others get less of the same work, to keep the suite short.
QUICK = {"CELL_SIZE": "240", "STRAIGHTEN": False, "GENERATIONS": 10, "DURATION": "8 h"}
FEWER_CHOICES = {
    "designpipeline": {"SIZES": "NPS 16", "SITE_SPACING": "2"},
    "compressordesign": {"SITE_SPACING": "6"},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("champ d'été")


@pytest.fixture(scope="module")
def bare(folder):
    program = QgisProcess(folder / "profile")
    program.environment["PYTHONPATH"] = hiding(folder, "rasterio", "affine", "numba", "pyaga8")
    program("exampledata", FOLDER=folder)
    return program


def test_the_check_and_each_dialogs_help_name_what_is_missing(bare):
    found = bare("checkinstallation")
    assert found["PROBLEMS"] == 2 and "numba: missing (floor 0.56)" in found["TEXT"]
    assert "numba is missing. Searches are" in bare.command("help", "pipeplan:routeastar").stdout
    assert "LIQUID_RATE" in bare.command("help", "pipeplan:routeandpumps").stdout


@pytest.mark.parametrize("key", [key for key in cases.CASES if key in INPUTS])
def test_every_algorithm_runs_its_example_and_comes_close_to_the_compiled_result(bare, run, folder, key):
    values = cases.with_files(cases.CASES[key], lambda name: str(folder / name))
    if key != "routeastar" and ("DEM" in values or key in ("trunkline", "gassimulation")):
        values |= {name: value for name, value in (less_work(key) | QUICK).items() if name in INPUTS[key]}
    values |= FEWER_CHOICES.get(key, {})
    output, report = folder / f"{key}.{'tif' if key == 'routecorridor' else 'gpkg'}", folder / f"{key}.html"
    found = bare(key, **values, OUTPUT=output, **({"REPORT": report} if key in DRAWN else {}))
    compiled = run(key, **values).results
    if key in DRAWN:
        page = report.read_text(encoding="utf-8")
        assert (
            "numba is missing, so this run is slower and less thorough" in page
            and "could not be drawn" not in page
        )
    if key in ("draftlayers", "exportprices"):
        assert b"Assumption" in output.read_bytes()
        return
    figure = next(
        name for name in ("COST", "ANNUAL_COST", "OUTLET_PRESSURE", "PRESENT_COST") if name in compiled
    )
    assert found[figure] == pytest.approx(compiled[figure], rel=0.005 if key == "routeastar" else 0.02)
    assert not (folder / "profile/profiles/default/pipeplan").exists()  # nothing was installed


@pytest.mark.realdata
def test_a_route_over_zion_costs_what_it_does_with_all_packages(bare, run, folder, data):
    costs = folder / "slopes.csv"
    costs.write_text("theme,class,cost\nslope,10,60\nslope,20,300\nslope,35,2000\n")
    ends = {"START": "-113.2,37.16 [EPSG:4326]", "END": "-112.88,37.48 [EPSG:4326]"}
    values = {"DEM": data / "zion/dem.tif", "COSTS": costs, "PIPE_COST": "100", **ends}
    found = bare("routeastar", **values, OUTPUT=folder / "zion.gpkg")
    assert found["COST"] == pytest.approx(run("routeastar", **values)["COST"], rel=0.005)
