"""How much of each thing a run takes. docs/input-data.md lists them."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import TooLargeError


class Limit(NamedTuple):
    things: str
    most: int
    cure: str

    def check(self, count: float, holder: str) -> None:
        if count > self.most:
            raise TooLargeError(
                f"{holder} has more than the limit of {self.most:,} {self.things}. {self.cure}."
            )


_CLIP = "Clip it to the project's area"
FEATURES = Limit("features in a layer", 5_000_000, _CLIP)
VERTICES = Limit("vertices in a layer", 50_000_000, f"{_CLIP}, or simplify it")
ROUTE_VERTICES = Limit("vertices in a route", 2_000_000, "Simplify it")
ROUTE_PIECES = Limit("pieces of a route", 50_000, "Select one route, or merge its pieces")
LAYERS = Limit("layers in a file or a list", 500, "Merge them, or choose those that count")
TILES = Limit("tiles of a DEM", 10_000, "Give those of the project's area")
TABLE_ROWS = Limit("rows in a table", 1_000_000, "Remove those that the run does not need")
TABLE_COLUMNS = Limit("columns in a table", 2_000, "Remove those that the run does not need")
TABLE_MIB = Limit("MiB in a table or an unpacked workbook", 256, "Save the table alone in a new file")
ARCHIVE_MIB = Limit("MiB in an unpacked KMZ or zip file", 1024, "Save the layer in a GeoPackage")
STOPS = Limit("starts, ends or via points", 1_000, "Select fewer")
WELLS = Limit("wells", 100_000, "Lay out one field at a time")
SITES = Limit("sites", 200_000, "Remove some, or give a spacing")
PUMP_SIZES = Limit("pumps in a station", 30, "List fewer")
PIPE_SIZES = Limit("pipe sizes", 500, "List those that could suit the flow")
VALUES = Limit("values in a typed list", 500, "List fewer")
SCHEDULE_ROWS = Limit("rows in a schedule", 200_000, "Thin it, or run one part at a time")
