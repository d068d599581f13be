"""The minimum-cost design: inner diameters, sites and pumps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import InfeasibleError, InputError
from ...model.costs import Bill, CostModel
from ...model.pipe import Pipe
from ...model.walls import WallRules
from ...parallel import map_on_cores
from ...progress import Progress
from ..avoid import Avoid
from . import search
from .cautions import about_standstill
from .diagnosis import explain_design
from .discretised import DiscretisedBranch, discretised
from .freedom import finer_stops, first_stops
from .plan import PumpPlan, settle, slowed
from .system import LiquidSystem, Stop
from .task import PumpTask, SearchPrices, StationRules

_FINE_TUNINGS, _FEW_PUMPS = 3, 6


@dataclass(frozen=True)
class PumpProblem:
    system: LiquidSystem
    pipes: tuple[Pipe, ...]
    pumps: tuple[float, ...]  # W; a station may hold each once
    economics: CostModel
    rules: StationRules = field(default_factory=StationRules)
    minimum_energy: bool = False
    freedom: float = 0.0  # m that a site may move either way
    avoid: Avoid | None = None  # for sites that move; those that stay are marked themselves
    branch_pumps: tuple[tuple[float, ...], ...] = ()  # more pumps, on offer on one branch each
    walls: WallRules | None = None  # if the design is to choose the walls

    def __post_init__(self) -> None:
        if not self.pipes:
            raise InputError("Give at least one pipe to choose from (INNER_DIAMETERS).")
        if not (self.pumps or self.branch_pumps) or min(self.pumps, default=1.0) <= 0:
            raise InputError("Give at least one pump (PUMPS), each of a power above zero.")

    @property
    def inner_diameters(self) -> tuple[float, ...]:
        return tuple(pipe.inner_diameter for pipe in self.pipes)

    @property
    def mixes_diameters(self) -> bool:
        return len(set(self.inner_diameters)) > 1 and (self.system.is_tree or self.rules.diameter_changes)

    def pumps_on(self, branch: int) -> tuple[float, ...]:
        return self.pumps + (self.branch_pumps[branch] if self.branch_pumps else ())

    def diameter_sets(self) -> list[tuple[float, ...]]:
        """The inner diameters of each search that is needed, the widest last."""
        inner_diameters = tuple(sorted(set(self.inner_diameters)))
        # A line of one size may have a thinner wall than one that mixes them.
        alone = not self.mixes_diameters or (self.walls is not None and not self.system.is_tree)
        return [(size,) for size in inner_diameters if alone] + [inner_diameters] * self.mixes_diameters

    def walled(self, inner_diameters: Sequence[float]) -> list[PumpProblem]:
        """The problem for each wall, thickest first. Where sizes mix, each has the wall that holds P_MAX."""
        pipes = tuple(pipe for pipe in self.pipes if pipe.inner_diameter in inner_diameters)
        if self.walls is None:
            return [self]
        system, limits = self.system, self.system.limits
        span = max(limits.p_in, limits.p_out, limits.p_min + 1.0), limits.p_max
        ladders = [self.walls.ladder(pipe, system.duty, *span, self.economics.per_metre) for pipe in pipes]
        found = []
        for laid in zip(*ladders) if len(pipes) == 1 else [tuple(ladder[0] for ladder in ladders)]:
            duty = replace(system.duty, p_max=min(limits.p_max, *(pipe.rating for pipe in laid)))
            found.append(replace(self, system=replace(system, duty=duty), pipes=laid, walls=None))
        return found

    def with_like_units(self) -> PumpProblem:
        return replace(
            self, system=replace(self.system, pumping=replace(self.system.pumping, like_only=True))
        )

    def pipe_of(self, inner_diameter: float) -> Pipe:
        return next(pipe for pipe in reversed(self.pipes) if pipe.inner_diameter == inner_diameter)

    def discretised_lines(self, stops: Sequence[Stop] | None = None) -> list[DiscretisedBranch]:
        return discretised(self.system, stops or first_stops(self), self.economics.station_price().is_linear)

    def task(
        self, discretised_lines: Sequence[DiscretisedBranch], inner_diameters: Sequence[float]
    ) -> PumpTask:
        length = sum(branch.length for branch in self.system.branches)
        watts = sum(self.pumps) + max(map(sum, self.branch_pumps), default=0.0)
        weights = SearchPrices.of(self.economics, self.pipes).for_search(watts, length, self.minimum_energy)
        return PumpTask(
            discretised_lines,
            [
                [discretised.uniform(inner_diameter) for inner_diameter in inner_diameters]
                for discretised in discretised_lines
            ],
            weights,
            self.rules,
        )


@dataclass(frozen=True)
class PumpDesign:
    plan: PumpPlan
    bill: Bill
    value: float  # what the search minimised
    gap: float
    problem: PumpProblem  # with the pipes as they are laid
    searched: tuple[float, ...]  # their inner diameters that the search had

    @classmethod
    def of(cls, found: search.FoundChoices, task: PumpTask, problem: PumpProblem) -> PumpDesign:
        plan = slowed(settle(task.discretised_lines, found.choices))
        if not plan.holds:
            raise AssertionError(f"The search returned a plan that breaks a limit: {plan.breach}")
        searched = tuple(float(option[0]) for option in task.options[0])
        bill, value = plan.bill(problem.economics, problem.pipe_of), found.value
        if plan.system.pumping.variable_speed and not problem.minimum_energy:
            value = bill.annual_cost
        return cls(plan, bill, value, found.gap, problem, searched)

    @property
    def cost(self) -> float:
        return self.bill.annual_cost

    @property
    def inner_diameter(self) -> float:
        """That of most of the line."""
        return next(iter(self.plan.metres_by_diameter()))


@dataclass(frozen=True)
class PumpDesigns:
    best: PumpDesign
    by_diameters: dict[tuple[float, ...], PumpDesign | None]  # of each search; None where nothing is feasible
    odd_saving: float | None = (
        None  # the share of the cost that unlike units in a station save, if it was sought
    )


def solve(problem: PumpProblem, progress: Progress) -> PumpDesigns:
    discretised_lines, sets = problem.discretised_lines(), problem.diameter_sets()

    def attempted(index: int) -> PumpDesign | None:
        progress.advance(index / len(sets))
        return attempt(problem, discretised_lines, sets[index], progress.quiet())

    # Only large fronts, which come of many pumps, keep the kernels busy enough to share the GIL.
    spread = map_on_cores if len(problem.pumps) > _FEW_PUMPS else map
    by_diameters = dict(zip(sets, spread(attempted, range(len(sets)))))
    feasible = [design for design in by_diameters.values() if design is not None]
    if not feasible:
        raise InfeasibleError(explain_design(problem, progress.quiet()))
    best = min(feasible, key=lambda design: design.value)
    designs = PumpDesigns(replace(best, gap=max(design.gap for design in feasible)), by_diameters)
    pumping = problem.system.pumping
    if not pumping.like_margin or all(len(set(station.running)) == 1 for station in best.plan.pumping):
        return designs
    try:
        like = solve(problem.with_like_units(), progress.quiet())
    except InfeasibleError:
        return designs
    saving = 1 - best.cost / like.best.cost if like.best.cost else 0.0
    return replace(like if saving <= pumping.like_margin else designs, odd_saving=saving)


def attempt(
    problem: PumpProblem,
    discretised_lines: Sequence[DiscretisedBranch],
    inner_diameters: Sequence[float],
    progress: Progress,
) -> PumpDesign | None:
    """The best design with these inner diameters, fine-tuned if sites may move. None if there is none."""
    if problem.walls is not None:
        designs = [
            attempt(own, own.discretised_lines(), own.inner_diameters, progress.quiet())
            for own in problem.walled(inner_diameters)
        ]
        progress.advance(1.0)
        # No steel is saved where the thinner wall would not hold the line at rest.
        feasible = [
            own
            for own in designs
            if own is not None and (own is designs[0] or not about_standstill(own.plan))
        ]
        return min(feasible, key=lambda design: design.value) if feasible else None
    try:
        task = problem.task(discretised_lines, inner_diameters)
        design = PumpDesign.of(search.best(task, progress), task, problem)
    except search.NO_PLAN:
        return None
    for tuning in range(1, _FINE_TUNINGS + 1 if problem.freedom else 0):
        task = problem.task(
            problem.discretised_lines(finer_stops(problem, design.plan, tuning)), inner_diameters
        )
        finer = PumpDesign.of(search.best(task, progress.quiet()), task, problem)
        if finer.value < design.value * (1 - 1e-10):
            design = replace(finer, gap=max(design.gap, finer.gap))
    return design
