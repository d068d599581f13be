"""The schedule table: one period for each row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...inputs import limits
from ...inputs.layer import Layer
from ...inputs.tables import Table, class_key
from ...inputs.units import CST, DAY, HOURS, KG_PER_M3, KG_PER_S, KPA, M3_PER_DAY, MPA_S, PER_KWH, Rate, Unit
from ...model.duty import Duty
from ...progress import Progress
from .built import BuiltLine
from .network import inflow
from .system import Pumps

_AMOUNTS = {
    "energy_price": PER_KWH,
    "density": KG_PER_M3,
    "p_in": KPA,
    "p_out": KPA,
}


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
    cells = {name: table.amounts(name, unit) for name, unit in _AMOUNTS.items()}
    rates, viscosities = (
        _either(table, "liquid_rate", M3_PER_DAY, KG_PER_S),
        _either(table, "viscosity", MPA_S, CST),
    )
    cells.update(liquid_rate=[value for value, _ in rates], viscosity=[value for value, _ in viscosities])
    times = _times(table, rows)
    texts = {name: table.texts(name, required=False) for name in ("batch", "out")}
    table.account(progress)
    periods = []
    known: dict[str | None, Fluid] = {}
    for row, (start, duration) in zip(rows, times):
        progress.check()
        amounts = {name: value for name, column in cells.items() if (value := column[row]) is not None}
        try:
            if min(amounts.values(), default=0.0) < 0:
                raise InputError(f"{min(amounts, key=amounts.__getitem__)} is negative. Give zero or more.")
            name, out = texts["batch"][row], texts["out"][row]
            like = known.get(class_key(name), before.fluid) if name else before.fluid
            if viscosities[row][1]:
                amounts["viscosity"] *= amounts.get("density", like.density)
            fluid = known[class_key(name)] = _fluid(
                amounts, like.name if name and class_key(name) in known else name, like
            )
            if rates[row][1]:
                amounts["liquid_rate"] /= fluid.density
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


def opening_values(layer: Layer) -> dict[str, Any]:
    """LIQUID_RATE and ENERGY_PRICE where the schedule begins with them, so that no default is assumed for them."""
    limits.SCHEDULE_ROWS.check(len(layer), f"'{layer.name}'")
    table, given = Table(layer), {}
    for name, units in (("liquid_rate", (M3_PER_DAY, KG_PER_S)), ("energy_price", (PER_KWH,))):
        cells = _either(table, name, *units)
        first = next((cell for cell in cells if (cell[0] or 0) > 0), None)
        if first and cells[0][0] is not None:
            given[name.upper()] = Rate(first[0] or 0.0, first[1]) if name == "liquid_rate" else first[0]
    return given


def _either(table: Table, name: str, *units: Unit) -> list[tuple[float | None, bool]]:
    """Each cell, and whether it is of another kind than the first unit."""
    if not table.has(name):
        return [(None, False)] * len(table)
    cells = (table.either(name, row, units) for row in range(len(table)))
    return [(value, unit.kind != units[0].kind) for value, unit in cells]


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
        starts = table.times("hour", rows)
        last = table.amounts("hours", HOURS)[rows[-1]]
        starts.append(starts[-1] + (last or (starts[-1] - starts[-2] if len(starts) > 1 else DAY)))
    for row, start, end in zip(rows, starts, starts[1:]):
        if end <= start:
            raise InputError(
                f"The period of {table.layer.describe(row)} runs from {HOURS.show(start)} to {HOURS.show(end)}. "
                "Put the rows in the order of time, each at a later hour."
            )
    return [(start, end - start) for start, end in zip(starts, starts[1:])]
