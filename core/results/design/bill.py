"""A design's bill, with the quantity and the rate of each item."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ...design.building import Design
from ...errors import present
from ...inputs.units import KW, MM, YEAR
from ...model.costs import UPKEEP
from ...model.pipe import Pipe
from ...model.price_book import VALVES
from ...pricing.route import cost_label
from ..outcome import Rows

_GROUND = "Ground and crossings"
Item = tuple[str, float, str, float]  # its name, quantity, unit and cost


def steel_of(design: Design, pipe: Pipe, metres: float) -> float:
    """In kg."""
    return pipe.steel_area * metres * present(design.brief.costs.book)["steel_density"]


def bill_rows(design: Design) -> Rows:
    return Rows.from_records(
        [
            {
                "item": item,
                "quantity": quantity,
                "unit": unit,
                "rate": cost / quantity,
                "capex": 0,
                "opex_yr": 0,
            }
            | {column: cost}
            for column, items in (("capex", _capital(design)), ("opex_yr", _yearly(design)))
            for item, quantity, unit, cost in items
            if quantity and cost
        ]
    )


def _capital(design: Design) -> Iterator[Item]:
    pipeline, route = design.pipeline, design.laying.route
    powered = [station for station in pipeline.stations if station.units]
    counts = {
        VALVES: len(pipeline.valves),
        "Reducing stations": sum(station.is_built for station in pipeline.stations) - len(powered),
        **dict.fromkeys(("Pump stations", "Compressor stations"), len(powered)),
    }
    metres: Counter[Pipe] = Counter()
    for section in design.sections:
        metres[Pipe(section.pipe.outside_diameter, section.pipe.wall, section.pipe.grade)] += (
            section.end - section.start
        )  # type: ignore[assignment]
    for pipe, length in sorted(metres.items(), key=lambda entry: entry[0].wall):
        name = f"Steel, {MM.from_si(pipe.outside_diameter):.2f} x {MM.show(pipe.wall, 2)} {pipe.grade}"
        yield (
            name,
            steel_of(design, pipe, length) / 1e3,
            "t",
            pipeline.costs.line_items(pipe)["Steel"] * length,
        )
    for item, cost in sorted(
        pipeline.bill.capex_items.items(),
        key=lambda entry: entry[0].endswith(("stations", "Pumps", "Compressors")),
    ):
        if item == _GROUND:
            units = {"crossings": (len(route.crossings), "each"), "bends": (len(route.bends), "each")}
            for name, own in route.costs.items():
                if name != "pipe" and abs(own) > 1e-12 * pipeline.bill.capex:
                    yield (
                        cost_label(name).replace("Right-of-way", "Existing right-of-way"),
                        *units.get(name, (route.length, "m")),
                        own,
                    )
        elif item in counts:
            yield item, counts[item], "each", cost
        elif item in ("Pumps", "Compressors"):
            yield item, KW.from_si(sum(sum(station.units) for station in powered)), "kW", cost
        elif item != "Steel":
            yield item, route.length, "m", cost


def _yearly(design: Design) -> Iterator[Item]:
    bill, stations = design.pipeline.bill, design.pipeline.stations
    burnt = sum(station.burnt for station in stations)
    watts = {"Energy": sum(station.drawn for station in stations) - burnt, "Fuel": burnt}
    for item, cost in bill.opex_items.items():
        if item == UPKEEP:
            yield item, 1, "year", cost
        else:
            yield item, watts[item] * YEAR / 3.6e9, "MWh", cost
