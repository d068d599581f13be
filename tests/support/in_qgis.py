"""For the files of steps that the QGIS desktop itself runs; see desktop.py."""

import json
import os
import sys
import time
import traceback

from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer

iface, project = utils.iface, QgsProject.instance()
window, canvas = iface.mainWindow(), iface.mapCanvas()


def menu():
    return utils.plugins["pipeplan"].menu


def algorithms():
    return [each for each in menu().provider.algorithms() if each.groupId() != "start"]


def pause(milliseconds=30):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_for(condition):
    deadline = time.monotonic() + float(os.environ.get("PIPEPLAN_PATIENCE", 200))
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        pause()


def choose(*path):
    """Click through the menu bar. Returns the dialog that opened."""
    if menu().dialog is not None:
        menu().dialog.close()
    menu().dialog, holder = None, window.menuBar()
    for text in ("Pipeplan", *path):
        action = next(action for action in holder.actions() if action.text().rstrip("…") == text)
        holder = action.menu()
    action.trigger()
    return menu().dialog


def take_steps(defined):
    failures, raised = {}, []
    sys.excepthook = lambda *error: raised.extend(traceback.format_exception(*error))
    canvas.setRenderFlag("PIPEPLAN_PICTURES" in os.environ)
    for name, step in [item for item in defined.items() if item[0].startswith("step_")]:
        try:
            step()
        except Exception:
            raised.append(traceback.format_exc())
        failures[name] = "".join(raised)
        raised.clear()
        with open("failures.json", "w") as file:
            json.dump(failures, file)
    os._exit(0)
