"""Packs the plugin as QGIS wants it: `package.py zip FOLDER`, or `package.py install PROFILE_FOLDER`."""

import configparser
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("algorithms", "core", "ui", "resources", "docs")


def shipped() -> list[Path]:
    for translation in (ROOT / "resources" / "i18n").glob("pipeplan_*.ts"):
        if not shutil.which("lrelease"):
            sys.exit(f"{translation.name} needs Qt's lrelease. Install qttools5-dev-tools.")
        subprocess.run(["lrelease", "-silent", str(translation)], check=True)
    inside = [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*")) if path.is_file()]
    paths = [Path(name) for name in FILES] + [path.relative_to(ROOT) for path in inside]
    return [path for path in paths if not any(part.startswith((".", "__pycache__")) for part in path.parts)]


def make_zip(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    target = folder / f"pipeplan-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in shipped():
            archive.write(ROOT / path, Path("pipeplan") / path)
    print(f"Wrote {target}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def install(profile: Path) -> None:
    from qgis.PyQt.QtCore import QSettings

    target = profile / "python" / "plugins" / "pipeplan"
    if target.is_symlink() or (target / "Makefile").exists():
        sys.exit(f"{target} is a link or a checkout, which this would replace. Move it away first.")
    paths = shipped()
    if target.exists():
        shutil.rmtree(target)
    for path in paths:
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / path, target / path)
    settings = QSettings(str(profile / "QGIS" / "QGIS3.ini"), QSettings.Format.IniFormat)
    settings.setValue("PythonPlugins/pipeplan", True)
    settings.sync()
    print(f"Installed in {target}. Start QGIS and choose Pipeplan > Open the example.")


if __name__ == "__main__":
    {"zip": make_zip, "install": install}[sys.argv[1]](Path(sys.argv[2]).expanduser())
