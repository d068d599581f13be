import gc
import os
from pathlib import Path

import pytest
from qgis.core import QgsMapLayer
from qgis.PyQt import sip

from support.running import QgisProcess, run_algorithm

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("PIPEPLAN_DATA", ROOT.parent / "shared" / "data"))
# The longest files go first, so that the two workers end together.
LONGEST = (
    "test_bare_qgis",
    "test_every_algorithm",
    "test_released",
    "test_panel",
    "test_manual",
    "test_desktop",
)
# Compiling makes many objects that live on, which frequent collections would walk again and again.
gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*LONGEST, item.path.stem).index(item.path.stem))


def pytest_runtest_setup(item):
    if item.get_closest_marker("realdata") and not DATA.is_dir():
        pytest.skip("no real data at ../shared/data or $PIPEPLAN_DATA")


@pytest.fixture(scope="session")
def data():
    return DATA


@pytest.fixture(scope="session")
def provider(qgis_app):
    import pipeplan

    plugin = pipeplan.classFactory(None)
    plugin.initProcessing()
    yield plugin.provider
    gc.collect()
    # A layer that outlives QGIS crashes Python as it exits, and QGIS keeps the frames of each refusal.
    for layer in [each for each in gc.get_objects() if issubclass(type(each), QgsMapLayer)]:
        if not sip.isdeleted(layer) and sip.ispyowned(layer):
            sip.delete(layer)


@pytest.fixture(scope="session")
def run(provider):
    """run("routeastar", DEM=..., ...) in this process."""
    return run_algorithm


@pytest.fixture(scope="session")
def qgis_process(tmp_path_factory):
    """qgis_process("routeastar", DEM=..., ...) through the real program, in a profile of its own."""
    return QgisProcess(tmp_path_factory.mktemp("profile"))


@pytest.fixture(scope="session")
def example(run, tmp_path_factory):
    """The folder of the example field. Tests only read it."""
    return Path(run("exampledata", FOLDER=tmp_path_factory.mktemp("example"))["FOLDER"])
