"""Why nothing in the catalogue carries a duty along a line, and what would."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Callable

import numpy as np

from ..fluids.lookup import HIGHEST_PRESSURE
from ..inputs.units import GRAVITY, KG_PER_S, KM, KPA, M3_PER_DAY, M_PER_S, SM3_PER_DAY, show_kp
from ..model.pipe import Pipe, usual_pipes
from ..model.walls import any_wall
from ..progress import Progress
from .brief import Brief
from .offers import offer_of
from .on_line import Candidate
from .sweep import Stall, Swept

_HALVINGS, _FEW_SITES = 7, 20
_IN_HAND = 0.02  # of a suggested value, as the next run may find another line


def refusal(line: Candidate, progress: Progress) -> str:
    """One sentence."""
    brief, size = line.brief, line.brief.sizes[-1]

    def swept(other: Brief, size: Pipe = size) -> Swept:
        trials = (
            line.under(other).sweep(offer_of(other, size, grade), progress) for grade in other.grades[::-1]
        )
        first = next(trials)
        return first if first.cost < math.inf else next((own for own in trials if own.cost < math.inf), first)

    stall = swept(brief).stall or Stall("P_MIN", 0.0)
    cures = _cures(brief, stall, line.laying(size).route.length, lambda *given: swept(*given).cost < math.inf)
    cure = next(cures, None)
    where = "" if line.is_given else " along the cheapest route"
    who = f"{size.name} cannot carry" if len(brief.sizes) == 1 else f"Not even {size.name} can carry"
    return (
        f"{who} the {brief.duty.fluid.title}{where}: at {show_kp(_place(line, size, stall))} {_broken(brief, stall)}"
        + (f", but it would work with {cure}." if cure else ", so check the pressures and their units.")
    )


def _place(line: Candidate, size: Pipe, stall: Stall) -> float:
    """The worst one in the cell at whose start the search stalled."""
    laying = line.laying(size)
    kp, marks = laying.route.profile.chainage, laying.cells.marks
    end = marks[min(np.searchsorted(marks, stall.at, "right"), len(marks) - 1)]
    places = np.array([stall.at, *kp[(kp > stall.at) & (kp < end)], end])
    heights = GRAVITY * np.interp(places, kp, laying.route.profile.z)
    if stall.rule == "P_MAX":
        return float(places[heights.argmin()])
    if offer_of(line.brief, size).least_price == math.inf:  # at no pressure is the flow slow enough
        return stall.at
    return float(places[(heights + offer_of(line.brief, size).least_loss * places).argmax()])


def _broken(brief: Brief, stall: Stall) -> str:
    limits, fastest = brief.limits, brief.sizing.most_velocity
    if stall.rule == "P_MAX":
        return f"the shut-in pressure passes the MAOP of every wall up to P_MAX ({KPA.show(limits.p_max, 0)})"
    if stall.rule == "MAX_VELOCITY":
        own = (
            f"MAX_VELOCITY ({M_PER_S.show(fastest)})"
            if fastest < math.inf
            else "its usual limit (MAX_VELOCITY)"
        )
        return f"the velocity passes {own}"
    if stall.rule == "P_OUT":
        return f"it arrives below P_OUT ({KPA.show(limits.p_out, 0)})"
    return f"the pressure falls below the minimum (P_MIN, {KPA.show(limits.p_min, 0)}) before a station can raise it"


def _cures(brief: Brief, stall: Stall, length: float, works: Callable[..., bool]) -> Iterator[str]:
    duty, widest = brief.duty, brief.sizes[-1]
    wider = [
        any_wall(own)
        for own in usual_pipes(widest, gas=True)
        if own.outside_diameter > widest.outside_diameter + 1e-3
    ]
    if wider and works(brief, wider[-1]):
        yield f"{next(size for size in wider if works(brief, size)).name} among the SIZES"

    def with_duty(**changes: float) -> bool:
        return works(replace(brief, duty=replace(duty, **changes)))  # type: ignore[arg-type]

    def at_most() -> Iterator[str]:
        rate = duty.rate or 0.0
        if found := _edge(lambda own: with_duty(rate=own), rate, rate * 1e-3):
            unit = M3_PER_DAY if duty.fluid.density else SM3_PER_DAY if duty.fluid.gravity else KG_PER_S
            value = found * (1 - _IN_HAND) / (1.0 if unit is KG_PER_S else duty.volume_density)
            decade = 10.0 ** math.floor(math.log10(unit.from_si(value)) - 2)
            value = unit.to_si(math.floor(unit.from_si(value) / decade) * decade * (1 + 1e-12))
            yield f"a RATE of {unit.suggest(value, up=False, digits=0 if decade >= 1 else 2)}"

    def closer() -> Iterator[str]:
        for spacing in (brief.spacing / 5, min(brief.spacing / 5, length / 100)):
            if works(replace(brief, spacing=spacing)):
                yield f"a SITE_SPACING of {KM.from_si(spacing):.4g} km"

    def with_ratio(ratio: float) -> bool:
        return works(replace(brief, sizing=replace(brief.sizing, most_ratio=ratio)))

    if length < _FEW_SITES * brief.spacing:
        yield from closer()
    if stall.rule == "MAX_VELOCITY":
        yield from at_most()
    p_max = duty.limits.p_max
    if found := _edge(lambda own: with_duty(p_max=own), p_max, max(0.85 * HIGHEST_PRESSURE, p_max)):
        yield f"a P_MAX of {KPA.suggest(found * (1 + _IN_HAND), up=True)}"
    yield from at_most()
    if brief.sizing.most_ratio < 10 and (found := _edge(with_ratio, brief.sizing.most_ratio, 10.0)):
        yield f"a MAX_RATIO of {math.ceil(10 * found * (1 + _IN_HAND)) / 10:g}"
    yield from closer()


def _edge(works: Callable[[float], bool], failing: float, working: float) -> float | None:
    """The value nearest to the failing one that was seen to work."""
    if not works(working):
        return None
    for _ in range(_HALVINGS):
        middle = math.sqrt(failing * working)
        failing, working = (failing, middle) if works(middle) else (middle, working)
    return working
