import sys

import pytest
from qgis.core import QgsProcessingProvider

from pipeplan.core.terrain.drivers import driver
from support.echo import Echo


@pytest.fixture(scope="module")
def echo(provider, run):
    QgsProcessingProvider.addAlgorithm(provider, Echo())
    yield lambda **values: run("echo", **values)
    provider.refreshAlgorithms()


@pytest.fixture(params=["by_gdal", "by_rasterio"])
def each_driver(request, monkeypatch):
    """The other one cannot be imported."""
    (other,) = {"by_gdal", "by_rasterio"} - {request.param}
    monkeypatch.setitem(sys.modules, f"pipeplan.core.terrain.{other}", None)
    assert driver().__name__.endswith(request.param)
