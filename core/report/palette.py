"""Colours shared by the report, the layer styles and the profile panel."""

INK = "#22303c"
FAINT = "#d9dee3"
RIVAL = "#5b6975"  # the many routes that were weighed against the best
ALARM = "#d7191c"
STATION = "#ffc20a"
GROUND = "#8a7250"
GROUND_FILL = "#e9dfcc"
WATER = "#2b83ba"
FOREST = "#4f8f52"
AVOIDED = "#a2408f"

# By rank: the best route first. No blue near the top, which a map keeps for water.
ROUTES = (
    *("#d62839", "#6a3d9a", "#f08c00", "#00897b", "#8c564b", "#e377c2"),
    *("#3949ab", "#616161", "#9e9d24", "#00acc1", "#880e4f", "#000000"),
)
# Told apart with the common kinds of colour blindness.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#616161")
CROSSINGS = {"rivers": WATER, "roads": "#f08c00", "railways": INK}
# From low to high.
ELEVATIONS = ("#b5cfa0", "#d5dfb0", "#efe8c0", "#e2cba2", "#cdb197", "#f3eee8")
PRESSURES = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
DIAMETERS = ("#e08214", "#c2185b", "#7b1fa2", "#1a237e")
EXTRA_COST = ("#1a9850", "#a6d96a", "#ffffbf", "#fdae61", "#d73027")
USE = ("#fcc5c0", "#f768a1", "#ae017e", "#49006a")
ZONES = ("#1a237e", "#7b3294", "#e377c2")  # from the narrowest to the widest


def of_raster(output: str) -> tuple[str, ...]:
    return USE if output == "USAGE" else EXTRA_COST


def nth(colours: tuple[str, ...], index: int) -> str:
    return colours[index % len(colours)]


def of_crossing(layer: str, other: str = INK) -> str:
    """By what a layer's name suggests."""
    words = {"river": WATER, "water": WATER, "stream": WATER, "road": CROSSINGS["roads"], "power": SERIES[2]}
    return next((colour for word, colour in words.items() if word in layer.casefold()), other)
