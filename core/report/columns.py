"""A layer's columns as a reader gets them, in metric or US field units."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ..inputs.numerals import show_number
from ..inputs.units import KW, MM, M
from ..inputs.us_units import decimals_in, worded
from ..results.outcome import Rows
from ..results.schema import Field, Schema
from ..stations.passed import NOTE

_OF_QUANTITIES = {unit.symbol: unit for unit in (M, KW)}
_STEEL = re.compile(r"([\d.]+) x ([\d.]+) mm")


class ShownColumn(NamedTuple):
    field: Field
    heading: str
    values: list[Any]  # in the unit of the heading
    digits: int

    @property
    def texts(self) -> list[str]:
        def shown(value: Any) -> str:
            if self.field.kind is bool:
                return "yes" if value else "no"
            return show_number(value, self.digits) if self.field.kind is float else str(value)

        return ["" if value is None else shown(value) for value in self.values]


def shown_rows(rows: Rows) -> Rows:
    """Without the notes that follow a layer's stations, which only another algorithm reads."""
    if not (notes := list(rows.columns.get("kind", ())).count(NOTE)):
        return rows
    return Rows.from_records(rows.records()[:-notes])


def shown_columns(schema: Schema, rows: Rows, us_units: bool, most: int | None = None) -> list[ShownColumn]:
    """Without those that are empty, or that only another algorithm reads."""
    rows = shown_rows(rows)
    if us_units and schema.name == "BILL":
        rows = Rows.from_records(list(map(_billed_in_us_units, rows.records())))
    columns = []
    for field in schema.fields:
        unit = field.unit.us if us_units else field.unit
        values = [
            None if value is None or value != value else value
            for value in rows.columns.get(field.name, ())[:most]
        ]
        convert = (
            (lambda value, unit=unit: float(unit.from_si(float(value))))
            if field.kind is float
            else field.kind
        )
        values = [None if value is None else convert(value) for value in values]
        if field.name in ("units", "running") and field.kind is str:  # stored to the watt, to be read back
            values = [
                value and re.sub(r"(?<![^ ])\d+\.\d{4,}", lambda own: f"{float(own[0]):.1f}", value)
                for value in values
            ]
        if field.is_message:
            values = [value and worded(value, us_units) for value in values]
        is_said = any(value not in (None, "") for value in values) and not (
            field.name == "route" and set(values) == {1}
        )
        if field.in_report and is_said:
            digits = decimals_in(unit, field.digits, field.unit)
            if digits is None:
                digits = _decimals_for(list(filter(None, values))) if field.kind is float else 0
            columns.append(ShownColumn(field, unit.heading(field.label), values, digits))
    return columns


def _decimals_for(values: list[float]) -> int:
    """Enough for four significant figures, and the same for the whole column, so that its points line up."""
    if all(value % 1 == 0 for value in values):
        return 0
    return sum(max(map(abs, values)) < 10.0**power for power in range(-3, 4))


def _billed_in_us_units(row: dict[str, Any]) -> dict[str, Any]:
    if (unit := _OF_QUANTITIES.get(row["unit"])) is None:
        return row | {"item": _STEEL.sub(_in_inches, row["item"]) if row["unit"] == "t" else row["item"]}
    factor = unit.us.from_si(unit.to_si(1.0))
    return row | {"quantity": row["quantity"] * factor, "unit": unit.us.symbol, "rate": row["rate"] / factor}


def _in_inches(size: re.Match[str]) -> str:
    """To the thousandths in which pipe is sold."""
    outside, wall = (MM.us.from_si(MM.to_si(float(own))) for own in size.groups())
    return f"{outside:.3f} x {wall:.3f} in"
