"""The words by which the toolbox finds each algorithm, its page of the manual, and its main inputs."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import QUrl

from .styling import RESOURCES
from .text import tr

MANUAL_SCHEME = "pipeplan-manual"  # links that the menu shows in its own viewer
_ROUTE = "route,least cost path,alignment,right of way"
_TOPICS = {
    "designpipeline": (
        "design",
        f"{_ROUTE},line sizing,wall thickness,MAOP,pump,compressor,CO2,hydrogen,cost estimate",
    ),
    "runstudy": ("design", "study,scenarios,compare,rerun"),
    "routeastar": ("routing", f"{_ROUTE},shortest path,pressure drop"),
    "evaluateroute": ("routing", "route,price,cost estimate,profile,crossings,pressure drop"),
    "draftlayers": ("layers", "layers,setback,crossings,drill,HDD,land cover,OpenStreetMap,constraints"),
    "exportprices": ("costs", "prices,cost estimate,CAPEX,OPEX,price book"),
    "routeshamir": ("engines", f"{_ROUTE},dynamic programming,two-phase"),
    "routegenetic": ("engines", f"{_ROUTE},genetic algorithm"),
    "routealternatives": ("studies", f"{_ROUTE},options"),
    "routecorridor": ("studies", f"{_ROUTE},corridor,cost surface"),
    "routetradeoff": ("studies", f"{_ROUTE},pareto,pressure drop"),
    "routediameter": ("studies", f"{_ROUTE},pipe size,line sizing"),
    "routesensitivity": ("studies", f"{_ROUTE},uncertainty,monte carlo"),
    "trunkline": ("gathering", "gathering,wells,flowlines,laterals"),
    "gatheringnetwork": ("gathering", "gathering,wells,flowlines,steiner tree,injection"),
    "pumpdesign": ("pumps", "pump,station,liquid,oil,water,hydraulics,line sizing"),
    "pumpoperation": ("pumps", "pump,station,liquid,energy,schedule,batches"),
    "compressordesign": ("gas", "compressor,station,gas,hydrogen,hydraulics,line sizing"),
    "compressoroperation": ("gas", "compressor,station,gas,fuel,dispatch"),
    "gassimulation": ("gas", "gas,transient,line pack,temperature,hydraulics"),
    "routeandpumps": ("automation", f"{_ROUTE},pump,station"),
    "routeandcompressors": ("automation", f"{_ROUTE},compressor,station,gas"),
    "wellstoterminal": ("automation", f"{_ROUTE},gathering,wells,export line"),
    "exampledata": ("automation", "example,sample data,demo"),
    "checkinstallation": ("installing", "versions,packages,numba,bug report"),
}
_LAND = "DEM START END LAYERS PRICE_BOOK PIPE_COST"
_DUTY = "FLUID GAS_RATE LIQUID_RATE INNER_DIAMETER P_IN P_OUT"
_WELLS = "RATE_FIELD PIPES FLUID P_IN P_OUT"
# A dialog shows these, in this order, and all others under Advanced.
_MAIN = {
    "routeastar": f"{_LAND} {_DUTY}",
    "evaluateroute": f"DEM ROUTE JOIN LAYERS PRICE_BOOK PIPE_COST {_DUTY}",
    "routeshamir": f"{_LAND} {_DUTY} WIDTH",
    "routegenetic": f"{_LAND} {_DUTY} WIDTH",
    "routealternatives": f"{_LAND} COUNT SEPARATION",
    "routecorridor": f"{_LAND} LEVELS",
    "routetradeoff": f"{_LAND} {_DUTY} COUNT",
    "routediameter": "DEM START END LAYERS PRICE_BOOK PIPES FLUID GAS_RATE LIQUID_RATE P_IN P_OUT",
    "routesensitivity": f"{_LAND} COST_SPREAD SCENARIOS",
    "trunkline": f"WELLS PLANT TRUNKS PRICE_BOOK LATERAL_COST TRUNK_COST {_WELLS}",
    "gatheringnetwork": f"WELLS PLANT DEM LAYERS PRICE_BOOK PIPE_COST {_WELLS}",
    "pumpdesign": "ROUTE DEM FLUID LIQUID_RATE P_IN P_OUT P_MAX INNER_DIAMETERS PUMPS SITE_SPACING PRICE_BOOK",
    "pumpoperation": "ROUTE STATIONS LIQUID_RATE OUT_OF_SERVICE SCHEDULE CURRENT_PLAN ENERGY_PRICE",
    "compressordesign": "ROUTE DEM FLUID GAS_RATE P_IN P_OUT P_MAX INNER_DIAMETERS SITE_SPACING PRICE_BOOK",
    "compressoroperation": "ROUTE STATIONS UNITS GAS_RATE P_IN P_OUT PLAN FUEL_PRICE",
    "gassimulation": "ROUTE STATIONS FLUID INNER_DIAMETER P_IN GAS_RATE P_OUT SCHEDULE DURATION",
}


def main_first(
    key: str, definitions: list[QgsProcessingParameterDefinition]
) -> list[QgsProcessingParameterDefinition]:
    if key not in _MAIN:
        return definitions
    others, advanced = (
        {own.name(): own for own in definitions},
        QgsProcessingParameterDefinition.Flag.FlagAdvanced,
    )
    main = [others.pop(name) for name in _MAIN[key].split()]
    # Those that are rarely needed come last.
    rest = sorted(others.values(), key=lambda own: bool(own.flags() & advanced))
    for definition in rest:
        definition.setFlags(definition.flags() | advanced)
    return main + rest


def tags_of(key: str) -> list[str]:
    return tr(f"pipeline,{_TOPICS.get(key, ('', ''))[1]}").strip(",").split(",")


def help_url(key: str, provider: object) -> str:
    page = RESOURCES.parent / (f"docs/{_TOPICS[key][0]}.md" if key in _TOPICS else "README.md")
    url = QUrl.fromLocalFile(str(page))
    if getattr(provider, "has_viewer", False):
        url.setScheme(MANUAL_SCHEME)
    return str(url.toString(QUrl.ComponentFormattingOption.FullyEncoded))
