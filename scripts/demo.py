"""Plans the example field through qgis_process, from the wells to the terminal: `demo.py FOLDER`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pipeplan
from pipeplan.core.example import cases


class Demo:
    def __init__(self, folder: Path, profile: str) -> None:
        self.folder, self.field = folder, folder / "field"
        self.reports: list[Path] = []
        # On Debian 12 the wrapper script fails on an option of its own.
        self.program = shutil.which("qgis_process.bin") or "qgis_process"
        self.environment = {
            **os.environ,
            "PATH": os.defpath,  # QGIS takes the first Python on the PATH for its own
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": profile,
            "QGIS_PLUGINPATH": str(Path(pipeplan.__file__).parents[1]),
        }
        self.call("plugins", "enable", "pipeplan")

    def call(self, *arguments: str) -> str:
        done = subprocess.run(
            [self.program, *arguments], env=self.environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"qgis_process {' '.join(arguments[:2])} failed:\n{done.stderr}{done.stdout}")
        return done.stdout

    def run(self, title: str, key: str, values: dict, shown: bool = True) -> None:
        print(f"\n{title} (pipeplan:{key})", flush=True)
        arguments = [
            f"{name}={item}"
            for name, value in values.items()
            for item in (value if isinstance(value, list) else [value])
        ]
        log = json.loads(self.call("run", f"pipeplan:{key}", "--json", "--", *arguments))["log"]
        for line in [*log.get("info", ()), *log.get("warning", ())] if shown else ():
            print(f"  {line}")

    def analyse(self, title: str, key: str, *more: str) -> None:
        """Run the example's case of an algorithm, with these further outputs."""
        report = self.folder / f"{key}.html"
        values = cases.with_files(cases.CASES[key], self.find)
        layers = dict.fromkeys(("OUTPUT", *more), self.folder / f"{key}.gpkg")
        self.run(title, key, {**values, **layers, "REPORT": report})
        self.reports.append(report)

    def find(self, name: str) -> Path:
        return (self.folder if name.endswith(".gpkg") else self.field) / name


def main(folder: Path) -> None:
    print("The first run compiles the solvers, which takes a minute or two. Later runs reuse them.")
    with tempfile.TemporaryDirectory() as profile:
        demo = Demo(folder, profile)
        demo.run("Making a field", "exampledata", {"FOLDER": demo.field}, shown=False)
        demo.analyse(
            "1. Designing the export line: route, size, walls and stations",
            "designpipeline",
            "SECTIONS",
            "STATIONS",
            "VALVES",
            "BILL",
        )
        demo.analyse("2. Joining the wells to the plant", "gatheringnetwork")
    print(f"\nThe layers are in {folder}. Open the reports in a browser:")
    print(*(f"  {report}" for report in demo.reports), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
