"""What surrounds the best design: the runners-up, and how its cost answers to the inputs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from ...progress import Progress
from . import search
from .design import PumpDesign, PumpDesigns, PumpProblem, attempt
from .network import inflow, with_inflow

CHANGE = 0.1  # of each input, either way
_MORE_STATIONS = 3  # than the best design has
_FEW_STOPS = 20  # up to which every number of stations is tried


@dataclass(frozen=True)
class CostSensitivity:
    input: str
    change: float  # as a share of the input
    cost: float | None  # None where no design is feasible
    coefficient: float | None


def by_diameter(
    problem: PumpProblem, designs: PumpDesigns, progress: Progress
) -> dict[float, PumpDesign | None]:
    """The best design with each inner diameter throughout."""
    discretised_lines, inner_diameters, found = (
        problem.discretised_lines(),
        sorted(set(problem.inner_diameters)),
        {},
    )
    for index, inner_diameter in enumerate(inner_diameters):
        progress.advance(index / len(inner_diameters))
        known = (inner_diameter,) in designs.by_diameters
        found[inner_diameter] = (
            designs.by_diameters[inner_diameter,]
            if known
            else attempt(problem, discretised_lines, (inner_diameter,), progress.quiet())
        )
    return found


def by_station_count(problem: PumpProblem, designs: PumpDesigns, progress: Progress) -> dict[int, PumpDesign]:
    """The best design for each number of pump stations, from the fewest to some more than the best has."""
    discretised_lines = problem.discretised_lines()
    most = len(designs.best.plan.pumping) + _MORE_STATIONS
    if sum(len(discretised.stops) for discretised in discretised_lines) <= _FEW_STOPS:
        most = _FEW_STOPS
    if problem.rules.most_stations is not None:
        most = min(most, problem.rules.most_stations)
    candidates = [design for design in designs.by_diameters.values() if design is not None]
    for index, design in enumerate(known := list(candidates)):
        own, part = design.problem, progress.part(index / len(known), (index + 1) / len(known))
        task = own.task(
            discretised_lines if problem.walls is None else own.discretised_lines(), design.searched
        )
        try:
            candidates += [
                PumpDesign.of(each, task, own) for each in search.by_count(task, most, part).values()
            ]
        except search.NO_PLAN:
            continue
    best: dict[int, PumpDesign] = {}
    for design in sorted(candidates, key=lambda design: design.value):
        best.setdefault(len(design.plan.pumping), design)
    return {count: best[count] for count in sorted(best) if count <= most}


def sensitivities(problem: PumpProblem, base: PumpDesign, progress: Progress) -> list[CostSensitivity]:
    """s = (Δc / c) / (Δu / u), where c is the cost of the best design made anew (Bolkan 1991, Eq. 6.1)."""
    rows = []
    trials = [(name, vary, change) for name, vary in _INPUTS.items() for change in (-CHANGE, CHANGE)]
    for index, (name, vary, change) in enumerate(trials):
        progress.advance(index / len(trials))
        varied = vary(problem, 1 + change)
        discretised_lines = varied.discretised_lines()
        designs = [
            attempt(varied, discretised_lines, inner_diameters, progress.quiet())
            for inner_diameters in varied.diameter_sets()
        ]
        best = min(filter(None, designs), key=lambda design: design.value, default=None)
        cost = best.cost if best else None
        coefficient = (cost / base.cost - 1) / change if cost is not None and base.cost else None
        rows.append(CostSensitivity(name, change, cost, coefficient))
    return rows


def _flow(problem: PumpProblem, factor: float) -> PumpProblem:
    system = problem.system
    sites = tuple(replace(site, flow_add=site.flow_add * factor) for site in system.sites)
    branches = with_inflow(system.branches, inflow(system.branches) * factor)
    return replace(problem, system=replace(system, branches=branches, sites=sites))


def _price(name: str) -> Callable[[PumpProblem, float], PumpProblem]:
    return lambda problem, factor: replace(problem, economics=problem.economics.scaled(name, factor))


def _pressures(problem: PumpProblem, lower: float, upper: float) -> PumpProblem:
    """The inlet and delivery pressures stay as given, so a limit that they must meet stops at them."""
    system, limits = problem.system, problem.system.limits

    def scaled(p_min: float | None, p_max: float | None, at_inlet: bool) -> dict[str, float | None]:
        low, high = p_min and p_min * lower, p_max and p_max * upper
        if at_inlet:
            low, high = low and min(low, limits.p_in), high and max(high, limits.p_in)
        crossed = low is not None and high is not None and low >= high
        return {"p_min": p_min, "p_max": p_max} if crossed else {"p_min": low, "p_max": high}

    line = scaled(limits.p_min, limits.p_max, True)
    line["p_max"] = max(line["p_max"] or 0.0, limits.p_out)
    sites = tuple(replace(site, **scaled(site.p_min, site.p_max, site.at == 0)) for site in system.sites)  # type: ignore
    return replace(problem, system=replace(system, sites=sites, duty=replace(system.duty, **line)))  # type: ignore


_INPUTS: dict[str, Callable[[PumpProblem, float], PumpProblem]] = {
    "Flow": _flow,
    "Price of energy": _price("energy_price"),
    "Cost of power": _price("power_cost"),
    "Cost of a station": _price("station_cost"),
    "Cost of the line": _price("line_cost"),
    "Lower pressure limits": lambda problem, factor: _pressures(problem, factor, 1.0),
    "Upper pressure limits": lambda problem, factor: _pressures(problem, 1.0, factor),
}
