"""Follows the tutorial in the real desktop, moves its folder, and opens it again.

It uses Bayreuth where the real data is at hand, and else the example field.
"""

import json
import shutil
from pathlib import Path

import pytest

from support.desktop import Desktop, steps_in

PANEL, REOPENED = (Path(__file__).with_name(name) for name in ("in_panel.py", "in_reopened.py"))


@pytest.fixture(scope="module")
def first(tmp_path_factory, data, example):
    (work := tmp_path_factory.mktemp("panel") / "work").mkdir()
    if (source := data / "bayreuth").is_dir():
        names = ("landuse", "water", "waterways", "powerlines", "roads", "buildings")
        layers, ends = (
            {name: f"osm.gpkg|layername={name}" for name in names},
            [(11.49, 49.98), (11.60, 50.04)],
        )
    else:
        source, layers = example, {"roads": "roads.geojson", "buildings": "village.geojson"}
        ends = [(483615, 4806915), (492015, 4809015)]
    for name in {"dem.tif", *(path.partition("|")[0] for path in layers.values())}:
        shutil.copyfile(source / name, work / name)
    return Desktop(PANEL, work.parent, CASE=json.dumps({"layers": layers, "ends": ends}))


@pytest.fixture(scope="module")
def moved(first, tmp_path_factory):
    return Path(shutil.move(first.home / "work", tmp_path_factory.mktemp("elsewhere") / "moved ü"))


@pytest.fixture(scope="module")
def second(moved, tmp_path_factory):
    copy = shutil.copytree(moved, (home := tmp_path_factory.mktemp("reopened")) / "copy")
    return Desktop(REOPENED, home, "--project", copy / "project.qgz")


@pytest.mark.parametrize("step", steps_in(PANEL))
def test_in_the_panel(first, step):
    first.check(step)


@pytest.mark.parametrize("step", steps_in(REOPENED))
def test_in_a_new_qgis(second, step):
    second.check(step)


def test_runstudy_reproduces_the_panels_figures(run, moved):
    shown = json.loads((moved / "compared.json").read_text())
    done = run("runstudy", STUDY=moved / "project_study.gpkg", SCENARIOS="dear steel")
    assert "Dear steel\nPipe: " in done.infos
    assert {row["name"]: f"{row['present']:,.0f}" for row in done.rows()} == {
        name: own["Present cost"] for name, own in shown.items()
    }
