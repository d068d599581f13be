"""The schedule table: one period for each row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...inputs.layer import Layer
from ...inputs.tables import Table
from ...inputs.units import DAY, HOURS, KG_PER_M3, KPA, M3_PER_DAY, MPA_S, PER_KWH
from ...model.duty import Duty
from ...progress import Progress
from .built import BuiltLine
from .network import inflow
from .system import Pumps

_AMOUNTS = {
    "liquid_rate": M3_PER_DAY,
    "energy_price": PER_KWH,
    "density": KG_PER_M3,
    "viscosity": MPA_S,
    "p_in": KPA,
    "p_out": KPA,
}
_COLUMNS = ("hour", "hours", *_AMOUNTS, "batch", "out")


@dataclass(frozen=True)
class Period:
    start: float  # s
    duration: float
    rate: float  # m³/s entering; zero for a shutdown
    energy_price: float  # for a joule
    fluid: Fluid  # entering
    duty: Duty  # for its pressures
    out: Pumps

    @classmethod
    def steady(cls, line: BuiltLine, energy_price: float, out: Pumps) -> Period:
        system = line.system
        return cls(0.0, DAY, inflow(system.branches), energy_price, system.fluid, system.duty, out)


def read_periods(layer: Layer, line: BuiltLine, before: Period, progress: Progress) -> list[Period]:
    """An empty cell keeps the value of the row above, and in the first row that of `before`."""
    table = Table(layer)
    rows = table.filled_rows()
    if not rows:
        raise InputError(f"'{layer.name}' has no rows. Add one for each period.")
    ignored = _unknown_columns(layer)
    if ignored:
        progress.warn(
            f"Ignored in '{layer.name}': {', '.join(ignored)}. A schedule's columns are {', '.join(_COLUMNS)}."
        )
    cells = {name: table.amounts(name, unit) for name, unit in _AMOUNTS.items()}
    texts = {name: table.texts(name, required=False) for name in ("batch", "out")}
    periods = []
    known: dict[str | None, Fluid] = {}
    for row, (start, duration) in zip(rows, _times(table, rows)):
        amounts = {name: value for name, column in cells.items() if (value := column[row]) is not None}
        try:
            if min(amounts.values(), default=0.0) < 0:
                raise InputError(f"{min(amounts, key=amounts.__getitem__)} is negative. Give zero or more.")
            name, out = texts["batch"][row], texts["out"][row]
            fluid = known[name] = _fluid(
                amounts, name, known.get(name, before.fluid) if name else before.fluid
            )
            ends: dict[str, Any] = {end: amounts[end] for end in ("p_in", "p_out") if end in amounts}
            before = Period(
                start,
                duration,
                amounts.get("liquid_rate", before.rate),
                amounts.get("energy_price", before.energy_price),
                fluid,
                replace(before.duty, p_min=before.duty.minimum, **ends),
                before.out if out is None else line.outages(out),
            )
            _ = before.duty.limits  # a refusal names this row
        except InputError as error:
            raise InputError(f"In {layer.describe(row)}: {error}") from None
        periods.append(before)
    return periods


def opening_values(layer: Layer) -> dict[str, float]:
    """LIQUID_RATE and ENERGY_PRICE where the schedule begins with them, so that no default is assumed for them."""
    columns = {name: Table(layer).amounts(name, _AMOUNTS[name]) for name in ("liquid_rate", "energy_price")}
    given = {
        name: [cell for cell in cells if (cell or 0) > 0]
        for name, cells in columns.items()
        if cells[:1] != [None]
    }
    return {name.upper(): cells[0] or 0.0 for name, cells in given.items() if cells}


def _unknown_columns(layer: Layer) -> list[str]:
    tables = {name: Table(Layer(layer.name, columns={name: ()})) for name in layer.columns if name != "fid"}
    return [name for name, table in tables.items() if not any(map(table.has, _COLUMNS))]


def _fluid(amounts: dict[str, float], name: str | None, like: Fluid) -> Fluid:
    density, viscosity = amounts.get("density", like.density), amounts.get("viscosity", like.viscosity)
    if not 250 <= density <= 3000:
        raise InputError(
            f"the density is {KG_PER_M3.show(density)}. Give one in kg/m³, not a specific gravity."
        )
    same = (density, viscosity) == (like.density, like.viscosity)
    return replace(like, name=name or like.name) if same else Fluid.liquid(density, viscosity, name or "")


def _times(table: Table, rows: list[int]) -> list[tuple[float, float]]:
    """Start and duration, from `hour` or else `hours`. The last row lasts its `hours`, or as long as the one above."""
    if table.has("hours") and not table.has("hour"):
        starts = [0.0]
        for row in rows:
            starts.append(starts[-1] + (table.amount("hours", row, HOURS, required=True) or 0.0))
    else:
        starts = [table.amount("hour", row, HOURS, required=True) or 0.0 for row in rows]
        last = table.amounts("hours", HOURS)[rows[-1]]
        starts.append(starts[-1] + (last or (starts[-1] - starts[-2] if len(starts) > 1 else DAY)))
    for row, start, end in zip(rows, starts, starts[1:]):
        if end <= start:
            raise InputError(
                f"The period of {table.layer.describe(row)} runs from {HOURS.show(start)} to {HOURS.show(end)}. "
                "Put the rows in the order of time, each at a later hour."
            )
    return [(start, end - start) for start, end in zip(starts, starts[1:])]
