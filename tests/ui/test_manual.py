"""The manual's commands run as written, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import geopandas
import pytest

import pipeplan
from pipeplan.algorithms.models import TITLES
from support.pages import Page
from support.running import QGIS_PATH

ROOT = Path(pipeplan.__file__).resolve().parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(page):
    return "".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S))


def bash(script, folder, **variables):
    environment = {**os.environ, "PATH": QGIS_PATH, "VENV": sys.prefix, **variables}
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    return done.stdout


def figure(printed, label):
    return float(re.search(rf"{label}: ([\d,.]+)", printed)[1].replace(",", ""))


@pytest.mark.skipif(sys.prefix == sys.base_prefix, reason="the README's commands are for Debian, with a venv")
def test_the_readmes_commands_plan_the_example_and_start_the_tests(tmp_path):
    # Within itself, `make test` runs only one small file.
    others = [
        path for path in (ROOT / "tests").iterdir() if path.name not in ("test_units.py", "conftest.py")
    ]
    arguments = " ".join(["-n 0 -p no:cacheprovider", *(f"--ignore=tests/{path.name}" for path in others)])
    variables = {name: "" for name in os.environ if name.startswith(("PYTEST_", "MAKE"))}
    printed = bash(commands("README.md"), ROOT, **{**variables, "PYTEST_ARGS": arguments}, DEMO=str(tmp_path))
    assert " passed" in printed
    bill, sections, stations = (
        geopandas.read_file(tmp_path / "designpipeline.gpkg", layer=f"designpipeline_{name}")
        for name in ("bill", "sections", "stations")
    )
    assert figure(printed, "CAPEX") == round(bill.capex.sum())
    assert stations.distance(sections.unary_union).max() < 1
    reports = re.findall(r"^  (/.*\.html)$", printed, re.M)
    assert len(reports) == 2
    assert all("Map" in Page(report).pictures for report in reports)


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder in which the commands of automation.md have run through qgis_process."""
    home = tmp_path_factory.mktemp("tutorial")
    plugins = str(Path(pipeplan.__file__).parents[1])
    bash(commands("docs/automation.md"), home, QGIS_CUSTOM_CONFIG_PATH=str(home), QGIS_PLUGINPATH=plugins)
    return home / "field"


def test_the_manual_runs_every_shipped_model():
    assert all(f"run pipeplan:{key} " in commands("docs/automation.md") for key in TITLES)
    assert {path.stem for path in (ROOT / "resources/models").iterdir()} == set(TITLES)


def test_the_tutorials_route_keeps_its_pressure(tutorial):
    assert 0 < geopandas.read_file(tutorial / "route.gpkg").dp_kpa[0] <= (870 - 750) * 6.894758
    assert "120.0" in Page(tutorial / "route.html").text


def test_the_pump_model_puts_stations_on_its_route(tutorial):
    line, stations = (geopandas.read_file(tutorial / name) for name in ("oil_line.gpkg", "pumps.gpkg"))
    assert stations.power_kw.sum() > 0
    assert stations.distance(line.geometry[0]).max() < 1
    assert Page(tutorial / "pumps.html").row("Total")


def test_the_gas_models_simulation_delivers_the_pressure_of_its_design(tutorial):
    flow = geopandas.read_file(tutorial / "flow.gpkg")
    assert flow.p_kpa.iloc[0] == pytest.approx(3500)
    assert flow.p_kpa.iloc[-1] == pytest.approx(5200, rel=2e-3)


def test_the_export_line_starts_where_the_network_ends_and_carries_its_gas(tutorial):
    network, export, wells = (
        geopandas.read_file(tutorial / name) for name in ("network.gpkg", "export.gpkg", "wells.geojson")
    )
    start = export.geometry[0].coords[0][:2]
    arriving = network[[line.coords[-1][:2] == pytest.approx(start, abs=0.1) for line in network.geometry]]
    assert arriving.gas_sm3d.sum() == pytest.approx(wells.rate.sum())
    assert Page(tutorial / "export.html").row("Gas rate [Sm³/d]")[1].startswith(str(wells.rate.sum()))
    assert 0 < export.dp_kpa[0] <= 800


def test_the_reference_is_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/reference.py", tmp_path / "new.md"], check=True)
    current = (tmp_path / "new.md").read_bytes() == (ROOT / "docs/parameters.md").read_bytes()
    assert current, "Run: make reference"


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)\)", PAGES[0].read_text())) == {
        page.name for page in PAGES[1:]
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                name
            )


def test_a_model_takes_the_cost_of_a_theme_that_has_no_classes(provider):
    for key in TITLES:
        model = provider.algorithm(key).create()  # owns its definitions
        inputs = {own.name() for own in model.parameterDefinitions()}
        assert {f"{theme}_COST" for theme in ("SOIL", "TREES", "RIVERS", "ROADS", "RAILWAYS")} <= inputs
