"""Drives the menu, the dialogs, the modeler and the profile panel in the real QGIS desktop."""

from pathlib import Path

import pytest

from support.desktop import Desktop, steps_in

STEPS = Path(__file__).with_name("in_desktop.py")


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    return Desktop(STEPS, tmp_path_factory.mktemp("desktop"))


@pytest.mark.parametrize("step", steps_in(STEPS))
def test_in_the_desktop(desktop, step):
    desktop.check(step)
