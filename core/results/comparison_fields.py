"""The scenarios of a study, side by side."""

from __future__ import annotations

from ..inputs.units import KM, PERCENT
from .schema import Field, Geometry, Schema

COMPARED = Schema(
    "OUTPUT",
    "Scenarios compared",
    Geometry.LINE_Z,
    (
        Field("route", "Number", kind=int, in_report=False),
        Field("name", "Scenario", kind=str),
        Field("capex", "CAPEX", digits=0),
        Field("opex_yr", "OPEX a year", digits=0),
        Field("present", "Present cost", digits=0),
        Field("extra_pct", "Above the cheapest", PERCENT, digits=1),
        Field("km", "Length", KM, digits=2),
        Field("size", "Size", kind=str),
        Field("stations", "Stations", kind=int),
        Field("crossings", "Crossings", kind=int),
        Field("gap_pct", "Proven gap", PERCENT, digits=1),
        Field("prices", "Prices", kind=str),
        Field("differs", "Differs from the first in", kind=str),
        Field("stale", "Changed since its design", kind=str),
        Field("colour", "Colour", kind=str, in_report=False),
    ),
    "route",
    help="The route and the figures of each scenario that has a result. All else is stored in the study.",
)
