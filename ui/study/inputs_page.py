"""The inputs of the chosen scenario, top to bottom, each with its problem."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsRasterLayer
from qgis.PyQt.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from ... import core
from ...algorithms.design import problems
from ...algorithms.text import tr
from ...core import palette
from .fields import DOUBT, Group, inputs
from .jobs import Jobs, address_of
from .layer_rows import LayersGroup
from .open_study import OpenStudy
from .price_rows import PricesGroup
from .stops import StopsGroup

_MORE = (
    *(
        "SIZES",
        "GRADES",
        "P_MAX",
        "P_MIN",
        "DESIGN_FACTOR",
        "CORROSION",
        "LOCATION_CLASS",
        "MAX_VELOCITY",
        "ROUGHNESS",
    ),
    *("TEMPERATURE", "COMPOSITION", "GAS_GRAVITY", "LIQUID_DENSITY", "LIQUID_VISCOSITY", "VAPOUR_PRESSURE"),
    *("SITE_SPACING", "EFFICIENCY", "STANDBY", "MAX_RATIO", "DRIVE"),
    *("MAX_SLOPE", "MAX_SIDE_SLOPE", "MAX_BEND", "MIN_TANGENT", "BEND_COST", "MAX_CLASS", "DWELLINGS_FIELD"),
    *("ASSEMBLY_FIELD", "Z_UNIT", "FILL_VOIDS", "SMOOTHING", "CELL_SIZE", "SEARCH_CELL"),
)


def _is_dem(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsRasterLayer)


class InputsPage(QScrollArea):
    def __init__(self, study: OpenStudy, jobs: Jobs, canvas: Any) -> None:
        super().__init__()
        self._study = study
        self.found: dict[str, str] = {}  # the problems that reading the inputs has shown
        terrain, duty, more = (
            Group(title, study) for title in (tr("Terrain"), tr("Fluid and duty"), tr("More"))
        )
        terrain.add_layer("DEM", _is_dem)
        duty.add_choice("FLUID", "values", lambda: [("", ""), *((name, name) for name in core.fluid_names())])
        duty.add_inputs(["RATE", "P_IN", "P_OUT"])
        more.add_inputs(_MORE)
        self.stops, self.layers, self.prices = (
            StopsGroup(study, canvas),
            LayersGroup(study, jobs),
            PricesGroup(study),
        )
        self.groups = (terrain, self.stops, duty, self.layers, self.prices, more)
        self.editors = {name: editor for group in self.groups for name, editor in group.editors.items()}
        self.notes = {name: note for group in self.groups for name, note in group.notes.items()}
        column = QVBoxLayout(page := QWidget())
        column.setContentsMargins(4, 4, 4, 4)
        for group in self.groups:
            column.addWidget(group)
            group.collapsedStateChanged.connect(self.refresh)
        column.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        more.setCollapsed(True)

    @property
    def problems(self) -> dict[str, str]:
        scenario = self._study.current
        return {**problems.missing(scenario), **self.found, **problems.mistyped(scenario)}

    def guess_the_dem(self) -> None:
        """Pictures and most rasters of classes have bytes, or several bands."""
        rasters = inputs(
            lambda own: _is_dem(own) and own.bandCount() == 1 and own.dataProvider().dataTypeSize(1) > 1
        )
        if rasters and "DEM" not in self._study.current.sources:
            self._study.edit("sources", False, DEM=address_of(rasters[0]))

    def refresh(self, *_: Any) -> None:
        for group in self.groups:
            group.refresh()
        self.show_problems()

    def show_problems(self) -> None:
        scenario = self._study.current
        doubts, lacking = problems.doubts(scenario), problems.missing(scenario)
        for layer in inputs(
            lambda own: hasattr(own, "fields") and own.isModified() and address_of(own) in scenario.addresses
        ):
            doubts["LAYERS"] = tr("'{}' has edits that are not saved. The design does not see them.").format(
                layer.name()
            )
        shown = {name: (text, DOUBT) for name, text in doubts.items()}
        shown |= {
            name: (text, DOUBT if name in lacking else palette.ALARM) for name, text in self.problems.items()
        }
        for group in self.groups:
            group.show_problems(shown)
        more = self.groups[-1]
        given = sum(name in scenario.values for name in more.editors)
        more.setTitle(tr("More") + f" ({given} {tr('given')})" * bool(given))
