"""A layer's columns as a reader gets them, in metric or US field units."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..inputs.numerals import show_number
from ..inputs.units import KW, M
from ..inputs.us_units import decimals_in, worded
from ..results.outcome import Rows
from ..results.schema import Field, Schema

_OF_QUANTITIES = {unit.symbol: unit for unit in (M, KW)}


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


def shown_columns(schema: Schema, rows: Rows, us_units: bool, most: int | None = None) -> list[ShownColumn]:
    """Without those that are empty, or that only another algorithm reads."""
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
        return row | {"item": worded(row["item"], row["unit"] == "t")}  # the steel's name holds its size
    factor = unit.us.from_si(unit.to_si(1.0))
    return row | {"quantity": row["quantity"] * factor, "unit": unit.us.symbol, "rate": row["rate"] / factor}
