"""Runs a file of steps in the real QGIS desktop, under Xvfb."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import pipeplan
from support.running import QGIS_PATH, program

SETTINGS = r"""
[PythonPlugins]
pipeplan=true
processing=true
grassprovider=false
sagaprovider=false
db_manager=false
MetaSearch=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
"""


def steps_in(file):
    return re.findall(r"^def step_(\w+)", file.read_text(encoding="utf-8"), re.M)


class Desktop:
    def __init__(self, steps, home, *arguments, **variables):
        (home / "profiles/default/QGIS").mkdir(parents=True)
        (home / "profiles/default/QGIS/QGIS3.ini").write_text(SETTINGS)
        (home / "failures.json").write_text("{}")
        paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
        variables |= {"PATH": QGIS_PATH, "QT_QPA_PLATFORM": "xcb", "PYTHONPATH": os.pathsep.join(paths)}
        options = ["--nologo", "--noversioncheck", "--profiles-path", home, "--code", steps, *arguments]
        self.printed = subprocess.run(
            ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", "timeout", "450", program("qgis"), *options],
            env={**os.environ, **variables, "QGIS_PLUGINPATH": str(Path(pipeplan.__file__).parents[1])},
            cwd=home,
            capture_output=True,
            text=True,
        ).stderr
        self.home, self.failures = home, json.loads((home / "failures.json").read_text())

    def check(self, step):
        if failure := self.failures.get(
            f"step_{step}", f"QGIS stopped before this step ended:\n{self.printed}"
        ):
            pytest.fail(failure, pytrace=False)
