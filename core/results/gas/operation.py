"""How built compressor stations run, beside the user's own plan."""

from __future__ import annotations

from collections.abc import Mapping

from ...errors import present
from ...inputs import units
from ...progress import Progress
from ...stations.compressors.discretised import DiscretisedLine
from ...stations.compressors.machines import DesignPoint
from ...stations.compressors.operation import duties_of
from ...stations.compressors.problem import CompressorPlan, CompressorProblem
from ...stations.compressors.search import FoundPlan
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..totals import add_totals
from .fields import DUTIES
from .stations import compressor_outcome, point_record


def compressor_operation_outcome(
    problem: CompressorProblem, found: FoundPlan, points: Mapping[int, DesignPoint], progress: Progress
) -> Outcome:
    """`points` are those of the units that the stations' own rows describe."""
    listed = {
        index: point_record(points[index]) if index in points else {}
        for index in range(len(problem.stations))
    }
    for index, setting in enumerate(found.plan.settings):
        if setting.station.fleet and setting.configuration is not None:
            listed[index]["running"] = len(setting.station.fleet.running(setting.configuration))
    outcome = compressor_outcome(problem, found, listed, progress)
    outcome.layers["DUTIES"] = _duties(DiscretisedLine(problem), found.plan)
    outcome.headline(
        {"ANNUAL_COST": Figure("Energy cost a year", outcome.pipelines[0].bill.energy, digits=0)}
    )
    add_totals(outcome, outcome.pipelines[0].bill, leading=False)
    outcome.costs = {setting.station.title: setting.cost for setting in found.plan.running}
    return outcome


def add_own_plan(outcome: Outcome, best: CompressorPlan, own: CompressorPlan) -> None:
    saving = 1 - best.cost / own.cost if own.cost else 0.0
    outcome.numbers.update(PLAN_COST=own.cost, SAVING=own.cost - best.cost, SAVING_PCT=saving)
    outcome.summary[1:1] = [
        Figure("Your plan's energy cost a year", own.cost, digits=0),
        Figure("Saving a year", own.cost - best.cost, digits=0),
        Figure("Saving on your plan", saving, units.PERCENT, 2),
    ]
    names = [setting.station.name or units.KM.show(setting.station.at) for setting in best.settings]
    series = [
        Series(label, names, [setting.cost for setting in plan.settings], "bars")
        for label, plan in (("Best plan", best), ("Your plan", own))
    ]
    outcome.charts.append(Chart("Cost by station", Axis("Station"), Axis("Energy cost a year"), series))


def _duties(discretised: DiscretisedLine, plan: CompressorPlan) -> Rows:
    records = []
    for setting in plan.running:
        station, fleet = setting.station, present(setting.station.fleet)
        stages = fleet.configurations[present(setting.configuration)]
        running = [
            (number, fleet.machines[unit]) for number, stage in enumerate(stages, start=1) for unit in stage
        ]
        for (stage, machine), (flow, head, speed, *rest) in zip(running, duties_of(discretised, setting)):
            cells = (
                station.name,
                station.at,
                machine.name,
                stage,
                flow,
                head,
                speed / machine.speeds[1],
                *rest,
            )
            records.append({field.name: cell for field, cell in zip(DUTIES.fields, cells)})
    return Rows.from_records(records)
