"""Users' tables for compressor stations: their units, and plans for running them."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...fluids.lookup import HOTTEST
from ...hydraulics.gas.line import Booster
from ...inputs.layer import Layer
from ...inputs.slips import doubts_in_cell
from ...inputs.tables import Table, class_key
from ...inputs.units import (
    ACTUAL_M3_PER_H,
    CELSIUS,
    KG_PER_S,
    KJ_PER_KG,
    KM,
    KPA,
    KW,
    PERCENT,
    parse,
    show_kp,
)
from .machines import DesignPoint, Fleet, Machine
from .operation import Order
from .problem import CompressorSite

# For each optional field of a design point, its column and unit.
UNIT_COLUMNS = {
    "efficiency": ("efficiency", PERCENT),
    "drive_efficiency": ("drive_eff", PERCENT),
    "speed_min": ("speed_min", PERCENT),
    "speed_max": ("speed_max", PERCENT),
    "surge": ("surge", PERCENT),
    "choke": ("choke", PERCENT),
    "hottest": ("t_max", CELSIUS),
}
_DRIVES = {None: True, "gas": True, "turbine": True, "gas turbine": True, "electric": False, "motor": False}
_MOST_UNITS = 50
_NEAR = 1000.0  # m between a row's km and the station that it means


def design_point(table: Table, row: int, power: float) -> DesignPoint:
    flow = table.amount("flow", row, ACTUAL_M3_PER_H, required=True) or 0.0
    head = table.amount("head", row, KJ_PER_KG, required=True) or 0.0
    cells = {
        field: table.amount(name, row, unit)
        for field, (name, unit) in UNIT_COLUMNS.items()
        if table.has(name)
    }
    given = {field: value for field, value in cells.items() if value is not None}
    drive = class_key(text_in(table, row, "drive"))
    try:
        if drive not in _DRIVES:
            raise InputError(f"the drive '{drive}' is unknown. Write gas or electric.")
        if not _DRIVES[drive]:
            given.setdefault("drive_efficiency", 0.95)
        return DesignPoint(flow, head, power, burns_gas=_DRIVES[drive], **given)
    except InputError as error:
        raise InputError(f"In {table.layer.describe(row)}: {error}") from None


def read_units(layer: Layer, stations: Sequence[CompressorSite]) -> list[Fleet | None]:
    """The fleet of each station. A table that names no station describes units that every station has."""
    table = Table(layer, ("flow", "head", "power"))
    machines: list[list[Machine]] = [[] for _ in stations]
    rows, names = _filled_rows(layer), {class_key(station.name) for station in stations} - {None}
    by_name = not table.has("station") and any(
        class_key(text_in(table, row, "name")) in names for row in rows
    )
    indices = [_station_of(table, row, stations, "name" if by_name else "station") for row in rows]
    if None in indices and set(indices) != {None}:
        raise InputError(
            f"In {layer.describe(rows[indices.index(None)])}: no station is given, though other rows have one. "
            "Fill it in."
        )
    for row, index in zip(rows, indices):
        point = design_point(table, row, table.amount("power", row, KW, required=True) or 0.0)
        count = _count(table, row, "count")
        for fleet in machines if index is None else machines[index : index + 1]:
            for _ in range(1 if count is None else count):
                fleet.append(point.machine(f"{text_in(table, row, 'name') or 'Unit'} {len(fleet) + 1}"))
    return [Fleet.in_parallel(fleet) if fleet else None for fleet in machines]


def read_plan(layer: Layer, stations: Sequence[CompressorSite]) -> dict[int, Order]:
    """Orders by the stations' indices. A station that is not listed, or runs no unit, is bypassed."""
    table, orders, seen = Table(layer), {}, set()
    for row in _filled_rows(layer):
        index = _station_of(table, row, stations, "station" if table.has("station") else "name")
        if index is None or index in seen:
            raise InputError(
                f"In {layer.describe(row)}: give each station once, by the column station or km."
            )
        seen.add(index)
        count = _count(table, row, "running" if table.has("running") else "units")
        discharge = table.amount(_discharge_column(table), row, KPA, required=bool(count))
        if count != 0 and discharge is not None:
            orders[index] = Order(discharge, count)
    return orders


def installed(table: Table, row: int) -> list[float]:
    """The powers in a station's list `units`."""
    try:
        items = list(filter(str.strip, (text_in(table, row, "units") or "").split(";")))
        table.layer.remarks.update(doubts_in_cell(items, KW, table.layer.describe(row)))
        return [parse(item, KW) for item in items]
    except InputError as error:
        raise InputError(f"In {table.layer.describe(row)}, column 'units': {error}") from None


def booster_of(table: Table, row: int) -> Booster | None:
    """A row of a layer of stations as the simulator runs it; None if the station is bypassed."""
    discharge = table.amount(_discharge_column(table), row, KPA)
    if discharge is None or _count(table, row, "running") == 0:
        return None
    efficiency, cooled_to, fuel, power = (
        table.amount(name, row, unit) if table.has(name) else None
        for name, unit in (
            ("eff_run", PERCENT),
            ("t_cool", CELSIUS),
            ("fuel_kgs", KG_PER_S),
            ("power_kw", KW),
        )
    )
    return Booster(
        discharge,
        efficiency or DesignPoint.efficiency,
        cooled_to or HOTTEST,
        fuel / power if fuel and power else 0.0,
        sum(installed(table, row)) or Booster.most_power,
    )


def text_in(table: Table, row: int, name: str) -> str | None:
    return table.texts(name, required=False)[row]


def _discharge_column(table: Table) -> str:
    return "pd_kpa" if table.has("pd_kpa") else "pd"


def _filled_rows(layer: Layer) -> list[int]:
    rows = Table(layer).filled_rows()
    if not rows:
        raise InputError(f"'{layer.name}' has no rows. Fill it in, or leave it out.")
    return rows


def _count(table: Table, row: int, name: str) -> int | None:
    count = table.amount(name, row) if table.has(name) else None
    if count is not None and count not in range(_MOST_UNITS + 1):
        raise InputError(
            f"In {table.layer.describe(row)}: {name} is {count:g}. Give a whole number up to {_MOST_UNITS}."
        )
    return None if count is None else int(count)


def _station_of(table: Table, row: int, stations: Sequence[CompressorSite], column: str) -> int | None:
    """By the name in `column`, or else by km."""
    name = class_key(text_in(table, row, column))
    at = table.amount("km", row, KM) if table.has("km") else None
    if name is None and at is None:
        return None
    for index, station in sorted(enumerate(stations), key=lambda pair: abs(pair[1].at - (at or 0.0))):
        if class_key(station.name) == name if name else abs(station.at - (at or 0.0)) <= _NEAR:
            return index
    raise InputError(
        f"In {table.layer.describe(row)}: there is no station "
        f"{text_in(table, row, column) or 'at ' + show_kp(at or 0.0)}. "
        f"Choose from: {', '.join(station.title for station in stations)}."
    )
