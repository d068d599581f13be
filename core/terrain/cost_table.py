"""The cost table: a cost for each class of each theme."""

from __future__ import annotations

import math
from itertools import accumulate

from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.slips import mixed_currencies
from ..inputs.tables import Table, class_key
from ..inputs.units import MONEY, PER_M, SLOPE, parse
from ..progress import Progress
from .site import AREA_THEMES, LINE_THEMES

FORBIDDEN = math.inf  # the cost `avoid`
THEMES = (*AREA_THEMES, "landcover", *LINE_THEMES, "slope", "location")


class CostTable:
    def __init__(self, layer: Layer | None, progress: Progress) -> None:
        self.name = "COSTS" if layer is None else layer.name
        self.costs: dict[str, dict[str, float]] = {theme: {} for theme in THEMES}  # by `class_key`
        if layer is None:
            return
        table = Table(layer, required=("theme", "class", "cost"))
        for row, cells in enumerate(zip(table.texts("theme"), table.texts("class"), table.texts("cost"))):
            if any(cells):
                self._add(table, row, class_key(cells[0]), cells[1])
        table.account(progress)
        if mixed := mixed_currencies(
            [*layer.columns, *(str(c) for cells in layer.columns.values() for c in set(cells))]
        ):
            progress.warn(f"In '{layer.name}': {mixed}")

    def slope_bands(self) -> list[tuple[float, float]]:
        """The lower edge of each band in radians, and its cost, from the flattest up."""
        bands = []
        for name, cost in self.costs["slope"].items():
            try:
                edge = parse(name, SLOPE)
            except InputError:
                edge = math.nan
            if not 0 <= edge < math.pi / 2:
                raise InputError(
                    f"The slope class '{name}' in '{self.name}' is no slope. Give the band's lower edge in "
                    "degrees, from 0 to below 90, or as in 15%."
                )
            bands.append((edge, cost))
        return sorted(bands)

    def location_rates(self) -> list[float]:
        """What a metre adds in each location class, from 1 to 4. One that is left out costs as the one below."""
        costs = {name.removeprefix("class").strip(): cost for name, cost in self.costs["location"].items()}
        for name, cost in costs.items():
            if name not in ("1", "2", "3", "4") or cost < 0 or (name, cost) == ("1", FORBIDDEN):
                raise InputError(
                    f"The location class '{name}' in '{self.name}' cannot be priced so. Give a class from 1 to 4, "
                    "and a cost of zero or more, or 'avoid' from class 2 on."
                )
        return list(accumulate("1234", lambda below, name: costs.get(name, below), initial=0.0))[1:]

    def _add(self, table: Table, row: int, theme: str | None, name: str | None) -> None:
        where = table.layer.describe(row)
        if theme not in THEMES:
            raise InputError(f"In {where}, '{theme or ''}' is no theme. Use one of: {', '.join(THEMES)}.")
        key = class_key(name)
        if key is None:
            raise InputError(f"In {where}, the class is empty. Fill it in.")
        cost = cost_in(table, "cost", row, theme)
        if cost is None:
            raise InputError(f"In {where}, the class '{name}' has no cost. Give a number, or 'avoid'.")
        if self.costs[theme].setdefault(key, cost) != cost:
            raise InputError(
                f"In {where}, the {theme} class '{name}' has a second, different cost. Keep one."
            )


def cost_in(table: Table, column: str, row: int, theme: str) -> float | None:
    """A cell's cost in SI: per crossing for a theme of lines, else per metre."""
    if class_key(table.cell(column, row)) == "avoid":
        return FORBIDDEN
    cost = table.amount(column, row, MONEY if theme in LINE_THEMES else PER_M)
    if cost is not None and cost < 0 and theme in LINE_THEMES:
        raise InputError(
            f"In {table.layer.describe(row)}, a crossing has a negative cost. Give zero or more."
        )
    return cost
