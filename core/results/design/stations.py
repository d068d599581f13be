"""A design's stations as the station designs write theirs, so that the operation algorithms take them."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from ...design.building import Design, PipeSection
from ...errors import present
from ...hydraulics.friction import flow_area
from ...model.flow_model import FlowModel
from ...model.pipeline import Passage
from ...model.price_book import VALVES
from ...stations.compressors.design import equip
from ...stations.passed import NOTE, packed
from ...stations.pumps.pumping import Pumping
from ..basis import DesignBasis, pipes_text, price_values
from ..basis_fields import GAS_COLUMNS, PUMP_COLUMNS
from ..gas.stations import compressor_record, point_record
from ..outcome import Rows
from ..pumps.rows import pump_record

_PAST = 0.01  # m beyond a pump station's valve, where its set pressure is the limit
_ROUNDING = 0.5  # Pa
_BINDS = 0.98


def handed_on_prices(design: Design) -> dict[str, Any]:
    """The next step prices by the metre, so the valves go with the ground."""
    pipeline = design.pipeline
    valves = pipeline.bill.capex_items.get(VALVES, 0.0) / design.laying.route.length
    return price_values(replace(pipeline.costs, ground_cost=pipeline.costs.ground_cost + valves))


def station_rows(design: Design) -> Rows:
    """Where there are too few stations to hold all the changes of wall, notes without a place follow."""
    pipeline, is_liquid = design.pipeline, design.brief.duty.is_liquid
    passages = [own for own in design.assessment.passages if own.station.is_built]
    places = list(pipeline.profile.points_at([own.station.at for own in passages]))
    records = [
        {
            **(_pump(design, passage, number) if is_liquid else _compressor(design, passages[:number])),
            "z_m": place[2],
            "cost_yr": pipeline.costs.bill(
                (), [passage.station], "Pump" if is_liquid else "Compressor"
            ).annual_cost,
        }
        for number, (passage, place) in enumerate(zip(passages, places), 1)
    ]
    first = present(pipeline.pipe)
    passed = _walls_for_liquid(design, passages) if is_liquid else _walls_for_gas(design)
    rows = [
        {**(record or {"kind": NOTE}), "usual_mm": first.inner_diameter, "passed": text or None}
        for record, text in zip_longest(records, packed(passed) or [""])
    ]
    shapes = [*places, *[None] * (len(rows) - len(places))]
    return Rows.from_records(rows, shapes).each_with(
        _basis(design).record(PUMP_COLUMNS if is_liquid else GAS_COLUMNS)
    )


def _open_sections(design: Design) -> list[PipeSection]:
    """The few metres of heavier wall at a crossing change no pressure that can be seen."""
    return [own for own in design.sections if not (own.zone.at_crossing and own.start)]


def _walls_for_liquid(design: Design, passages: list[Passage]) -> list[tuple[float | None, ...]]:
    """Its MAOP follows from the bore. A station holds its own bore, and its set pressure is a limit."""
    sections, built = _open_sections(design), {own.station.at for own in passages}
    return [
        *(
            (1, new.start, None, None, None, new.pipe.inner_diameter)
            for old, new in zip([None, *sections], sections)
            if not (old and old.pipe.wall == new.pipe.wall) and new.start not in built
        ),
        *((1, own.station.at + _PAST, None, own.leaving + _ROUNDING) for own in passages),
    ]


def _walls_for_gas(design: Design) -> list[tuple[float | None, ...]]:
    """One wall can have an MAOP for each class."""
    sections = _open_sections(design)
    return [
        (1, new.start, None, new.pipe.rating + _ROUNDING, None, new.pipe.inner_diameter)
        for old, new in zip([None, *sections], sections)
        if not (old and old.pipe == new.pipe)
    ]


def _pump(design: Design, passage: Passage, number: int) -> dict[str, Any]:
    brief, station = design.brief, passage.station
    density, running = brief.duty.volume_density, station.units[: len(station.units) - brief.sizing.standby]
    record = {"station": number, "branch": 1, "cost_index": 1.0, "flow_add": 0.0}
    if running:
        record |= {"rated_flow": passage.mass_flow / density, "rated_rho": density, "speed_pct": 1.0}
    return (
        record
        | pump_record(passage, running, density, Pumping())
        | {"arranged": "series" if running else None}
    )


def _compressor(design: Design, passages: list[Passage]) -> dict[str, Any]:
    """Of the last of these. Its set pressure is its limit, since the walls downstream hold no more."""
    passage, brief = passages[-1], design.brief
    record = compressor_record(passage, brief.duty.fluid)
    if not passage.station.units:
        return record | {"kind": "reducer", "thr_kpa": passage.suction - passage.leaving}
    count = len(passage.station.units) - brief.sizing.standby
    unit = equip(passage, count, brief.sizing, brief.duty.fluid.table)
    name = f"CS{sum(bool(own.station.units) for own in passages)}"
    return record | {
        "name": name,
        "running": count,
        "p_max": passage.leaving + _ROUNDING,
        **point_record(unit),
    }


def _basis(design: Design) -> DesignBasis:
    pipeline, brief = design.pipeline, design.brief
    duty, pipe, sizing = present(pipeline.duty), present(pipeline.pipe), brief.sizing
    more = {"STATION_LOSS": sizing.loss or None, "PIPES": pipes_text(own.pipe for own in design.sections)}
    more |= handed_on_prices(design)
    if duty.is_liquid:
        duty = duty if duty.vapour_pressure else replace(duty, p_min=brief.limits.p_min)
        more |= {
            "ROUGHNESS": pipe.roughness,
            "EFFICIENCY": sizing.efficiency,
            "FRICTION_MODEL": 0,
            "REVERSE": 0,
        }
        return DesignBasis.of(duty, None, FlowModel(), **more)
    if pipeline.stations and (first := pipeline.stations[0]).outlet and not first.units:
        duty = replace(duty, p_in=first.outlet)  # the gas algorithms know no regulator
    duty = replace(duty, p_max=max(own.pipe.rating for own in design.sections) + _ROUNDING)
    return DesignBasis.of(duty, pipe, brief.model, MAX_VELOCITY=_velocity_limit(design), **more)


def _velocity_limit(design: Design) -> float | None:
    """Operation holds the whole inflow to one limit in the first bore, so give it one that the design keeps."""
    along, brief = design.assessment.along.in_pipe, design.brief
    limits = brief.fastest(along.density)
    if brief.sizing.most_velocity == math.inf and (along.velocity < _BINDS * limits).all():
        return None
    slowest = along.density.argmin()
    area = flow_area(present(design.pipeline.pipe).inner_diameter)
    return float(max(limits[slowest], 1.001 * present(brief.duty.rate) / area / along.density[slowest]))
