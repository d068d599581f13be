"""Which pumps of a built line to run, at one moment."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ...errors import InfeasibleError, InputError
from ...inputs.units import KPA_DROP, M3_PER_DAY
from ...progress import Progress
from . import search
from .built import BuiltLine, without
from .diagnosis import describe, describe_run, edge, failure
from .network import inflow, with_inflow
from .plan import PumpPlan, settle, slowed
from .system import LiquidSystem, Pumps
from .task import BranchChoice, PumpTask, SearchPrices

# One price of energy scales every plan's cost alike, so the search does without it.
_MINIMUM_COST, _MINIMUM_ENERGY = SearchPrices(energy=1.0, power=1e-7), SearchPrices(energy=1e-7, power=1.0)
_OTHER_FLOWS = (0.95, 1.05, 0.9, 1.1, 0.8, 1.25, 0.7, 0.6, 1.5, 0.5, 0.4, 2.0, 0.3, 0.2, 0.1)


@dataclass(frozen=True)
class OperationProblem:
    line: BuiltLine
    out: Pumps = field(default_factory=dict)  # of service
    minimum_energy: bool = False


class Moment:
    """The line under one set of conditions."""

    def __init__(self, problem: OperationProblem, system: LiquidSystem) -> None:
        self.problem, self.system = problem, system
        self.discretised_lines = problem.line.discretised_lines(system, problem.out)
        self.inner_diameters = [
            problem.line.run_diameters(discretised) for discretised in self.discretised_lines
        ]
        weights = _MINIMUM_ENERGY if problem.minimum_energy else _MINIMUM_COST
        self.task = PumpTask(
            self.discretised_lines, [[inner_diameters] for inner_diameters in self.inner_diameters], weights
        )

    def best(self, progress: Progress) -> tuple[PumpPlan, float]:
        """The best plan, and the share by which it may miss the optimum."""
        try:
            found = search.best(self.task, progress)
        except search.NO_PLAN as fault:
            message = (
                f"No choice of pumps keeps the limits. {describe(self.task, fault)} {self._cure(progress)}"
            )
            raise InfeasibleError(message) from None
        running = {
            discretised.stops[stop].site: pumps
            for discretised, choice in zip(self.discretised_lines, found.choices)
            for stop, pumps in choice.running.items()
        }
        return slowed(self.plan(running)), found.gap

    def plan(self, running: Pumps) -> PumpPlan:
        """With these pumps running, and every station free to throttle."""
        choices = [
            BranchChoice(
                inner_diameters,
                {index: running.get(s.site, ()) for index, s in enumerate(discretised.stops) if s.valve},
            )
            for discretised, inner_diameters in zip(self.discretised_lines, self.inner_diameters)
        ]
        return settle(self.discretised_lines, choices)

    def objection(self, running: Pumps) -> str | None:
        """Why these pumps cannot be run, if they cannot."""
        line = self.problem.line
        for site, pumps in running.items():
            if without(pumps, without(line.units[site], self.problem.out.get(site, ()))):
                return f"It runs a pump of station {line.numbers[site]} that is out of service."
        plan = self.plan(running)
        if plan.holds:
            return None
        shortfall, branch, run = plan.breach
        if shortfall == float("inf"):
            return "At this flow, it runs a pump off its curve."
        start, discretised, inner_diameters = (
            plan.starts[branch][run],
            self.discretised_lines[branch],
            self.inner_diameters[branch],
        )
        if start < discretised.runs(inner_diameters).minimum[run]:
            return describe_run(discretised, inner_diameters, run, start, start)
        if (
            run < len(discretised.stops)
            and discretised.stops[run].site in running
            and self.system.pumping.npshr
        ):
            return f"Station {line.numbers[discretised.stops[run].site]} lacks {KPA_DROP.show(shortfall)} of suction."
        return f"The inlet pressure is {KPA_DROP.show(shortfall)} too high for the first pumps or the pipe."

    def _cure(self, progress: Progress) -> str:
        def works(problem: OperationProblem, system: LiquidSystem) -> bool:
            try:
                return failure(Moment(problem, system).task, progress) is None
            except InputError:  # an offtake would take more than flows
                return False

        def carries(rate: float) -> bool:
            return works(self.problem, replace(self.system, branches=with_inflow(self.system.branches, rate)))

        cures, rate = [], inflow(self.system.branches)
        working = next((rate * share for share in _OTHER_FLOWS if carries(rate * share)), None)
        if working is not None:
            digits = 0 if M3_PER_DAY.from_si(working) > 100 else 2
            nearest = M3_PER_DAY.suggest(edge(carries, working, rate), up=working > rate, digits=digits)
            cures.append(f"at a liquid rate of {nearest}")
        if any(self.problem.out.values()) and works(replace(self.problem, out={}), self.system):
            cures.append("with every pump in service")
        return (
            f"It would work {', or '.join(cures)}."
            if cures
            else "Check the pressures, the inner diameter and the pumps."
        )


def running_in(plan: PumpPlan) -> Pumps:
    return {station.site: station.running for station in plan.pumping}
