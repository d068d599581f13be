"""The report of a run and the files for a client, from Python."""

from __future__ import annotations

from pathlib import Path

from ..client.dxf import as_dxf
from ..client.kmz import as_kmz
from ..client.workbook import as_workbook
from ..errors import InputError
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


@public
def write_for_client(outcome: Outcome, path: str | Path, project: str = "", us_units: bool = False) -> None:
    """Write a result of `design_pipeline` as a workbook, a KMZ or a drawing: .xlsx, .kmz or .dxf.

    >>> design = design_pipeline(None, duty=Duty("water", "50 kg/s"), route="field/sketch.geojson")
    >>> write_for_client(design, "design.xlsx", "Export line")
    >>> import pathlib
    >>> [sheet.name for sheet in read_sheets(pathlib.Path("design.xlsx"), "it", Progress())][:3]
    ['Summary', 'Basis', 'Bill']
    """
    write = {".xlsx": as_workbook, ".kmz": as_kmz, ".dxf": as_dxf}.get(Path(path).suffix.lower())
    if write is None or "COORDINATES" not in outcome.layers:
        raise InputError("Give a result of design_pipeline, and a path that ends in .xlsx, .kmz or .dxf.")
    replace_file(path, write(outcome, Record("Pipeline", outcome.schemas, project=project), us_units))
