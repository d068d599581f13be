"""The table LAYERS as an output."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..inputs.units import DEGREES, PER_M, M
from .schema import Field, Geometry, Schema

DRAFT = Schema(
    "OUTPUT",
    "Layer table",
    Geometry.NONE,
    (
        Field("layer", "Layer", kind=str),
        Field("role", "Role", kind=str),
        Field("field", "Field", kind=str),
        Field("class", "Class", kind=str),
        Field("width", "Width", M),
        Field("setback", "Setback", M),
        Field("cost_m", "Cost", PER_M),
        Field("factor", "Factor"),
        Field("cost_each", "Cost of a crossing"),
        Field("method", "Method", kind=str),
        Field("min_angle", "Minimum angle", DEGREES),
        Field("note", "Note", kind=str),
        Field("version", "Format", kind=int),
    ),
    help="A row for each class that occurs, to edit and then give as LAYERS.",
)


def as_typed(row: Mapping[str, Any]) -> dict[str, str]:
    """A row in SI, as text that names its units."""
    cells = ((field, row.get(field.name)) for field in DRAFT.fields if field.name != "version")
    return {
        field.name: f"{field.unit.from_si(value):.12g} {field.unit.symbol}".strip()
        if field.kind is float
        else value
        for field, value in cells
        if value is not None
    }
