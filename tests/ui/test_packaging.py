"""make zip, make install and make translations."""

import configparser
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pipeplan
from support.running import QgisProcess

ROOT = Path(pipeplan.__file__).resolve().parent


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_the_zip_is_a_whole_plugin_and_nothing_more(tmp_path):
    assert script("package.py", "zip", tmp_path).returncode == 0
    with zipfile.ZipFile(tmp_path / f"pipeplan-{pipeplan.__version__}.zip") as archive:
        names = archive.namelist()
        archive.extractall(tmp_path / "plugins")
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "plugins/pipeplan/metadata.txt")
    assert metadata["general"]["version"] == pipeplan.__version__
    assert {"pipeplan/LICENSE", f"pipeplan/{metadata['general']['icon']}"} <= set(names)
    assert not [name for name in names if "__pycache__" in name or "/tests/" in name or "/." in name]
    listed = QgisProcess(tmp_path / "profile", tmp_path / "plugins").command("list").stdout
    assert "pipeplan:exampledata" in listed


def test_install_replaces_an_older_copy_but_never_a_checkout(tmp_path):
    installed = tmp_path / "python/plugins/pipeplan"
    installed.mkdir(parents=True)
    (installed / "stale.py").touch()
    assert script("package.py", "install", tmp_path).returncode == 0
    assert (installed / "plugin.py").exists()
    assert not (installed / "stale.py").exists()
    (installed / "Makefile").touch()
    assert "Move it away" in script("package.py", "install", tmp_path).stderr
    assert (installed / "Makefile").exists()


def test_loading_the_plugin_imports_nothing_heavy():
    code = (
        "import sys, qgis.core; before = set(sys.modules); app = qgis.core.QgsApplication([], False);"
        "import pipeplan, pipeplan.ui.menu; plugin = pipeplan.classFactory(None); plugin.initProcessing();"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before}, flush=True); import os; os._exit(0)"
    )
    loaded = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "pipeplan" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "shapely", "pyproj", "rasterio", "pandas", "matplotlib"}


def test_a_translation_is_started_kept_and_shown(tmp_path):
    plugins = tmp_path / "python/plugins"
    script("package.py", "install", tmp_path)
    folder = plugins / "pipeplan/resources/i18n"
    assert script("translations.py", folder, "de").returncode == 0
    tree = ElementTree.parse(folder / "pipeplan_de.ts")
    messages = {message.findtext("source"): message.find("translation") for message in tree.iter("message")}
    assert {"Open the example", "Folder for the example", "Getting started"} <= set(messages)
    messages["Make the example field"].text = "Beispielfeld für Anfänger"
    messages["Make the example field"].attrib.clear()
    tree.write(folder / "pipeplan_de.ts", encoding="utf-8")
    assert script("translations.py", folder).returncode == 0
    subprocess.run(["lrelease", "-silent", folder / "pipeplan_de.ts"], check=True)
    german = QgisProcess(tmp_path / "profile", plugins)
    german.environment |= {"LANGUAGE": "de", "LANG": "de_DE.UTF-8", "LC_ALL": "de_DE.UTF-8"}
    assert "Beispielfeld f" in german.command("list").stdout
