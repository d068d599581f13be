"""The least-cost design: bores, sites and pumps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import InfeasibleError, InputError
from ...progress import Progress
from ..avoid import Avoid
from ..money import Money
from . import search
from .course import Course, courses_of
from .diagnosis import explain_design
from .freedom import finer_stops, first_stops
from .plan import Plan, settle, yearly_costs
from .system import System
from .task import Rules, Task, Weights

_FINE_TUNINGS = 3


@dataclass(frozen=True)
class DesignProblem:
    system: System
    bores: tuple[float, ...]
    pumps: tuple[float, ...]  # W; a station may hold each once
    money: Money
    rules: Rules = field(default_factory=Rules)
    least_energy: bool = False
    freedom: float = 0.0  # m that a site may move either way
    avoid: Avoid | None = None  # for sites that move; those that stay are marked themselves
    branch_pumps: tuple[tuple[float, ...], ...] = ()  # more pumps, on offer on one branch each

    def __post_init__(self) -> None:
        if not self.bores or min(self.bores) <= 0:
            raise InputError("Give at least one bore (INNER_DIAMETERS), each above zero.")
        if not (self.pumps or self.branch_pumps) or min(self.pumps, default=1.0) <= 0:
            raise InputError("Give at least one pump (PUMPS), each of a power above zero.")

    @property
    def mixes_bores(self) -> bool:
        return len(set(self.bores)) > 1 and (self.system.is_tree or self.rules.bore_changes)

    def pumps_on(self, branch: int) -> tuple[float, ...]:
        return self.pumps + (self.branch_pumps[branch] if self.branch_pumps else ())

    def bore_sets(self) -> list[tuple[float, ...]]:
        """The bores of each search that is needed, the widest last."""
        bores = tuple(sorted(set(self.bores)))
        return [bores] if self.mixes_bores else [(bore,) for bore in bores]

    def courses(self) -> list[Course]:
        return courses_of(self.system, first_stops(self))

    def task(self, courses: Sequence[Course], bores: Sequence[float]) -> Task:
        length = sum(branch.length for branch in self.system.branches)
        watts = sum(self.pumps) + max(map(sum, self.branch_pumps), default=0.0)
        weights = Weights.of(self.money).for_search(watts, length * max(self.bores), self.least_energy)
        return Task(
            courses, [[course.uniform(bore) for bore in bores] for course in courses], weights, self.rules
        )


@dataclass(frozen=True)
class Design:
    plan: Plan
    costs: dict[str, float]  # yearly, by item
    value: float  # what the search minimised
    gap: float

    @classmethod
    def of(cls, found: search.Found, courses: Sequence[Course], money: Money) -> Design:
        plan = settle(courses, found.choices)
        if not plan.holds:
            raise AssertionError(f"The search returned a plan that breaks a limit: {plan.breach}")
        installed = [station.running for station in plan.stations]
        costs = yearly_costs(plan.energy_cost(money), installed, plan.bore_metres, money)
        return cls(plan, costs, found.value, found.gap)

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def bore(self) -> float:
        """That of most of the line."""
        return next(iter(self.plan.metres_by_bore()))


@dataclass(frozen=True)
class Designs:
    best: Design
    by_bores: dict[tuple[float, ...], Design | None]  # of each search; None where nothing is feasible


def solve(problem: DesignProblem, progress: Progress) -> Designs:
    courses, sets = problem.courses(), problem.bore_sets()
    by_bores = {
        bores: attempt(problem, courses, bores, progress.part(index / len(sets), (index + 1) / len(sets)))
        for index, bores in enumerate(sets)
    }
    feasible = [design for design in by_bores.values() if design is not None]
    if not feasible:
        raise InfeasibleError(explain_design(problem, progress.quiet()))
    best = min(feasible, key=lambda design: design.value)
    return Designs(replace(best, gap=max(design.gap for design in feasible)), by_bores)


def attempt(
    problem: DesignProblem, courses: Sequence[Course], bores: Sequence[float], progress: Progress
) -> Design | None:
    """The best design with these bores, fine-tuned if sites may move. None if there is none."""
    try:
        design = Design.of(search.best(problem.task(courses, bores), progress), courses, problem.money)
    except search.NO_PLAN:
        return None
    for tuning in range(1, _FINE_TUNINGS + 1 if problem.freedom else 0):
        courses = courses_of(problem.system, finer_stops(problem, design.plan, tuning))
        found = search.best(problem.task(courses, bores), progress.quiet())
        if found.value < design.value * (1 - 1e-10):
            design = replace(Design.of(found, courses, problem.money), gap=max(design.gap, found.gap))
    return design
