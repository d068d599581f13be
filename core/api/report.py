"""The report of a run from Python."""

from __future__ import annotations

from pathlib import Path

from ..files import replace_file
from ..progress import Progress
from ..report.page import render
from ..report.record import Record
from ..results.outcome import Outcome
from .arguments import public


@public
def write_report(outcome: Outcome, path: str | Path, title: str = "Pipeplan", us_units: bool = False) -> None:
    """Write one HTML page with the map, figures, charts and tables of a result, in metric or US field units.

    >>> found = find_route(Terrain("field/dem.tif"), (483615, 4806915), (499305, 4808505))
    >>> write_report(found, "route.html", "Export line")
    >>> "Export line" in open("route.html", encoding="utf-8").read()
    True
    """
    progress = Progress()
    progress.warnings += outcome.warnings
    replace_file(path, render(outcome, Record(title, outcome.schemas), us_units, progress).encode("utf-8"))
