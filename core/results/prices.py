"""A price book as an output."""

from __future__ import annotations

from .schema import Field, Geometry, Schema

EXPORT = Schema(
    "OUTPUT",
    "Price book",
    Geometry.NONE,
    (
        Field("item", "Item", kind=str),
        Field("value", "Value", kind=str),
        Field("unit", "Unit", kind=str),
        Field("meaning", "Meaning", kind=str),
        Field("source", "Source", kind=str),
        Field("published", "As published", kind=str),
        Field("currency", "In", kind=str),
        Field("year", "Of", kind=int),
        Field("factor", "Exchange and escalation", digits=3),
        Field("book", "Book", kind=str, in_report=False),
        Field("version", "Format", kind=int, in_report=False),
    ),
    help="Each item with its source. Edit the values, and give the table as PRICES.",
)
