"""The words by which the toolbox finds each algorithm, and its page of the manual."""

from __future__ import annotations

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
    "routeandpumps": ("tutorial", f"{_ROUTE},pump,station"),
    "routeandcompressors": ("tutorial", f"{_ROUTE},compressor,station,gas"),
    "wellstoterminal": ("tutorial", f"{_ROUTE},gathering,wells,export line"),
    "exampledata": ("tutorial", "example,sample data,demo"),
    "checkinstallation": ("installing", "versions,packages,numba,bug report"),
}


def tags_of(key: str) -> list[str]:
    return tr(f"pipeline,{_TOPICS.get(key, ('', ''))[1]}").strip(",").split(",")


def help_url(key: str, provider: object) -> str:
    page = RESOURCES.parent / (f"docs/{_TOPICS[key][0]}.md" if key in _TOPICS else "README.md")
    url = QUrl.fromLocalFile(str(page))
    if getattr(provider, "has_viewer", False):
        url.setScheme(MANUAL_SCHEME)
    return str(url.toString(QUrl.ComponentFormattingOption.FullyEncoded))
