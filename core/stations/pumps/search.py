"""The exact search over a tree: sweep each branch towards one outlet, and add the fronts at junctions."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...progress import Progress
from . import fronts
from .back_pointers import START, BackPointers
from .fronts import BACK_POINTER, COST, HIGH, LOW, NOTHING
from .network import inlets, towards_outlet
from .sweep import SLACK, BlockedError, BranchSweep, ByCount
from .task import BranchChoice, PumpTask
from .thinning import FrontThinning


@dataclass(frozen=True)
class FoundChoices:
    choices: tuple[BranchChoice, ...]  # for each branch
    value: float  # in the task's weights
    gap: float  # share by which the value may exceed the optimum; 0 unless fronts had to be thinned

    @property
    def stations(self) -> int:
        return sum(bool(pumps) for choice in self.choices for pumps in choice.running.values())


@dataclass
class MismatchError(Exception):
    """A branch shares no pressure with the others at a junction."""

    branch: int
    at_start: bool
    own: tuple[float, float]
    others: tuple[float, float]


NO_PLAN = (BlockedError, MismatchError)


def best(task: PumpTask, progress: Progress) -> FoundChoices:
    """The best plan. Raises one of NO_PLAN where there is none."""
    found = by_count(task, None, progress)[0]
    most = task.rules.most_stations
    if most is None or found.stations <= most:
        return found
    return min(by_count(task, most, progress).values(), key=lambda each: each.value)


def by_count(task: PumpTask, most: int | None, progress: Progress) -> dict[int, FoundChoices]:
    """The best plan for each number of pump stations up to `most`; or for None the best of all, under 0."""
    system = task.discretised_lines[0].system
    p_in, back_pointers, thinning = system.limits.p_in, BackPointers(), FrontThinning()
    supply = fronts.interval(-math.inf if system.choked else p_in - SLACK, p_in + SLACK)
    at_node: dict[int, ByCount] = {node: {0: supply} for node in inlets(system.branches)}
    stops, done = sum(len(discretised.stops) for discretised in task.discretised_lines), 0

    def tick() -> None:
        nonlocal done
        done += 1
        progress.advance(done / stops) if done % 64 == 0 else progress.check()

    order = towards_outlet(system.branches)
    for index, against in order:
        branch = system.branches[index]
        origin, node = (branch.end, branch.start) if against else (branch.start, branch.end)
        start = at_node.pop(origin, None) or {0: fronts.interval(-math.inf, math.inf)}
        arrived = BranchSweep(task, index, against, most, thinning).run(start, back_pointers, tick)
        met = _meet(at_node[node], arrived, most, back_pointers) if node in at_node else arrived
        if not met:
            raise MismatchError(index, against, _range(arrived), _range(at_node[node]))
        at_node[node] = met
    results = {}
    for count, front in sorted(at_node[node].items()):
        winner = front[front[:, COST].argmin()]
        choices = _choices(task, dict(order), back_pointers, int(winner[BACK_POINTER]))
        results[count] = FoundChoices(choices, float(winner[COST]), thinning.gap(float(winner[COST])))
    return results


def _meet(first: ByCount, second: ByCount, most: int | None, back_pointers: BackPointers) -> ByCount:
    met: ByCount = {}
    for count, front in first.items():
        for more, other in second.items():
            both = fronts.summed(front, other) if count + more <= (most or 0) else ()
            if len(both):
                known = met.get(count + more)
                met[count + more] = both if known is None else fronts.folded(known, both, NOTHING, math.inf)
    return {count: back_pointers.marked(front, None) for count, front in met.items()}


def _range(node: ByCount) -> tuple[float, float]:
    return min(front[0, LOW] for front in node.values()), max(front[-1, HIGH] for front in node.values())


def _choices(
    task: PumpTask, against: dict[int, bool], back_pointers: BackPointers, number: int
) -> tuple[BranchChoice, ...]:
    choices = [BranchChoice(np.zeros(len(discretised.lengths)), {}) for discretised in task.discretised_lines]
    # Read in the order in which they were made, each decision sets the inner diameter of all that is still ahead.
    for (branch, stop, option), bits in reversed(list(back_pointers.read(number))):
        ahead = (
            slice(None) if stop == START else slice(stop + 1) if against[branch] else slice(stop + 1, None)
        )
        choices[branch].inner_diameters[ahead] = task.options[branch][option][ahead]
        if stop != START:
            discretised = task.discretised_lines[branch]
            sets = [running for running, _ in discretised.duties(stop)] if bits else []
            choices[branch].running[stop] = (
                sets[bits - 1]
                if bits and not discretised.adds_up
                else tuple(power for bit, (power,) in enumerate(sets) if bits >> bit & 1)
            )
    return tuple(choices)
