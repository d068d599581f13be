import shutil
import sqlite3
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import geopandas
import pytest

import pipeplan
from pipeplan.algorithms.design.pipeline import DesignPipeline
from pipeplan.core import ITEMS, InputError, StudyFile, worded
from support.pages import Page
from support.running import Log, RefusedError


def test_a_scenario_gives_the_figures_of_designpipeline(run, study, tmp_path):
    (table := study.path.with_name("layers.csv")).write_text(
        "layer,role,width,cost_each\nroads.geojson,crossing,9.144,9000"
    )
    (scenario,) = study.scenarios()
    direct = run(
        "designpipeline",
        **scenario.values,
        **scenario.sources,
        START="483615,4806915",
        END="486015,4809015",
        LAYERS=table,
    )
    outcome, _ = study.result(scenario)
    assert outcome.present_cost == pytest.approx(direct["PRESENT_COST"], rel=1e-9)
    assert geopandas.read_file(study.path, layer="s1_bill").capex.sum() == pytest.approx(direct["CAPEX"])
    assert Path(scenario.sources["DEM"]).parent == study.path.parent


def test_a_study_that_moves_alone_finds_its_data_where_it_was(designed, tmp_path):
    alone = StudyFile(shutil.copy(designed / "study.gpkg", tmp_path))
    assert Path(alone.scenarios()[0].sources["DEM"]) == designed / "dem.tif"
    copy = alone.copied_to(tmp_path / "deeper/copy.gpkg")
    assert (
        copy.scenarios() == alone.scenarios() and copy.run(1).outcome.numbers == alone.run(1).outcome.numbers
    )


def test_only_a_changed_input_makes_a_result_stale(run, study):
    def ran():
        return "Pipe: " in run("runstudy", STUDY=study.path, STALE_ONLY=True).infos

    study.put(replace(study.scenarios()[0], name="Renamed"))
    assert not ran()
    roads = study.path.with_name("roads.geojson")
    roads.write_text(roads.read_text().replace("gravel", "track"))
    assert ran() and not ran()


def test_a_refused_scenario_does_not_stop_the_others(run, study):
    base = study.scenarios()[0]
    study.add(replace(base.changed("values", SIZES="NPS 2"), name="Thin"))
    study.add(replace(base.changed("values", PRICE_BOOK="1"), name="<b>x</b>"))
    with pytest.raises(
        RefusedError, match=r"'Thin': NPS 2 cannot carry(.|\n)*others were|other scenarios were designed"
    ):
        run("runstudy", STUDY=study.path, SCENARIOS="thin; 3")
    done = run("runstudy", STUDY=study.path, SCENARIOS="Base", STALE_ONLY=True, REPORT="TEMPORARY_OUTPUT")
    assert [(row["name"], row["differs"], row["extra_pct"]) for row in done.rows()] == [
        ("Base", None, None),
        ("<b>x</b>", "Price book", None),
    ]
    assert "'Thin' has no result" in done.warnings and "different money" in done.warnings
    page = Page(done["REPORT"])
    assert "<b>x</b>" in page.text and "b" not in page.tags and {"Map", "Costs"} <= set(page.pictures)
    with pytest.raises(RefusedError, match="no scenario 'Other'. Choose from: Base; Thin"):
        run("runstudy", STUDY=study.path, SCENARIOS="Other")


def test_cancel_leaves_the_study_as_it_was(run, study, monkeypatch):
    log, solve, before = Log(), DesignPipeline.solve, study.path.read_bytes()
    monkeypatch.setattr(DesignPipeline, "solve", lambda *given: (log.cancel(), solve(*given))[1])
    with pytest.raises(RefusedError, match="Cancelled. 0 of 1 scenarios"):
        run("runstudy", log, STUDY=study.path)
    assert study.path.read_bytes() == before


def test_an_edited_alignment_outlasts_a_new_design(run, study):
    line = geopandas.read_file(study.path, layer="s1_alignment")
    line.set_geometry(line.translate(5, 5)).to_file(study.path, layer="s1_alignment")
    run("runstudy", STUDY=study.path)
    assert geopandas.read_file(study.path, layer="s1_alignment").geometry[0].equals(line.translate(5, 5)[0])


KILLED = """
import os, sys
from pipeplan.core import StudyFile, geopackage
from pipeplan.core.study.stored import StoredRun

study = StudyFile(sys.argv[1])
outcome, record = study.result(study.scenarios()[0])
run, put = study.run(1), geopackage.Transaction.put
run.outcome.numbers["CAPEX"], outcome.layers["BILL"].columns["capex"][0] = 1.0, 1.0
StoredRun.of = lambda *_: run

def dying(change, name, *rest):
    change.dataset.ExecuteSQL("PRAGMA cache_spill = 1"), change.dataset.ExecuteSQL("PRAGMA cache_size = 1")
    put(change, name, *rest)
    if name == "s1_run":
        os._exit(9)

geopackage.Transaction.put = dying
study.store(1, outcome, record, {})
"""


def test_a_study_cut_off_while_saving_opens_as_it_was(study):
    def content():
        outcome, _ = (own := StudyFile(study.path)).result(own.scenarios()[0])
        return outcome.numbers, outcome.layers["BILL"].records()

    before = content()
    died = subprocess.run([sys.executable, "-c", KILLED, study.path], cwd=Path(pipeplan.__file__).parents[1])
    assert died.returncode == 9 and Path(f"{study.path}-journal").stat().st_size > 0
    assert content() == before


def test_other_files_are_neither_opened_nor_replaced(study, example):
    with pytest.raises(InputError, match="cannot be read as a study"):
        StudyFile(example / "dem.tif")
    with pytest.raises(InputError, match="replaces no file"):
        study.copied_to(study.path.with_name("dem.tif"))
    with sqlite3.connect(study.path) as database:
        database.execute("UPDATE study SET version = 2")
    with pytest.raises(InputError, match="later version"):
        StudyFile(study.path)


@pytest.mark.parametrize(
    ("metric", "us"),
    [
        ("It reaches 6,895 kPa at KP 16.09 km.", "It reaches 1,000 psia at KP 10.00 mi."),
        (
            "The drop is 689 kPa. A P_IN of 6895 kPa works.",
            "The drop is 99.9 psi. A P_IN of 1000 psia works.",
        ),
        ("within 30.48 m of 'a 50 m strip', at 100 °C", "within 100 ft of 'a 50 m strip', at 212 °F"),
        ("2 km, 0.1 km, 3,447 kPa and 315.6 °C", "1.24 mi, 0.0621 mi, 500 psia and 600 °F"),
        ("1.832 /kg, 1,000 /kW and 0.07 /kWh", "0.8310 /lb, 746 /hp and 0.07 /kWh"),
        ("609.6 x 12.7 mm, 5 m² and 3 more", "24.000 x 0.500 in, 5 m² and 3 more"),
    ],
)
def test_messages_are_restated_in_us_units(metric, us):
    assert (worded(metric, False), worded(metric, True)) == (metric, us)


def test_each_price_is_shown_in_the_unit_in_which_a_bare_number_is_read():
    for unit, *_ in (own for own in ITEMS.values() if own[0]):
        assert worded(f"2 {unit.symbol}", True).endswith(unit.us.symbol)
