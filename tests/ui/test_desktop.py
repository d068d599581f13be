"""Drives the menu, the dialogs, the modeler and the panel in the real QGIS desktop, under Xvfb."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import pipeplan
from support.running import QGIS_PATH, program

STEPS = Path(__file__).with_name("in_desktop.py")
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


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    """Each finished step's traceback, which is empty if it passed, and what QGIS printed."""
    home = tmp_path_factory.mktemp("desktop")
    (home / "profiles/default/QGIS").mkdir(parents=True)
    (home / "profiles/default/QGIS/QGIS3.ini").write_text(SETTINGS)
    (home / "failures.json").write_text("{}")
    plugins = str(Path(pipeplan.__file__).parents[1])
    options = ["--nologo", "--noversioncheck", "--profiles-path", home, "--code", STEPS]
    done = subprocess.run(
        ["xvfb-run", "-a", "timeout", "550", program("qgis"), *options],
        env={**os.environ, "PATH": QGIS_PATH, "QT_QPA_PLATFORM": "xcb", "QGIS_PLUGINPATH": plugins},
        cwd=home,
        capture_output=True,
        text=True,
    )
    return json.loads((home / "failures.json").read_text()), done.stderr


@pytest.mark.parametrize("step", re.findall(r"^def step_(\w+)", STEPS.read_text(encoding="utf-8"), re.M))
def test_in_the_desktop(desktop, step):
    failures, printed = desktop
    failure = failures.get(f"step_{step}", f"QGIS stopped before this step ended:\n{printed}")
    assert not failure, failure
