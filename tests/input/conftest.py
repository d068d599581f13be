import pytest
from qgis.core import QgsProcessingProvider

from support.echo import Echo


@pytest.fixture(scope="module")
def echo(provider, run):
    QgsProcessingProvider.addAlgorithm(provider, Echo())
    yield lambda **values: run("echo", **values)
    provider.refreshAlgorithms()
