"""Cancel acts in every algorithm, and leaves an earlier result as it was."""

import threading

import pytest
from qgis.core import QgsProcessingProvider

from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.provider import algorithm_classes
from pipeplan.core.errors import CancelledError
from pipeplan.core.example import cases
from pipeplan.core.results.outcome import Outcome
from support.running import Log, RefusedError

# No case may need another's result, which would first have to be worked out.
STAND_INS = {
    "routeastar.gpkg": "gas_line.geojson",
    "pumpdesign.gpkg": "gas_stations.geojson",
    "compressoroperation.gpkg": "gas_stations.geojson",
}


def test_cancel_does_not_wait_for_work_that_cannot_be_interrupted(provider, run):
    log, released, finished = Log(), threading.Event(), threading.Event()

    class Stuck(Algorithm):
        """Never looks for Cancel."""

        key, title, family, inputs, outputs = "stuck", "Stuck", "routing", (), ()

        def solve(self, given, progress):
            log.cancel()
            released.wait(60)
            finished.set()
            return Outcome(None, "Late.")

    QgsProcessingProvider.addAlgorithm(provider, Stuck())
    with pytest.raises(RefusedError, match="Cancelled"):
        run("stuck", log)
    assert not finished.is_set()
    released.set()
    provider.refreshAlgorithms()


@pytest.mark.parametrize(
    "kind",
    [kind for kind in algorithm_classes() if kind.key in cases.CASES and kind.has_report],
    ids=lambda k: k.key,
)
def test_the_work_itself_stops_and_the_earlier_output_stays(kind, run, example, tmp_path, monkeypatch):
    log, solve, endings, ended = Log(), kind.solve, [], threading.Event()

    def cancelled_at_once(self, given, progress):
        log.cancel()
        progress.cancel()
        try:
            return solve(self, given, progress)
        except Exception as error:
            endings.append(type(error))
            raise
        finally:
            ended.set()

    monkeypatch.setattr(kind, "solve", cancelled_at_once)
    output = tmp_path / ("earlier.tif" if kind.key == "routecorridor" else "earlier.gpkg")
    output.write_text("earlier")
    values = cases.with_files(cases.CASES[kind.key], lambda name: str(example / STAND_INS.get(name, name)))
    with pytest.raises(RefusedError, match="Cancelled"):
        run(kind.key, log, **values, OUTPUT=output)
    assert ended.wait(600)
    assert endings == [CancelledError]
    assert output.read_text() == "earlier"
