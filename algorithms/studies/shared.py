"""The parameters and outputs that the studies share."""

from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field
from ...core.units import PERCENT
from ..outputs import Number, Sink
from ..parameters import Amount
from ..routing.groups import GRID_SEARCH, ROUTING
from ..routing.results import BENDS, CROSSINGS, PROFILE, ROUTE, ROUTE_FIELDS, ROUTE_NUMBERS

STUDIED = (*ROUTING, *GRID_SEARCH)

EXTRA = (Field("extra", "Extra", digits=0), Field("extra_pct", "Extra", PERCENT, digits=2))
FOUND = Number("FOUND", "Routes found")
# With many routes these would bury the map and the report.
DETAILS = (
    *(
        replace(sink, schema=replace(sink.schema, in_report=False), by_default=False)
        for sink in (PROFILE, CROSSINGS, BENDS)
    ),
    *ROUTE_NUMBERS,
)
_COMPARED = ("route", "cost", "length_m", "ups_m", "dp_kpa", "feasible", "crossings", "bends", "gap_pct")


def most_extra(default: str, help: str) -> Amount:
    return Amount(
        "MAX_EXTRA", "Most extra cost", help, default, advanced=True, unit=PERCENT, positive=True, most=10_000
    )


def routes(title: str, help: str, *own: Field, brief: bool = True) -> Sink:
    """The main layer. It has every field of a single route; a `brief` report lists only those that compare."""
    fields = [replace(field, in_report=not brief or field.name in _COMPARED) for field in ROUTE_FIELDS]
    return Sink(replace(ROUTE.schema, title=title, fields=(fields[0], *own, *fields[1:])), help)


def route_fields(*names: str) -> tuple[Field, ...]:
    by_name = {field.name: field for field in ROUTE_FIELDS}
    return tuple(by_name[name] for name in names)
