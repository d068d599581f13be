"""Writes in a process that is killed halfway, or meets a full disk: `interrupted.py killed|full NAME=PATH…`."""

import os
import resource
import signal
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.echo import HALFWAY, Echo
from support.running import RefusedError, run_algorithm

places = dict(argument.split("=") for argument in sys.argv[2:])
application = QgsApplication([], False)
application.initQgis()
plugin = sys.modules["pipeplan"].classFactory(None)
plugin.initProcessing()
QgsProcessingProvider.addAlgorithm(plugin.provider, Echo())
if sys.argv[1] == "killed":
    HALFWAY.append(lambda: os.kill(os.getpid(), signal.SIGTERM))
    run_algorithm("echo", TIMES=2000, **places)
# To a program, a file that may grow no further is a full disk.
resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(places["OUTPUT"]) + 8192,) * 2)
for name, path in places.items():
    try:
        run_algorithm("echo", TIMES=4000, **{name: path})
    except RefusedError as error:
        os.write(1, f"{error}\n".encode())
os._exit(0)  # QGIS may crash while Python takes it apart
