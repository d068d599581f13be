"""The parameters of price books and of walls, which routes and stations share."""

from __future__ import annotations

from dataclasses import replace

from ..core import BOOKS, units
from .parameters import Choice, Count
from .quantities import Amount, Amounts
from .sources import Vector

PRICE_BOOK = Choice(
    "PRICE_BOOK",
    "Price book",
    "Published prices for steel, labour, land, stations, energy and upkeep, with a range. A price that you type wins. "
    "With none: the book of the route or the stations, or else placeholders.",
    default=None,
    options=tuple(BOOKS.values()),
    in_dialog=0,
)
PRICES = Vector(
    "PRICES",
    "Your edits to the price book",
    "A table of item and value. 'Export a price book' writes one with every item.",
    advanced=True,
)
BOOK = (PRICE_BOOK, PRICES)
STORED_BOOK = (replace(PRICE_BOOK, in_dialog=None), PRICES)

_GRADES = ("B", "X42", "X46", "X52", "X56", "X60", "X65", "X70", "X80")
STEEL_GRADE = Choice(
    "STEEL_GRADE",
    "Steel grade",
    "Of API 5L. Left out, it is the cheapest: of X52 to X70 with a price book, and else X52.",
    default=len(_GRADES),
    advanced=True,
    options=(*_GRADES, "Cheapest"),
)
DESIGN_FACTOR = Amounts(
    "DESIGN_FACTOR",
    "Design factor",
    "The share of the steel's yield strength that the hoop stress may reach: one, or one for each location class. "
    "Empty: by 49 CFR 192 for gas, 49 CFR 195 for liquids and ASME B31.12 for hydrogen.",
    advanced=True,
    positive=True,
    most=1,
)
CORROSION = Amount(
    "CORROSION",
    "Corrosion allowance",
    "Added to the wall that the pressure needs.",
    advanced=True,
    unit=units.MM,
)
LOCATION_CLASS = Count(
    "LOCATION_CLASS",
    "Location class",
    "Of the whole line, for the wall of a gas line.",
    1,
    advanced=True,
    minimum=1,
    most=4,
)
WALLS = (STEEL_GRADE, DESIGN_FACTOR, CORROSION)
