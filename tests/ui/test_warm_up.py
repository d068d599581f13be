"""What a dialog prepares in the background, in a new process."""

import subprocess
import sys

import pytest

from pipeplan.core import Progress
from pipeplan.core.api.rehearsal import rehearse

OPENED = """
import gc, sys, threading
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
import pipeplan
from pipeplan.core.example import cases

application = QgsApplication([], False)
application.initQgis()
(plugin := pipeplan.classFactory(None)).initProcessing()


def kernels():
    return sum(len(own.signatures) for own in gc.get_objects() if type(own).__name__ == "CPUDispatcher")


algorithm = application.processingRegistry().createAlgorithmById("pipeplan:routeastar")
assert algorithm.createCustomParametersWidget(None) is None and "numba" not in sys.modules
for thread in threading.enumerate():
    if isinstance(thread, threading.Timer):
        thread.join()
print(kernels())
values = cases.with_files(cases.ROUTE, lambda name: f"{sys.argv[1]}/{name}")
assert algorithm.run({**values, "OUTPUT": "memory:"}, QgsProcessingContext(), QgsProcessingFeedback())[1]
print(kernels())
plugin.unload()
"""


def test_an_open_dialog_loads_every_kernel_of_its_run(example):
    done = subprocess.run([sys.executable, "-c", OPENED, example], capture_output=True, text=True, check=True)
    before, after = map(int, done.stdout.split())
    assert before == after > 10


@pytest.mark.parametrize("family", ["design", "gathering", "pumps", "gas"])
def test_each_rehearsal_gets_to_its_end(family):
    fractions = []
    rehearse(family, Progress(on_fraction=fractions.append))
    assert max(fractions) > 0.5
