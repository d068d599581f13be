"""Writes the shipped models, with the labels and help of the algorithms in them: `models.py FOLDER`.

Run it on the oldest supported QGIS. Newer ones read its files, and keep its names for the outputs.
"""

import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterDefinition,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF, QSizeF

import pipeplan
from pipeplan.algorithms.models import TITLES
from pipeplan.core.example import cases

THEMES = ("SOIL", "TREES", "RIVERS", "ROADS", "RAILWAYS")
GROUND = [
    "LAYERS",
    "AVOID",
    "COSTS",
    *(theme + end for theme in THEMES for end in ("", "_CLASS_FIELD", "_COST")),
]
ECONOMICS = [*cases.PRICES, "DISCOUNT_RATE", "LIFE_YEARS"]
SITES = ["SITES", "SITE_SPACING"]
PRESSURES = ["P_IN", "P_OUT", "P_MAX", "P_MIN"]
LINE_COST_NOTE = "The stations' yearly cost includes the line. Do not add the route's cost to it."
HELP = {
    "Pressure at the wells [kPa]": "What every well delivers. Absolute, unless a gauge unit is written.",
    "Pressure that the plant needs [kPa]": "At its inlet. Absolute, unless a gauge unit is written.",
}
ROW, COLUMN, BOX = 40, 560, QSizeF(250, 30)  # on the modeler's canvas


class Model:
    """Each step stands in a column of the canvas, beside the inputs that it is the first to take."""

    def __init__(self, title, *paragraphs):
        self.model = QgsProcessingModelAlgorithm(title, "Pipeplan")
        self.help = {"ALG_DESC": "\n".join(paragraphs)}
        self.order, self.steps = [], 0

    def step(self, name, key):
        self.child = QgsProcessingModelChildAlgorithm(f"pipeplan:{key}")
        self.child.setChildId(name)
        self.child.setDescription(self.child.algorithm().displayName())
        self.left, self.rows = 150 + COLUMN * self.steps, 0
        self.child.setPosition(QPointF(self.left + COLUMN / 2, 60 + 230 * self.steps))
        self.steps += 1

    def ask(self, *names, required=False):
        for name in names:
            self.ask_as(name, name, required=required)

    def ask_as(self, own, name, label=None, required=False):
        """Feed the step's input `own` from the model's input `name`, which is made if it is new."""
        if name not in self.order:
            definition = self.child.algorithm().parameterDefinition(own).clone()
            definition.setName(name)
            definition.setDescription(label or definition.description())
            if required:
                definition.setFlags(definition.flags() & ~QgsProcessingParameterDefinition.Flag.FlagOptional)
            self.help[name] = HELP.get(label, definition.help())
            box = QgsProcessingModelParameter(name)
            box.setPosition(QPointF(self.left, 40 + 230 * (self.steps - 1) + ROW * self.rows))
            box.setSize(BOX)
            self.model.addModelParameter(definition, box)
            self.order.append(name)
            self.rows += 1
        self.child.addParameterSources(own, [Source.fromModelParameter(name)])

    def fix(self, name, value):
        self.child.addParameterSources(name, [Source.fromStaticValue(value)])

    def link(self, name, step, output="OUTPUT"):
        self.child.addParameterSources(name, [Source.fromChildOutput(step, output)])

    def give(self, report, **layers):
        """Finish the step. `layers` maps each output that the model keeps to the name of its layer."""
        self.ask("REPORT_UNITS")
        for definition in self.child.algorithm().parameterDefinitions():
            is_open = definition.name() not in self.child.parameterSources()
            # The modeler wants choices, switches and counts spelled out, and otherwise paints the step red.
            if is_open and isinstance(definition.defaultValue(), (int, float)):
                self.fix(definition.name(), definition.defaultValue())
        outputs = {}
        for row, (own, name) in enumerate({**layers, "REPORT": "Report"}.items()):
            outputs[name] = QgsProcessingModelOutput(name, report if own == "REPORT" else name)
            outputs[name].setChildId(self.child.childId())
            outputs[name].setChildOutputName(own)
            outputs[name].setPosition(self.child.position() + QPointF(COLUMN / 2, ROW * row - 20))
        self.child.setModelOutputs(outputs)
        self.model.addChildAlgorithm(self.child)

    def route_on_the_ground(self):
        self.step("route", "routeastar")
        self.ask("DEM", "START", "END", required=True)
        self.ask("PRICE_BOOK", "PIPE_COST", *GROUND)
        self.give("Report on the route", OUTPUT="Route", CROSSINGS="Crossings")

    def save(self, path):
        self.order.sort(key=lambda name: name in GROUND)  # the many optional layers come last
        self.model.setHelpContent(self.help)
        self.model.setParameterOrder(self.order)
        self.model.updateDestinationParameters()
        if not self.model.toFile(str(path)):
            sys.exit(f"Cannot write {path}.")


def routeandpumps():
    model = Model(
        TITLES["routeandpumps"],
        "Finds the cheapest route for a liquid line, then the inner diameter and the pump stations that suit it.",
        LINE_COST_NOTE,
    )
    model.route_on_the_ground()
    model.step("pumps", "pumpdesign")
    model.link("ROUTE", "route")
    model.ask("LIQUID_RATE", required=True)
    model.ask(
        "FLUID",
        "LIQUID_DENSITY",
        "LIQUID_VISCOSITY",
        *PRESSURES,
        "INNER_DIAMETERS",
        "PUMPS",
        *SITES,
        *ECONOMICS,
    )
    model.give("Report on the stations", OUTPUT="Stations", PROFILE="Profile")
    return model


def routeandcompressors():
    model = Model(
        TITLES["routeandcompressors"],
        "Finds the cheapest route for a gas line, then the inner diameter and the compressor stations that suit it. "
        "Then it simulates that design: steady, or through a schedule of demand.",
        LINE_COST_NOTE,
    )
    model.route_on_the_ground()
    model.step("compressors", "compressordesign")
    model.link("ROUTE", "route")
    model.ask("GAS_RATE", required=True)
    model.ask("FLUID", "GAS_GRAVITY", *PRESSURES, "INNER_DIAMETERS", *SITES, *ECONOMICS)
    model.give("Report on the stations", OUTPUT="Stations", PROFILE="Profile")
    model.step("simulation", "gassimulation")
    model.link("ROUTE", "route")
    model.link("STATIONS", "compressors")
    model.ask("SCHEDULE")
    model.give("Report on the simulation", OUTPUT="Simulation")
    return model


def wellstoterminal():
    model = Model(
        TITLES["wellstoterminal"],
        "Joins gas wells to a plant by sized pipes that follow the terrain. Then it routes the export line from "
        "the plant to a terminal, for the sum of the wells' rates and within the pressure available.",
    )
    model.step("network", "gatheringnetwork")
    model.ask("DEM", "WELLS", "RATE_FIELD", "PLANT", "PIPES", required=True)
    model.ask("RATE_UNIT", "GAS_GRAVITY")
    model.ask_as("P_IN", "P_IN", "Pressure at the wells [kPa]", required=True)
    model.ask_as("P_OUT", "P_OUT", "Pressure that the plant needs [kPa]", required=True)
    model.ask("PRICE_BOOK", *GROUND)
    model.fix("FLOW_MODEL", cases.WELLS["FLOW_MODEL"])
    model.give("Report on the network", OUTPUT="Network")
    model.step("export", "routeastar")
    model.ask("DEM", "GAS_GRAVITY", "PRICE_BOOK", *GROUND)
    model.ask_as("START", "PLANT")
    model.ask_as("END", "END", "Terminal", required=True)
    model.ask_as("INNER_DIAMETER", "INNER_DIAMETER", "Export line: inner diameter [mm]", required=True)
    model.ask_as("P_IN", "EXPORT_P_IN", "Export line: inlet pressure [kPa]", required=True)
    model.ask_as("P_OUT", "EXPORT_P_OUT", "Export line: outlet pressure [kPa]", required=True)
    model.ask_as("PIPE_COST", "PIPE_COST", "Export line: pipe cost [/m]")
    model.fix("FLOW_MODEL", cases.WELLS["FLOW_MODEL"])
    model.link("GAS_RATE", "network", "TOTAL_GAS")
    model.give("Report on the export line", OUTPUT="Route", PROFILE="Profile", CROSSINGS="Crossings")
    return model


if __name__ == "__main__":
    application, plugin = QgsApplication([], False), pipeplan.classFactory(None)
    plugin.initProcessing()
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for build in (routeandpumps, routeandcompressors, wellstoterminal):
        build().save(folder / f"{build.__name__}.model3")
    plugin.unload()
