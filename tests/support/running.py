"""Runs algorithms as users do: through the Processing API, and through qgis_process."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    NULL,
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)

import pipeplan


class RefusedError(Exception):
    """The algorithm failed with a message for the user."""


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


@dataclass
class Run:
    results: dict
    log: Log
    context: QgsProcessingContext

    def __getitem__(self, name):
        return self.results[name]

    @property
    def warnings(self):
        return "\n".join(self.log.warnings)

    @property
    def infos(self):
        return "\n".join(self.log.infos)

    def layer(self, name="OUTPUT"):
        return QgsProcessingUtils.mapLayerFromString(self.results[name], self.context)

    def rows(self, name="OUTPUT"):
        """A dict for each feature, with its vertices as tuples under `xyz`."""
        return [
            {
                **{key: None if value == NULL else value for key, value in zip(f.fields().names(), f)},
                "xyz": [(v.x(), v.y(), v.z()) for v in f.geometry().vertices()],
            }
            for f in self.layer(name).getFeatures()
        ]


def run_algorithm(key, log=None, **parameters):
    """OUTPUT is a temporary layer unless given. A refusal raises RefusedError; a crash fails the test."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pipeplan:{key}")
    values = {name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()}
    if algorithm.parameterDefinition("OUTPUT"):
        values.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
    unknown = [name for name in values if algorithm.parameterDefinition(name) is None]
    assert not unknown, f"{key} has no parameters {unknown}"
    context, log = QgsProcessingContext(), log or Log()
    context.setProject(QgsProject.instance())
    accepted, message = algorithm.checkParameterValues(values, context)
    if not accepted:
        raise RefusedError(message)
    try:
        results, _ = algorithm.run(values, context, log, {}, False)
    except QgsProcessingException as error:
        message = str(error)
    else:
        return Run(results, log, context)
    assert "Traceback" not in message, message
    raise RefusedError(message)


def hiding(folder, *packages):
    """A PYTHONPATH with which these packages are missing."""
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({packages}))")
    return os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


# Debian's QGIS must not find a venv's Python, and conda's needs its own.
QGIS_PATH = os.environ["PATH"] if os.environ.get("CONDA_PREFIX") == sys.prefix else "/usr/bin:/bin"


def program(name):
    """On Debian 12 the wrapper script fails on an option of its own."""
    own = Path(shutil.which(name, path=QGIS_PATH))
    return str(own.with_suffix(".bin") if own.with_suffix(".bin").exists() else own)


class QgisProcess:
    def __init__(self, profile, plugins=None):
        self.program = program("qgis_process")
        self.environment = {
            **os.environ,
            "PATH": QGIS_PATH,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(profile),
            "QGIS_PLUGINPATH": str(plugins or Path(pipeplan.__file__).parents[1]),
        }
        self.command("plugins", "enable", "pipeplan")

    def command(self, *arguments):
        return subprocess.run(
            [self.program, *arguments], env=self.environment, capture_output=True, text=True, timeout=600
        )

    def __call__(self, key, **parameters):
        """The results as a dict. A refusal raises RefusedError; a crash fails the test."""
        arguments = [
            f"{name}={item}"
            for name, value in parameters.items()
            for item in (value if isinstance(value, list) else [value])
        ]
        name = key if key.endswith(".model3") else f"pipeplan:{key}"
        done = self.command("run", name, "--json", "--", *arguments)
        assert "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
        if done.returncode > 0:
            raise RefusedError(done.stderr + done.stdout)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]
