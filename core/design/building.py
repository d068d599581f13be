"""From a draft to the pipeline that is assessed, and kept only if it holds every limit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InfeasibleError
from ..model.pipe import Pipe
from ..model.pipeline import Assessment, Pipeline
from ..model.station import Station
from ..progress import Progress
from .brief import Brief
from .offers import WallZone
from .on_line import Draft, Laying, with_margin

_ROUNDS, _SETTLINGS = 6, 3
_OVERSIZE = 2.0  # of pumps at first, so that each reaches its set pressure whatever arrives


@dataclass(frozen=True)
class PipeSection:
    start: float
    end: float
    pipe: Pipe  # with its MAOP as its rating
    zone: WallZone


@dataclass(frozen=True)
class Design:
    brief: Brief
    size: Pipe
    laying: Laying
    sections: tuple[PipeSection, ...]
    pipeline: Pipeline
    assessment: Assessment

    @property
    def cost(self) -> float:
        return self.assessment.bill.present_cost


def built(draft: Draft, progress: Progress) -> Design:
    """The search's friction is tabulated, so where the full march finds less pressure, the margin grows."""
    own: Draft | None = draft
    for done in range(_ROUNDS):
        if own is None:
            break
        design = _assessed(own)
        if (short := _shortfall(design)) <= 0 and not design.assessment.breaches:
            return design
        own = with_margin(own, own.margin * 2**done + 1.5 * max(short, 0.0), progress)
    raise InfeasibleError(
        f"The design with {draft.offer.size.name} lies so close to its limits that the full march breaks one. "
        "Lower P_OUT a little, or raise P_MAX."
    )


def _sections(draft: Draft) -> list[PipeSection]:
    cells, found = draft.laying.cells, list[PipeSection]()
    for cell, (zone, head) in enumerate(zip(cells.zones, draft.to_hold)):
        ladder = draft.offer.ladder(zone)
        pipe = ladder.pipes[np.searchsorted(ladder.holds, head)]
        section = PipeSection(float(cells.marks[cell]), float(cells.marks[cell + 1]), pipe, zone)
        if found and (found[-1].pipe, found[-1].zone) == (pipe, zone):
            section = replace(section, start=found.pop().start)
        found.append(section)
    return found


def _assessed(draft: Draft) -> Design:
    brief, laying, sections = draft.offer.brief, draft.laying, _sections(draft)
    cells, boosting, length = laying.cells, brief.boosting, float(laying.cells.marks[-1])
    outlets = {
        float(cells.marks[cell]): min(
            float(brief.heads.pressure(head - cells.site_heights[cell, 0])), brief.limits.p_max
        )
        for cell, head in draft.set_points
    }
    changes = {new.start: new.pipe for old, new in zip(sections, sections[1:]) if new.pipe != old.pipe}
    costs = replace(brief.costs, ground_cost=laying.ground / length)
    duty = replace(brief.duty, p_max=brief.limits.p_max)

    def station(at: float, arriving: tuple[float, float] | None) -> Station:
        if at not in outlets:
            return Station(at, pipe=changes[at])
        own = Station(
            at, outlets[at], power=0.0 if boosting.compresses else _OVERSIZE * boosting.rate * boosting.span
        )
        if arriving is not None:
            suction, mass_flow = arriving
            lifts = outlets[at] > suction
            own = boosting.station(at, suction, outlets[at], mass_flow) if lifts else Station(at, outlets[at])
        return replace(own, pipe=changes.get(at))

    arrivals: dict[float, tuple[float, float]] = {}
    for _ in range(1 if not outlets else _SETTLINGS + 1 if boosting.fuel_per_work else 2):
        stations = tuple(station(at, arrivals.get(at)) for at in sorted({*outlets, *changes}))
        pipeline = Pipeline(
            laying.route.profile, sections[0].pipe, duty, stations, costs, brief.model, tuple(laying.valves)
        )
        assessment = pipeline.assess()
        arrivals = {
            own.station.at: (
                float(np.fmax(own.suction, brief.limits.p_min / 2)),
                np.fmin(own.mass_flow, boosting.rate),
            )
            for own in assessment.passages
        }
    return Design(brief, draft.offer.size, laying, tuple(sections), pipeline, assessment)


def _shortfall(design: Design) -> float:
    """The head by which the worst lower limit is missed."""
    brief, along = design.brief, design.assessment.along
    if np.isnan(along.pressure).any():
        return 0.01 * brief.boosting.span
    heads, limits = brief.heads.of(along.pressure), brief.limits
    too_fast = np.log(along.in_pipe.velocity / brief.fastest(along.in_pipe.density)).max()
    return float(
        max(
            brief.heads.of(limits.p_min) - heads.min() - 1e-6,
            brief.heads.of(limits.p_out) - heads[-1],
            2 * too_fast * (along.pressure / along.density).max(),
        )
    )
