"""A whole design as layers, figures and charts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...design.building import Design
from ...design.search import Designed
from ...errors import present
from ...inputs.crs import crs_name, drawing_crs
from ...inputs.units import (
    DEGREES,
    KG_PER_S,
    KM,
    KPA,
    KW,
    M3_PER_DAY,
    MM,
    PERCENT,
    SM3_PER_DAY,
    YEAR,
    M,
    show_kp,
)
from ...model.pipe import Pipe
from ...pricing.pricer import Pricer
from ...pricing.terms import Terms
from ...progress import Progress
from ..basis import DesignBasis, pipes_text
from ..gas.profile import warn_of_states
from ..outcome import Figure, Outcome, Rows
from ..profile import Columns, columns_of
from ..routes.location import location_figures
from ..routes.rows import MAP_CELLS, line_layers, route_fields
from ..totals import add_totals
from .bill import bill_rows, steel_of
from .charts import design_charts
from .stations import handed_on_prices, station_rows
from .survey import coordinate_rows, slope_rows

_ONE_SITE, _STEEP = 2000.0, np.radians(30)  # m, and a slope; assumptions


def design_outcome(designed: Designed, progress: Progress) -> Outcome:
    design, pricer = designed.best, designed.pricer
    route, bill, columns = design.laying.route, design.assessment.bill, _profile(design)
    gap = max(design.cost / designed.bound - 1, 0.0) if designed.bound > 0 else None
    profile, valves = route.profile, np.array(design.pipeline.valves)
    corners = pricer.ground.to_world(route.corners) if pricer else profile.xy
    layers = {
        **line_layers([route], [corners], lambda _, at: _section_at(design, at).pipe.wall),
        "OUTPUT": Rows.from_records([_route_record(design, gap, designed.grid)], [profile.xyz]),
        "SECTIONS": _section_rows(design),
        "STATIONS": station_rows(design),
        "PROFILE": Rows(columns, profile.points_at(columns["km"])),
        "VALVES": Rows(
            {
                "valve": range(1, len(valves) + 1),
                "km": valves.tolist(),
                "z_m": profile.points_at(valves)[:, 2].tolist(),
                "loc_class": [_class_of(design, _section_at(design, at)) for at in valves],
            },
            list(profile.points_at(valves)),
        ),
        "BILL": bill_rows(design),
        "SLOPES": slope_rows(route),
        "COORDINATES": coordinate_rows(route),
        "OPTIONS": Rows.from_records([_option(size, own, design) for size, own in designed.options.items()]),
    }
    outcome = Outcome(
        profile.crs,
        _quality(designed, gap),
        layers,
        charts=design_charts(layers),
        ground=pricer.ground.surface(most_across=MAP_CELLS) if pricer else None,
        dem=pricer.land.survey.site.dem if pricer else None,
        pipelines=[design.pipeline],
        premises=_premises(design),
    )
    add_totals(outcome, bill)
    _add_figures(outcome, designed, gap)
    _warn(designed, progress)
    return outcome


def _premises(design: Design) -> list[Figure]:
    duty, profile = design.brief.duty, design.pipeline.profile
    rate = present(duty.rate)
    return [
        Figure("Fluid", duty.fluid.title),
        Figure("Rate", rate / duty.volume_density, M3_PER_DAY if duty.is_liquid else SM3_PER_DAY),
        Figure("By mass", rate, KG_PER_S),
        *[Figure("In a year", f"{rate * YEAR / 1e9:.3g} Mt")] * bool(duty.fluid.dense),
        Figure("Supplied at", present(duty.p_in), KPA, 0),
        Figure("Needed at the end", present(duty.p_out), KPA, 0),
        Figure("Grid", crs_name(drawing_crs(profile.xy, profile.crs))),
    ]


def _add_figures(outcome: Outcome, designed: Designed, gap: float | None) -> None:
    design = designed.best
    along, stations, route = design.assessment.along, design.pipeline.stations, design.laying.route
    pipes, powered = [section.pipe for section in design.sections], [own for own in stations if own.units]
    walls, reducers = (
        sorted({pipe.wall for pipe in pipes}),
        sum(own.is_built for own in stations) - len(powered),
    )
    power, kind = sum(own.power for own in powered), "Pump" if design.brief.duty.is_liquid else "Compressor"
    outcome.summary[:0] = [
        Figure("Pipe", f"{design.size.name}, {pipes[0].grade}"),
        Figure("Length", route.length, KM, 1),
        *(
            [Figure("Wall", walls[0], MM, 1)]
            if len(walls) == 1
            else [Figure("Thinnest wall", walls[0], MM, 1), Figure("Thickest wall", walls[-1], MM, 1)]
        ),
        Figure("Highest MAOP", max(pipe.rating for pipe in pipes), KPA, 0),
        Figure("Arrives at", along.pressure[-1], KPA, 0),
        Figure(f"{kind} stations", len(powered)),
        *[Figure("Power", power, KW, 0)] * bool(powered),
        *[Figure("Reducing stations", reducers)] * bool(reducers),
        Figure("Block valves", len(design.pipeline.valves)),
    ]
    per_tonne = design.assessment.bill.annual_cost / (along.mass_flow[-1] * YEAR / 1e3)
    outcome.summary.append(Figure("Levelised cost of a tonne", per_tonne, digits=2))
    saving = None if designed.first_routed is None else max(1 - design.cost / designed.first_routed, 0.0)
    if saving is not None:
        outcome.summary.append(Figure("Saving over routing first", saving, PERCENT, 1))
    outcome.numbers.update(
        UNIT_COST=per_tonne,
        OUTSIDE_DIAMETER=pipes[0].outside_diameter,
        STATION_COUNT=len(powered),
        POWER=power,
        GAP=gap,
        SAVING_PCT=saving if designed.grid else 0.0,
        LENGTH=route.length,
    )
    if designed.pricer:
        duty = replace(design.brief.duty, p_max=max(pipe.rating for pipe in pipes))
        for name, figure in location_figures(
            route, designed.pricer.with_terms(duty=duty, pipe=pipes[0])
        ).items():
            outcome.numbers[name] = float(figure.value)
            outcome.summary += [figure] * bool(figure.value or not name.startswith("CLASS"))


def _quality(designed: Designed, gap: float | None) -> str:
    if gap is None:
        return "The best design found; how far it is from the optimum is not proven."
    brief = designed.best.brief
    where = "along the search grid" if designed.grid else "on this line"
    claim = (
        f"At most {PERCENT.suggest(gap, up=True, digits=1)} costlier than"
        if gap > 1e-9
        else "No costlier than"
    )
    return (
        f"{claim} any design {where} with these sizes, grades and prices, and a site every {KM.show(brief.spacing)}."
        + f" That grid {designed.grid}." * bool(designed.grid)
        + brief.duty.fluid.doubt
    )


def _warn(designed: Designed, progress: Progress) -> None:
    design, brief = designed.best, designed.best.brief
    route = design.laying.route
    for warning in route.warnings:
        progress.warn(warning)
    if route.broken_rules:
        first, more = route.broken_rules[0], len(route.broken_rules) - 1
        rest = f" 'Price a given route' lists {more} more." * bool(more)
        progress.warn(f"The route breaks a rule. {first.reason}, at {show_kp(first.chainage)}.{rest}")
    if not brief.duty.is_liquid:
        warn_of_states(brief.duty.fluid, design.assessment.along.in_pipe, progress)
        places = [own.at for own in design.pipeline.stations if own.units]
        if len(places) > 1 and (apart := np.diff(places)).min() < _ONE_SITE:
            progress.warn(
                f"Two compressor stations stand {KM.show(apart.min())} apart at {show_kp(places[apart.argmin()])}, "
                f"and each is priced whole. One raises the pressure by at most {brief.sizing.most_ratio:g} times. For "
                "several stages on one site, raise MAX_RATIO."
            )
    slopes = np.arctan2(np.abs(route.profile.rises), route.profile.plan)
    if (
        (steep := route.profile.lengths[slopes > _STEEP].sum())
        and designed.pricer
        and not _minds(designed.pricer)
    ):
        progress.warn(
            f"{M.show(steep, 0)} of the route is steeper than {DEGREES.show(_STEEP)}, and priced like level ground. "
            "Price slopes in COSTS, or give MAX_SLOPE."
        )
    side = {brief.sizes[0]: "smaller", brief.sizes[-1]: "larger"}.get(design.size)
    if side and len(brief.sizes) > 1:
        progress.warn(f"The best size is at the end of those tried. Try {side} ones too (SIZES).")


def _minds(pricer: Pricer) -> bool:
    """The slope."""
    return pricer.gauges.steepest < 1 or bool(len(pricer.land.overlays.slope_bands))


def _section_at(design: Design, at: float) -> Any:
    return next((own for own in design.sections if at < own.end), design.sections[-1])


def _class_of(design: Design, section: Any) -> int:
    return design.brief.walls.in_class(section.zone.location_class).location_class


def _profile(design: Design) -> Columns:
    along, sections = design.assessment.along, design.sections
    columns = columns_of(along)
    columns["v_m_s"] = np.append([np.nan] * (len(along.kp) - len(along.in_pipe.kp)), along.in_pipe.velocity)
    # A sample at a change of wall belongs to the section before it, unless it is the second one there.
    is_second = np.diff(along.kp, prepend=-1.0) == 0
    at = np.searchsorted([own.end for own in sections[:-1]], along.kp + 1e-6 * (2 * is_second - 1))
    columns["pmin_kpa"] = np.append(
        np.full(len(at) - 1, design.brief.limits.p_min), max(design.brief.limits[1:3])
    )
    return columns | {
        "pshut_kpa": design.assessment.shut_in(design.brief.heads),
        "wall_mm": np.array([own.pipe.wall for own in sections])[at],
        "loc_class": np.array([_class_of(design, own) for own in sections])[at],
    }


def _section_rows(design: Design) -> Rows:
    profile, brief, records, lines = design.pipeline.profile, design.brief, [], []
    chainage, xyz = profile.chainage, profile.xyz
    ends = profile.points_at([0.0, *(own.end for own in design.sections)])
    for section, first, last in zip(design.sections, ends, ends[1:]):
        pipe, (number, at_crossing) = section.pipe, section.zone
        lines.append(np.vstack([first, xyz[(chainage > section.start) & (chainage < section.end)], last]))
        records.append(
            {
                "km_from": section.start,
                "km_to": section.end,
                "od_mm": pipe.outside_diameter,
                "wall_mm": pipe.wall,
                "grade": pipe.grade,
                "smys_mpa": pipe.smys,
                "factor": brief.walls.in_class(number).factor(brief.duty, pipe.grade, at_crossing),
                "loc_class": _class_of(design, section),
                "maop_kpa": pipe.rating,
                "steel_t": steel_of(design, pipe, section.end - section.start),
            }
        )
    return Rows.from_records(records, lines)


def _route_record(design: Design, gap: float | None, grid: str) -> dict[str, Any]:
    pipeline, route, pressure = design.pipeline, design.laying.route, design.assessment.along.pressure
    stations = pipeline.costs.bill(
        (), pipeline.stations, "Pump" if design.brief.duty.is_liquid else "Compressor"
    )
    line = replace(
        route, costs={**route.costs, "pipe": pipeline.bill.capex - stations.capex - design.laying.ground}
    )
    thickest: Pipe = max((section.pipe for section in design.sections), key=lambda pipe: pipe.wall)
    more = {**handed_on_prices(design), "PIPES": pipes_text([thickest])}
    return {
        **route_fields(line, Terms()),
        "route": 1,
        "objective": design.cost,
        "p_low_kpa": pressure.min(),
        "p_high_kpa": pressure.max(),
        "gap_pct": gap,
        "engine": "design" if grid else "given",
        **DesignBasis.of(present(pipeline.duty), thickest, pipeline.model, **more).record(),
    }


def _option(size: Pipe, design: Design | None, best: Design) -> dict[str, Any]:
    record = {"size": size.name, "od_mm": size.outside_diameter, "feasible": False}
    if design is None:
        return record | {"note": "It cannot carry the flow within the limits."}
    stations, bill = design.pipeline.stations, design.assessment.bill
    powered = [own for own in stations if own.units]
    broken = design.laying.route.broken_rules[len(best.laying.route.broken_rules) :]
    return record | {
        "feasible": not broken or design.cost >= best.cost,
        "od_mm": design.sections[0].pipe.outside_diameter,
        "grade": design.sections[0].pipe.grade,
        "stations": len(powered),
        "reducers": sum(own.is_built for own in stations) - len(powered),
        "power_kw": sum(own.power for own in powered),
        "steel_t": sum(steel_of(design, own.pipe, own.end - own.start) for own in design.sections),
        "capex": bill.capex,
        "opex_yr": bill.opex,
        "present": bill.present_cost,
        "extra_pct": design.cost / best.cost - 1,
        "note": f"The route would have to give a little. {broken[0].reason}." if broken else None,
    }
