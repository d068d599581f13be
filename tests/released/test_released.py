"""What each release stored still opens, its scripts and models still run, and its right answers stay."""

import json
import runpy
import shutil
from functools import cache
from pathlib import Path

import geopandas
import pytest
from released.cases import CASES, RERUN, figures

from pipeplan.core import StudyFile, render
from pipeplan.core.example import cases

RELEASE = Path(__file__).with_name("0.1.0")
RECORDED = json.loads((RELEASE / "figures.json").read_text())
# Searches that stop at a tolerance or draw random numbers take other turns with other libraries.
HEURISTIC = ("route", "alternatives", "tradeoff", "diameter", "sensitivity", "trunk", "network")
OFF_DESIGN = "run_pumps"  # the release gave pumps constant power at any flow, which was wrong


def assert_as_recorded(found, name):
    expected = RECORDED[name]
    if name.startswith(HEURISTIC):
        assert found["COST"] == pytest.approx(expected["COST"], rel=5e-3)
        assert set(expected) <= set(found)
    else:
        assert {label: found.get(label) for label in expected} == pytest.approx(expected, rel=2e-5, abs=1e-3)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A copy, since opening a GeoPackage changes it."""
    return shutil.copytree(RELEASE, tmp_path_factory.mktemp("stored") / "release")


@pytest.fixture(scope="module")
def result(run, example, stored, tmp_path_factory):
    """Each case's figures. Lines come from the release, and stations from this version."""
    folder = tmp_path_factory.mktemp("results")

    def find(file):
        name = file.removesuffix(".gpkg")
        if name not in CASES:
            return str(example / file)
        if name.startswith(HEURISTIC):
            return str(stored / file)
        result(name)
        return str(folder / file)

    @cache
    def result(name):
        return figures(run, name, find, folder / f"{name}.gpkg")

    return result


@pytest.mark.parametrize("name", [name for name in CASES if name != OFF_DESIGN])
def test_figures_are_those_of_the_release(result, name):
    assert_as_recorded(result(name), name)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.parametrize("name", [name for name in RERUN if name != OFF_DESIGN])
def test_stored_layers_give_the_figures_that_they_gave(run, stored, name, suffix):
    found = figures(run, name, lambda file: str((stored / file).with_suffix(suffix)), "TEMPORARY_OUTPUT")
    assert_as_recorded(found, name)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_stored_pumps_cost_the_same_at_their_design_rate(run, stored, suffix):
    operated = run("pumpoperation", ROUTE=stored / f"route{suffix}", STATIONS=stored / f"pumps{suffix}")
    assert operated["ANNUAL_COST"] == pytest.approx(RECORDED["pumps"]["ANNUAL_COST"], rel=1e-7)


def test_stored_pumps_without_a_rating_give_the_releases_figures_at_another_rate(run, stored, tmp_path):
    geopandas.read_file(stored / "pumps.gpkg").assign(rated_flow=0.0).to_file(tmp_path / "pumps.gpkg")
    folders = {"pumps.gpkg": tmp_path, "route.gpkg": stored}
    assert_as_recorded(
        figures(run, OFF_DESIGN, lambda file: str(folders[file] / file), "TEMPORARY_OUTPUT"), OFF_DESIGN
    )


def test_a_saved_model_runs(qgis_process, example, stored, tmp_path):
    values = cases.with_files(cases.CASES["routeandcompressors"], example.joinpath)
    outputs = {
        "route:Route": "route.gpkg",
        "compressors:Stations": "cs.gpkg",
        "simulation:Simulation": "flow.gpkg",
    }
    qgis_process(str(stored / "saved.model3"), **values, **{k: tmp_path / v for k, v in outputs.items()})
    pressures = geopandas.read_file(tmp_path / "flow.gpkg").p_kpa
    assert [pressures.iloc[0], pressures.iloc[-1]] == pytest.approx([3500, 5200], rel=2e-3)


def test_the_scripts_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(RELEASE / "python_page.txt"))
    plan, route, (again, straight) = names["plan"], names["route"], names["priced"].values()
    assert route.feasible and route.drop <= 800e3 and plan.gap <= 0.001 and plan.quality
    assert again.cost == pytest.approx(route.cost) == sum(route.costs.values())
    assert straight.breaches and route.crossings and route.bends
    assert route.profile.chainage[-1] == pytest.approx(route.length)
    assert route.profile.ups > 0 and len(route.profile.xy) == len(route.profile.z)


def test_a_study_of_format_1_opens_whole_and_gives_its_figures(run, tmp_path):
    study = StudyFile(shutil.copytree(RELEASE.with_name("study-1"), tmp_path / "study") / "study.gpkg")
    (scenario,) = study.scenarios()
    outcome, record = study.result(scenario)
    assert (study.title, scenario.name, scenario.tables["LAYERS"][0]["width"]) == ("Field", "Base", "30 ft")
    assert outcome.bill.capex.sum() == pytest.approx(outcome.capex) and "Base" in render(outcome, record)
    assert not run("runstudy", STUDY=study.path, STALE_ONLY=True).rows()[0]["stale"]
    assert run("runstudy", STUDY=study.path).rows()[0]["present"] == pytest.approx(
        outcome.present_cost, rel=5e-3
    )
