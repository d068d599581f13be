"""Reads a layer of stations, a design's or the user's own, and a layer that says which pumps run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...inputs.layer import Layer
from ...inputs.slips import doubts_in_cell
from ...inputs.tables import Table, class_key
from ...inputs.units import KG_PER_M3, KW, M3_PER_DAY, MM, Unit
from ...model.profile import Profile
from ...model.sizes import plausible_diameter
from ...progress import Progress
from ..passed import passed_table, without_notes
from ..sites import SAME_PLACE, StationSite, placed_stations, read_sites
from .built import BuiltLine
from .pumping import Pumping, Rating
from .system import LiquidSystem, Pumps


def read_built_line(
    layer: Layer,
    system: LiquidSystem,
    pumps: Sequence[float] | None,
    inner_diameter: float | None,
    progress: Progress,
    *,
    has_sites: bool = False,
    flipped: bool = False,
) -> BuiltLine:
    """The stations of a layer, on a system whose sites, if it `has_sites`, replace those that they carry.

    `pumps` serve stations that list none, and `inner_diameter` overrides theirs. `flipped` says that the flow is
    against that for which they were designed.
    """
    passed_layer = passed_table(layer, needed=not has_sites or (inner_diameter is None and system.is_tree))
    usual_diameter = next(filter(None, Table(layer).amounts("usual_mm", MM)), None)
    layer = without_notes(layer)
    table, stations = Table(layer), placed_stations(layer, _lines(system), M3_PER_DAY, progress)
    passed = read_sites(passed_layer, _lines(system), M3_PER_DAY, progress)
    if flipped:
        passed = [replace(site, at=system.branches[site.line].length - site.at) for site in passed]
    marks = [*_diameter_marks(Table(passed_layer), passed), *_diameter_marks(table, stations)]
    if inner_diameter is None and flipped and len({mark[2] for mark in marks}) > 1:
        raise InputError(
            "These stations were designed for flow the other way, in several inner diameters. Give INNER_DIAMETER."
        )
    others = list(system.sites) if has_sites else passed
    if has_sites:
        stations = [replace(s, flow_add=0.0) if any(_together(s, o) for o in others) else s for s in stations]
    # At one place a side feed comes first, since it joins on the suction side.
    ordered = sorted(
        [*((site, False) for site in others), *((site, True) for site in stations)],
        key=lambda entry: (entry[0].line, entry[0].at, entry[1]),
    )
    rows = {index: site.row or 0 for index, (site, is_station) in enumerate(ordered) if is_station}
    units = {index: _units(table, row, pumps, system.pumping) for index, row in rows.items()}
    ratings = {
        index: _rating(table, row, system.fluid.density) for index, row in rows.items() if units[index]
    }
    if any(
        rating.flow is None and set(units[index]) - set(system.pumping.curves)
        for index, rating in ratings.items()
    ):
        progress.warn(
            f"Pumps of '{layer.name}' have no curve, so they give their listed power at any flow, which real pumps "
            "do not. Add a field rated_flow in m³/d, or give PUMP_CURVES."
        )
    return BuiltLine(
        replace(
            system, sites=tuple(site for site, _ in ordered), pumping=replace(system.pumping, ratings=ratings)
        ),
        units,
        [
            _diameters(layer, system, index, marks, inner_diameter, usual_diameter)
            for index in range(len(system.branches))
        ],
        _numbers(table, rows),
    )


def read_plan(layer: Layer, line: BuiltLine, progress: Progress) -> Pumps:
    """The pumps that a layer has `running` (or else as `units`) at the stations nearest to its rows."""
    layer = without_notes(layer)
    table = Table(layer)
    column = "units" if table.has("units") and not table.has("running") else "running"
    sites, running = line.system.sites, {}
    for place in placed_stations(layer, _lines(line.system), M3_PER_DAY, progress):
        row = place.row or 0
        powers = _powers(table, column, row, line.system.pumping)
        apart = {
            site: abs(sites[site].at - place.at) for site in line.units if sites[site].line == place.line
        }
        nearest = min(apart, key=lambda site: (apart[site], site in running), default=None)
        try:
            if nearest is not None and apart[nearest] <= 1000.0:
                running[nearest] = line.named(nearest, powers)
            elif powers:
                raise InputError(f"no station is within 1 km of {line.system.show(place.line, place.at)}.")
        except InputError as error:
            raise InputError(f"In {layer.describe(row)}: {error}") from None
    return running


def _lines(system: LiquidSystem) -> list[Profile]:
    return [branch.line for branch in system.branches]


def _together(first: StationSite, second: StationSite) -> bool:
    return first.line == second.line and abs(first.at - second.at) < SAME_PLACE


def _diameter_marks(table: Table, sites: Sequence[StationSite]) -> list[tuple[int, float, float]]:
    inner_diameters, marks = table.amounts("bore_mm", MM), []
    for site in sites:
        inner_diameter = inner_diameters[site.row or 0]
        try:
            marks += (
                [] if inner_diameter is None else [(site.line, site.at, plausible_diameter(inner_diameter))]
            )
        except InputError as error:
            raise InputError(f"In {table.layer.describe(site.row or 0)}: {error}") from None
    return marks


def _diameters(
    layer: Layer,
    system: LiquidSystem,
    branch: int,
    marks: Sequence[tuple[int, float, float]],
    inner_diameter: float | None,
    usual: float | None,
) -> list[tuple[float, float]]:
    if inner_diameter is not None:
        return [(0.0, inner_diameter)]
    own = sorted(
        ((at, inner_diameter) for line, at, inner_diameter in marks if line == branch),
        key=lambda mark: mark[0],
    )
    if not own and usual is None:
        fault = (
            "gives no inner diameter (field bore_mm)"
            if len(layer)
            else "holds no stations, and so no inner diameter"
        )
        where = f" for branch {branch + 1}" if system.is_tree else ""
        raise InputError(f"'{layer.name}' {fault}{where}. Give 'Inner diameter' (INNER_DIAMETER).")
    return own or [(0.0, usual or 0.0)]


def _rating(table: Table, row: int, density: float) -> Rating:
    """Release 0.1 wrote no rating. Its pumps are rated for the flow and the liquid of their row."""

    def first(unit: Unit, *names: str) -> float | None:
        cells = [table.amount(name, row, unit) for name in names if table.has(name)]
        return next((cell for cell in cells if cell is not None), None)

    flow, rated_density = (
        first(M3_PER_DAY, "rated_flow", "flow_m3d"),
        first(KG_PER_M3, "rated_rho", "rho_kgm3"),
    )
    # The name is too long for a shapefile, so results have a shorter one.
    cells = [table.texts(name, required=False)[row] for name in ("arrangement", "arrangemen", "arranged")]
    arrangement = class_key(next(filter(None, cells), None)) or "series"
    if arrangement not in ("series", "parallel") or min(flow or 0, rated_density or 0) < 0:
        raise InputError(
            f"In {table.layer.describe(row)}: give no negative rated_flow or rated_rho, and series or parallel "
            "as the arrangement."
        )
    return Rating(flow or None, rated_density or density, arrangement == "parallel")


def _units(table: Table, row: int, pumps: Sequence[float] | None, pumping: Pumping) -> tuple[float, ...]:
    if not table.has("units") and pumps is None:
        raise InputError(
            f"'{table.layer.name}' has no field 'units' that lists each station's pumps in kW, as 1500; 2200. "
            "Add one, or give the pumps of every station as PUMPS."
        )
    listed = _powers(table, "units", row, pumping) if table.has("units") else ()
    only_reduces = table.has("kind") and class_key(table.texts("kind")[row]) == "reducer"
    return listed if listed or only_reduces else tuple(pumps or ())


def _powers(table: Table, column: str, row: int, pumping: Pumping) -> tuple[float, ...]:
    """A cell that lists powers, read as a table of its own so that a unit in the header counts."""
    layer = table.layer
    text = table.texts(column)[row] or ""
    items = [
        item for item in text.replace("+", ";").split(";") if item.strip().casefold() not in ("", "none")
    ]
    named = [power for item in items if (power := pumping.named(item))]
    items = [item for item in items if not pumping.named(item)]
    if unknown := next((item.strip() for item in items if item.strip()[0].isalpha()), None):
        raise InputError(
            f"In {layer.describe(row)}, column '{column}': '{unknown}' is neither a power nor a pump of PUMP_CURVES. "
            "Give its power in kW, or its curve."
        )
    ids = [row + 1 if layer.ids is None else layer.ids[row]] * len(items)
    powers = Table(Layer(layer.name, columns=dict.fromkeys(layer.columns, items), ids=ids)).amounts(
        column, KW
    )
    layer.remarks.update(doubts_in_cell(items, KW, layer.describe(row)))
    if any((power or 0.0) < 0 for power in powers):
        raise InputError(f"In {layer.describe(row)}, column '{column}': a power is negative. Correct it.")
    return (*named, *filter(None, powers))


def _numbers(table: Table, rows: dict[int, int]) -> dict[int, int]:
    """Those in the field `station` if they are whole and distinct; else counted in the order of flow."""
    texts = table.texts("station", required=False)
    given = {site: int(text) for site, row in rows.items() if (text := texts[row] or "").isdecimal()}
    return given if len(set(given.values())) == len(rows) else {site: n + 1 for n, site in enumerate(rows)}
