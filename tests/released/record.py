"""Records what the installed version stores and computes: `python -m released.record FOLDER`, from `tests`.

Run it once for each release, into a folder named after its version. Never run it again for an old one.
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from qgis.core import QgsApplication
from released.cases import CASES, STORED, figures

import pipeplan
from support.running import run_algorithm

ROOT = Path(pipeplan.__file__).resolve().parent


def record(folder, scratch):
    run_algorithm("exampledata", FOLDER=scratch)

    def find(name):
        return str(scratch / name)

    found = {name: figures(run_algorithm, name, find, find(f"{name}.gpkg")) for name in CASES}
    lines = (f"{json.dumps(name)}: {json.dumps(values)}" for name, values in found.items())
    (folder / "figures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for name in STORED:
        shutil.copy(find(f"{name}.gpkg"), folder)
        figures(run_algorithm, name, find, folder / f"{name}.shp")
    shutil.copy(ROOT / "resources/models/routeandcompressors.model3", folder / "saved.model3")
    scripts = re.findall(r"```python\n(.*?)```", (ROOT / "docs/automation.md").read_text(), re.DOTALL)
    (folder / "python_page.txt").write_text("\n".join(scripts))


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    plugin = pipeplan.classFactory(None)
    plugin.initProcessing()
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
