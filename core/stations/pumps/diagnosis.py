"""Why nothing is feasible: the stretch, the limit, and a value that would work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ...inputs.units import KM, KPA, KPA_DROP, KW, MM, show_kp
from ...model.pipe import Pipe
from ...progress import Progress
from . import search
from .discretised import DiscretisedBranch
from .sweep import BlockedError
from .task import PumpTask, SearchPrices, StationRules

if TYPE_CHECKING:
    from .design import PumpProblem

_FEWEST_STATIONS = SearchPrices(station=1.0)


def explain_design(problem: PumpProblem, progress: Progress) -> str:
    problem = problem.walled(problem.inner_diameters)[0]
    rules, discretised_lines = problem.rules, problem.discretised_lines()

    def task(kept: StationRules) -> PumpTask:
        # All inner diameters in one search: a line keeps one of them throughout unless the rules let it change.
        return replace(
            problem.task(discretised_lines, sorted(problem.inner_diameters)),
            weights=_FEWEST_STATIONS,
            rules=kept,
        )

    def works(**changes: float | None) -> bool:
        return failure(task(replace(rules, **changes)), progress) is None  # type: ignore[arg-type]

    unruled = task(StationRules(diameter_changes=rules.diameter_changes))
    fault = failure(unruled, progress)
    if fault is not None:
        cures = ", or ".join(_cures(problem, fault, progress))
        advice = (
            f"It would work with {cures}. More sites there may also help." if cures else "Add sites there."
        )
        return f"No design keeps the pressure limits. {describe(unruled, fault)} {advice}"
    uncounted = task(replace(rules, most_stations=None))
    fault = failure(uncounted, progress)
    if fault is None:
        fewest = search.best(uncounted, progress).stations
        return (
            f"No design has at most {rules.most_stations} pump station{'s' * (rules.most_stations != 1)}: the line "
            f"needs {fewest}. Raise MAX_STATIONS to {fewest}, or offer a wider inner diameter."
        )
    where = (
        _stretch(discretised_lines[fault.branch], fault.run)
        if isinstance(fault, BlockedError)
        else "at a junction"
    )
    longest = max(discretised.branch.length for discretised in discretised_lines)
    if works(most_stations=None, min_spacing=0.0):
        spacing = edge(lambda minimum: works(most_stations=None, min_spacing=minimum), 0.0, rules.min_spacing)
        cure = f"Lower MIN_SPACING to {KM.suggest(spacing, up=False, digits=1)}"
    elif works(most_stations=None, max_spacing=math.inf):
        spacing = edge(lambda most: works(most_stations=None, max_spacing=most), longest, rules.max_spacing)
        cure = f"Raise MAX_SPACING to {KM.suggest(spacing, up=True, digits=1)}"
    else:
        cure = "Lower MIN_SPACING and raise MAX_SPACING"
    return f"No design keeps the spacing of stations {where}. {cure}, or add sites there."


def failure(task: PumpTask, progress: Progress) -> BlockedError | search.MismatchError | None:
    try:
        search.best(task, progress)
    except (BlockedError, search.MismatchError) as fault:
        return fault
    return None


def edge(works: Callable[[float], bool], working: float, failing: float) -> float:
    """A value that works, close to where that ends."""
    for _ in range(16):
        middle = (working + failing) / 2
        working, failing = (middle, failing) if works(middle) else (working, middle)
    return working


def describe(task: PumpTask, fault: BlockedError | search.MismatchError) -> str:
    discretised = task.discretised_lines[fault.branch]
    if isinstance(fault, BlockedError):
        return describe_run(
            discretised, task.options[fault.branch][fault.option], fault.run, fault.low, fault.high
        )
    place = discretised.system.show(fault.branch, 0.0 if fault.at_start else discretised.branch.length)
    return (
        f"At the junction at {place}, that branch works {_between(*fault.own)}, the rest of the tree "
        f"{_between(*fault.others)}, and no pump or valve brings them to one pressure."
    )


def describe_run(
    discretised: DiscretisedBranch, inner_diameters: np.ndarray, run: int, low: float, high: float
) -> str:
    """Which limit a run breaks when the pressure at its start lies between `low` and `high`."""
    limits, samples = (
        discretised.system.limits,
        slice(discretised.bounds[run], discretised.bounds[run + 1] + 1),
    )
    losses = discretised.losses(inner_diameters)[samples]
    floors, ceilings = np.full(len(losses), limits.p_min), np.full(len(losses), limits.p_max)
    floors[-1], ceilings[-1] = discretised.floors[run], discretised.ceilings[run]
    needed, allowed = floors + losses - losses[0], ceilings + losses - losses[0]
    starved, burst = int(needed.argmax()), int(allowed.argmin())
    low_at, high_at = (
        discretised.system.show(discretised.index, discretised.at[samples][i]) for i in (starved, burst)
    )
    floor_name = (
        "P_MIN" if floors[starved] == limits.p_min else "P_OUT" if run == len(discretised.stops) else "p_min"
    )
    floor = f"the minimum pressure of {KPA.show(floors[starved], 0)} ({floor_name})"
    ceiling_name = "P_MAX" if ceilings[burst] == limits.p_max else "p_max"
    ceiling = f"the maximum pressure of {KPA.show(ceilings[burst], 0)} ({ceiling_name})"
    if needed[starved] > allowed[burst]:
        excess = KPA_DROP.show(needed[starved] - allowed[burst])
        fault = f"keeping {floor} at {low_at} would exceed {ceiling} at {high_at} by {excess}"
    elif high < needed[starved]:
        fault = f"the line falls {KPA_DROP.show(needed[starved] - high)} short of {floor} at {low_at}"
    elif low > allowed[burst]:
        fault = f"the line exceeds {ceiling} at {high_at} by {KPA_DROP.show(low - allowed[burst])}"
    else:
        fault = f"no choice of pumps keeps both {floor} at {low_at} and {ceiling} at {high_at}"
    return (
        f"With an inner diameter of {MM.show(inner_diameters[run])}, {_stretch(discretised, run)}, "
        f"{fault}.{_too_strong(discretised, run)}"
    )


def _too_strong(discretised: DiscretisedBranch, run: int) -> str:
    """Pumps that cannot run at all look like a lack of power, though they are the opposite."""
    stop = next((index for index in reversed(range(run)) if discretised.stops[index].pumps), None)
    if stop is None or discretised.flows[stop + 1] <= 0:
        return ""
    if not (duties := [duty for _, duty in discretised.duties(stop)]):
        return " At this flow the pumps are off their curves, or add less than the station loses."
    boost, needed = (
        min(duty.boost for duty in duties),
        min(discretised.least_suction(stop, duty) for duty in duties),
    )
    if needed > discretised.suction[stop] and needed + boost <= discretised.discharge[stop]:
        return f" For their NPSH, the pumps need a suction of {KPA.show(needed, 0)}."
    if discretised.suction[stop] + boost <= discretised.discharge[stop]:
        return ""
    return f" At this flow even the smallest pump adds {KPA_DROP.show(boost, 0)}, more than the limits allow."


def _stretch(discretised: DiscretisedBranch, run: int) -> str:
    """From the last place before a run at which a station can act, to the next."""
    acts = [index for index, stop in enumerate(discretised.stops) if stop.pumps or stop.valve]
    start = max((discretised.stop_at[index] for index in acts if index < run), default=0.0)
    end = min(
        (discretised.stop_at[index] for index in acts if index >= run), default=discretised.branch.length
    )
    if start == end:
        return f"at {discretised.system.show(discretised.index, end)}"
    return f"between {show_kp(start, 1)} and {discretised.system.show(discretised.index, end)}"


def _between(low: float, high: float) -> str:
    if high - low < 1.0:
        return f"only at {KPA.show(high, 0)}"
    return f"from {KPA.show(max(low, 0.0), 0)} to {KPA.show(high, 0)}"


def _cures(
    problem: PumpProblem, fault: BlockedError | search.MismatchError, progress: Progress
) -> Iterator[str]:
    """Single changes, each tried with the very value that is named."""
    system, limits = problem.system, problem.system.limits

    def works(changed: PumpProblem) -> bool:
        task = replace(
            changed.task(changed.discretised_lines(), changed.inner_diameters), weights=_FEWEST_STATIONS
        )
        return failure(task, progress) is None

    def with_limit(name: str) -> Callable[[Any], PumpProblem]:
        return lambda value: replace(
            problem, system=replace(system, duty=replace(system.duty, **{"p_min": limits.p_min, name: value}))
        )

    def with_diameter(inner_diameter: float) -> PumpProblem:
        return replace(
            problem,
            pipes=(*problem.pipes, Pipe(inner_diameter))
            if problem.mixes_diameters
            else (Pipe(inner_diameter),),
        )

    def with_pump(power: float) -> PumpProblem:
        proposed = tuple(own[:29] for own in problem.branch_pumps)
        return replace(problem, pumps=(*problem.pumps[:29], power), branch_pumps=proposed)

    window = limits.p_max - limits.p_min
    flow = system.branches[fault.branch].flow or max(branch.flow for branch in system.branches)
    trials = (
        (
            "an inner diameter of",
            MM,
            with_diameter,
            max(problem.inner_diameters),
            min(4 * max(problem.inner_diameters), 3.0),
        ),
        ("P_MAX at", KPA, with_limit("p_max"), limits.p_max, 4 * limits.p_max),
        ("P_IN at", KPA, with_limit("p_in"), limits.p_in, limits.p_max),
        ("P_OUT at", KPA, with_limit("p_out"), limits.p_out, limits.p_min),
        ("another pump of", KW, with_pump, 0.0, window * flow / system.efficiency),
    )
    for words, unit, changed, given, furthest in trials:
        values = [given + share * (furthest - given) for share in (0.1, 0.3, 0.6, 1.0)]
        working = next((value for value in values if value != given and works(changed(value))), None)
        if working is not None:
            closest = edge(lambda value, changed=changed: works(changed(value)), working, given)  # type: ignore[misc]
            whole = (math.ceil if furthest > given else math.floor)(unit.from_si(closest))
            if unit.to_si(whole) <= max(given, furthest) and works(changed(unit.to_si(whole))):
                yield f"{words} {whole} {unit.symbol}"
