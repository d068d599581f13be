from __future__ import annotations

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..layer_table import ANY_LAYER, AnyLayers
from ..outputs import declared
from ..parameters import Choice, Text

SOURCES = AnyLayers(
    "INPUT", "Layers", "Points, lines, polygons and rasters of classes.", required=True, holds=ANY_LAYER
)
CLASS_FIELD = Text(
    "CLASS_FIELD",
    "Field of the classes",
    "For the layers that have it. Empty: OpenStreetMap's tags, CORINE's code, or a field such as class or kind.",
)
LEGEND = Choice(
    "LEGEND",
    "Legend of the rasters",
    "What their values mean.",
    options=("From the values", "WorldCover", "CORINE", "NLCD"),
)


class DraftLayers(Algorithm):
    """Writes a layer table for routing, with a row for each class that occurs in the chosen layers.

    It knows OpenStreetMap's tags and the classes of WorldCover, CORINE and NLCD, and gives each a role, a width and
    a price. All of these are assumptions: edit the table, then give it to a route as its layer table (LAYERS).
    """

    key, title, family = "draftlayers", "Draft a layer table", "routing"
    inputs = (SOURCES, CLASS_FIELD, LEGEND)
    outputs = declared(core.layer_outputs.DRAFT)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        legend = LEGEND.options[given[LEGEND]].lower() if given[LEGEND] else None
        return core.draft_layers(given[SOURCES], given.get(CLASS_FIELD), legend, progress=progress)  # type: ignore[arg-type]
