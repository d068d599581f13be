"""Installing into a clean profile from a folder of wheels, through the real dialog and the real pip."""

import os
import re
import socket
import sys
import time
import zipfile
from pathlib import Path

import numpy
import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from pipeplan import core
from pipeplan.core.packages import PACKAGES, PackageState
from pipeplan.ui import installation
from support.running import QgisProcess, hiding

WORKING = "__version__ = '0.99'\nimport llvmlite\ndef njit(function): return function"
GAS = "class Gerg2008: pass"


def wheel(folder, name, version, code, *needs, more=None):
    folder.mkdir(exist_ok=True)
    info = f"{name}-{version}.dist-info"
    metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n" + "".join(
        f"Requires-Dist: {n}\n" for n in needs
    )
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as file:
        for member, text in {
            f"{name}/__init__.py": code,
            f"{info}/METADATA": metadata,
            f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{info}/RECORD": "",
            **(more or {}),
        }.items():
            file.writestr(member, text)


@pytest.fixture
def wheels(tmp_path):
    folder = tmp_path / "roues d'été"
    wheel(folder, "llvmlite", "9.0", "")
    return folder


@pytest.fixture
def added(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    return core.AddedPackages(tmp_path / "profil é" / "profiles" / "default" / "pipeplan" / "packages")


def held(added):
    return sorted(path.name for path in added.folder.glob("*/*") if "." not in path.name)


def answer(button, asked):
    def click():
        box = QApplication.activeModalWidget()
        asked.append(box.text())
        box.button(button).click()

    QTimer.singleShot(0, click)


def test_the_dialog_installs_only_with_consent_keeps_numpy_and_undoes_it(
    qgis_app, wheels, added, monkeypatch
):
    wheel(wheels, "numba", "0.99", WORKING, "llvmlite", "numpy>=1")
    wheel(
        wheels, "numba", "1.0", WORKING, "llvmlite", "numpy>=99"
    )  # pip alone would take this one, and its numpy
    wheel(wheels, "numpy", "99", "")
    wheel(wheels, "pyaga8", "0.9", GAS)
    ours, asked = {path: path.stat().st_mtime for path in Path(numpy.__file__).parents[1].glob("numpy*")}, []
    for name in ("numba", "pyaga8"):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setattr(installation, "added_packages", lambda: added)
    dialog = installation.InstallationDialog(None)
    assert "numba is missing" in dialog.verdict.text() and not dialog.remove.isEnabled()
    answer(QMessageBox.No, asked)
    dialog.offer(wheels)
    assert dialog.task is None and not added.folder.exists()
    assert all(str(part) in asked[0] for part in ("numba", "pyaga8", wheels, added.folder))

    answer(QMessageBox.Yes, asked)
    dialog.offer(wheels)
    assert not dialog.install.isEnabled()
    while dialog.task is not None:
        QgsApplication.processEvents()
        time.sleep(0.02)
    assert dialog.verdict.text().count("is installed") == 2, dialog.text.toPlainText()
    assert held(added) == ["llvmlite", "numba", "pyaga8"] and not list(added.folder.glob("*/numpy*"))
    assert {path: path.stat().st_mtime for path in Path(numpy.__file__).parents[1].glob("numpy*")} == ours

    findings = QgisProcess(added.folder.parents[3])("checkinstallation")["TEXT"]
    assert all(line in findings for line in ("numba: 0.99 ", "pyaga8: 0.9 ", f"numpy: {numpy.__version__} "))

    for button, left in ((QMessageBox.No, 3), (QMessageBox.Yes, 0)):
        answer(button, asked)
        dialog.remove.click()
        assert len(held(added)) == left
    dialog.release()


@pytest.mark.parametrize(
    ("code", "more", "message"),
    [
        ("import os; os.abort()", None, "removed again: it crashed"),
        ("raise OSError('DLL load failed')", None, "removed again: OSError: DLL load failed"),
        (GAS, {"numpy/__init__.py": ""}, "a numpy of its own"),
    ],
)
def test_a_broken_wheel_is_rolled_back_and_the_earlier_one_stays(wheels, added, code, more, message):
    wheel(wheels, "pyaga8", "0.8", GAS)
    core.install("pyaga8", added, wheels, core.Progress())
    before = added.homes()
    wheel(wheels, "pyaga8", "0.9", code, more=more)
    with pytest.raises(core.PipeplanError, match=message):
        core.install("pyaga8", added, wheels, core.Progress())
    assert list(added.folder.iterdir()) == list(before) == list(added.homes())


def test_no_wheel_no_index_no_pip_and_cancel_leave_nothing(wheels, added, monkeypatch):
    def fails(message, source=wheels, progress=None):
        with pytest.raises(core.PipeplanError, match=re.compile(message, re.DOTALL)):
            core.install("pyaga8", added, source, progress or core.Progress())
        assert not list(added.folder.iterdir())

    (wheels / "pyaga8-0.9.tar.gz").touch()
    fails("has no wheel for this Python.*pip download.*Install from a folder")
    cancelled = core.Progress(on_fraction=lambda _: cancelled.cancel())
    fails("Cancelled", progress=cancelled)
    with socket.socket() as own:  # bound, but it takes no calls
        own.bind(("127.0.0.1", 0))
        for name in [
            name for name in os.environ if name.upper().startswith("PIP_") or "PROXY" in name.upper()
        ]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{own.getsockname()[1]}/")
        fails("cannot reach its index. Behind a proxy.*pip download", None)
    monkeypatch.setenv("PYTHONPATH", hiding(wheels, "pip"))
    fails("has no pip.*pip download")


def test_what_was_installed_for_another_numpy_is_not_used(wheels, added, monkeypatch):
    added.accept(home := added.new_home("numba"), "numba")
    monkeypatch.setattr(numpy, "__version__", "9.1.0")
    added.activate()
    assert str(home) not in sys.path
    monkeypatch.undo()
    assert added.homes() == {home: "numba"}


@pytest.mark.parametrize(
    ("platform", "executable", "prefix", "python"),
    [
        (
            "win32",
            "QGIS 3.40/bin/qgis-ltr-bin.exe",
            "QGIS 3.40/apps/Python312",
            "QGIS 3.40/apps/Python312/python.exe",
        ),
        ("darwin", "Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/MacOS", "Contents/MacOS/bin/python3"),
        ("linux", "usr/bin/qgis.bin", "usr", "usr/bin/python3"),
    ],
)
def test_qgis_itself_is_never_taken_for_its_python(tmp_path, platform, executable, prefix, python):
    for name, found in ((executable, None), (python, tmp_path / python)):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
        assert core.own_python(str(tmp_path / executable), str(tmp_path / prefix), platform) == found


def test_the_floors_are_those_of_pyproject_and_an_older_version_is_named():
    project = (Path(core.__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    assert all(f'"{package.name}>={package.floor}"' in project for package in PACKAGES)
    assert "scipy 1.5.4 is older than 1.10" in PackageState(PACKAGES[1], "1.5.4").problem
    assert PackageState(PACKAGES[1], "1.10.0rc1").problem is None
