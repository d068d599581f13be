import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pumps.cases import OIL, friction, northwards, write_lines, write_table
from pumps.reference import integer_program, march, random_line, random_tree

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.model.costs import CostModel
from pipeplan.core.progress import Progress
from pipeplan.core.stations.pumps import schedule
from pipeplan.core.stations.pumps.built import BuiltLine
from pipeplan.core.stations.pumps.operation import Moment, OperationProblem
from pipeplan.core.stations.pumps.periods import Period
from support.pages import Page
from support.running import RefusedError

TEMPORARY = "TEMPORARY_OUTPUT"
UNITS, INDEX = (300, 500, 700), (1.0, 1.5, 0.8)


@pytest.fixture
def operate(run, tmp_path):
    """150 km of flat 400 mm pipe, with a station every 50 km."""
    route = write_lines(tmp_path / "route.gpkg", northwards((0, 10), (150, 10)))
    stations = write_table(
        tmp_path / "built.csv", km=[0, 50, 100], units=["300; 500; 700"] * 3, cost_index=INDEX
    )

    def operate(schedule=None, **more):
        if schedule:
            more |= dict.fromkeys(("SERIES", "SETTINGS", "BATCHES"), TEMPORARY)
            more["SCHEDULE"] = write_table(tmp_path / "schedule.csv", **schedule)
        values = {"STATIONS": stations, "INNER_DIAMETER": "400", "ENERGY_PRICE": "0.1", "P_MIN": "200"}
        return run("pumpoperation", ROUTE=route, **OIL | values | more)

    return operate


def brute_force(flow, units=(UNITS,) * 3):
    """The minimum kW, weighted by cost index, over every choice of pumps and with throttling to suit."""
    sums = [{sum(c) for n in range(4) for c in itertools.combinations(own, n)} for own in units]
    drop, feasible = friction(flow, 0.4) * 50, []
    for powers in itertools.product(*sums):
        low = high = 300  # the range of suctions that can be had
        for power, floor in zip(powers, (200, 200, 300)):
            boost = 0.8 * power / flow
            high = min(high + boost, 6000) - drop if low + boost <= 6000 else -math.inf
            low = floor
            if high < low:
                break
        else:
            feasible.append(np.dot(powers, INDEX))
    return min(feasible)


def built(problem):
    sites = problem.system.sites
    units = {index: problem.pumps for index, site in enumerate(sites) if site.buildable}
    inner_diameters = [[(0.0, problem.inner_diameters[-1])] for _ in problem.system.branches]
    return OperationProblem(
        BuiltLine(problem.system, units, inner_diameters, {site: site + 1 for site in units})
    )


def test_operation_matches_an_integer_program():
    prices, solved = CostModel(0.05 / 3.6e6), 0
    for problem in [*map(random_line, range(8)), *(random_tree(seed, "both") for seed in range(4))]:
        expected = integer_program(replace(problem, pipes=problem.pipes[-1:], economics=prices))
        try:
            plan, _ = Moment(built(problem), problem.system).best(Progress())
        except InfeasibleError:
            assert expected is None
        else:
            assert plan.bill(prices).opex == pytest.approx(expected, rel=1e-6, abs=1e-3)
            march(plan)
            solved += 1
    assert solved >= 8


def test_pumps_out_of_service_stay_off(operate):
    result = operate(OUT_OF_SERVICE="1: 700; 3: 500 + 0.3 MW")
    assert result["ENERGY_COST"] == pytest.approx(876 * brute_force(0.2, ((300, 500), UNITS, (700,))))
    assert result["ENERGY_COST"] > operate()["ENERGY_COST"] == pytest.approx(876 * brute_force(0.2))
    assert [row["units"] for row in result.rows()] == ["300; 500; 700"] * 3


def test_a_flow_that_cannot_be_carried_is_told_one_that_can(operate):
    with pytest.raises(RefusedError, match="or with every pump in service") as refusal:
        operate(OUT_OF_SERVICE="2; 3")
    rate = int(re.search(r"liquid rate of (\d+)", str(refusal.value))[1])
    assert operate(OUT_OF_SERVICE="2; 3", LIQUID_RATE=str(rate))["STATION_COUNT"] == 1
    with pytest.raises(RefusedError):
        operate(OUT_OF_SERVICE="2; 3", LIQUID_RATE=str(rate + 5))


def test_the_saving_over_a_plan_and_a_plan_that_fails(operate, tmp_path):
    def plan(name, running):
        return operate(CURRENT_PLAN=write_table(tmp_path / name, km=[0, 50, 100], running=running))

    assert plan("a.csv", ["700"] * 3)["SAVING"] == pytest.approx(876 * (700 * sum(INDEX) - brute_force(0.2)))
    starved = plan("b.csv", ["700", "", ""])
    assert "SAVING" not in starved.results
    assert re.search(r"cannot be kept.*short of the minimum pressure", starved.warnings)


def test_each_period_of_a_schedule_gets_its_own_plan(operate):
    result = operate(
        {
            "hour": [0, 6, 8, 16],
            "liquid_rate (m3/s)": [0.2, 0, 0.12, ""],
            "energy_price": ["", "", 0.3, ""],
            "out": ["", "", "", "3"],
        }
    )
    costs = [0.6 * brute_force(0.2), 0, 2.4 * brute_force(0.12), 2.4 * brute_force(0.12, (UNITS, UNITS, ()))]
    assert [row["cost"] for row in result.rows("SERIES")] == pytest.approx(costs)
    assert result["ENERGY_COST"] == pytest.approx(365 * sum(costs))
    assert (len(result.rows("SETTINGS")), result.rows("BATCHES")) == (9, [])


def test_a_batch_moves_at_the_speed_of_the_flow_and_waits_in_a_shutdown(operate, tmp_path):
    table = {
        "hours": [2, 10, 5, 40],
        "liquid_rate": ["", "", 0, 17_280],
        "batch": ["", "heavy", "", ""],
        "viscosity": ["", 40, "", ""],
    }
    result = operate(table, REPORT=tmp_path / "report.html")
    km_an_hour = 0.2 / (math.pi * 0.2**2) * 3.6
    hours, km = np.array([(row["hour"], row["km"]) for row in result.rows("BATCHES")]).T
    assert km == pytest.approx(km_an_hour * (hours - 2 - np.clip(hours - 12, 0, 5)), abs=1e-6)
    assert (km[0], km[-1]) == pytest.approx((0, 150))
    series = result.rows("SERIES")
    assert series[0]["power_kw"] < series[-1]["power_kw"] == operate(LIQUID_VISCOSITY="40")["POWER"]
    assert sum(row["hours"] for row in series) == pytest.approx(57)
    assert "The head of each batch" in Page(result["REPORT"]).pictures


@pytest.mark.parametrize("seed", [1, 4, 5])
def test_limits_hold_at_any_moment_as_batches_cross_hills(seed):
    problem = random_line(seed)
    sites = tuple(replace(site, flow_add=0.0, buildable=True) for site in problem.system.sites)
    operation = built(replace(problem, system=replace(problem.system, sites=sites)))
    system, heavy = operation.line.system, Fluid.liquid(930.0, 0.03)
    period = replace(Period.steady(operation.line, 1e-8, {}), fluid=heavy)
    steps = schedule.solve(operation, [period], None, Progress()).steps
    for time in np.linspace(1, period.duration - 1, 150):
        running = next(step.running for step in steps if time <= step.start + step.duration)
        batches = ((time * 0.2 / (math.pi * 0.21**2), heavy),)
        march(Moment(operation, replace(system, batches=batches)).plan(running))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"OUT_OF_SERVICE": "7"}, "no station '7'"),
        ({"OUT_OF_SERVICE": "1: 400"}, "station 1 has no pump of 400 kW"),
        ({"INNER_DIAMETER": None}, "gives no inner diameter"),
        ({"schedule": {"hour": [5, 2], "liquid_rate": [1, 1]}}, "order of time"),
        ({"schedule": {"hour": [0, 2], "density": [850, 0.8]}}, "not a specific gravity"),
        ({"schedule": {"hour": [0, 2], "liquid_rate": [9000, 90_000]}}, "At 2 h of the schedule: No choice"),
    ],
)
def test_bad_input_is_refused(operate, values, words):
    with pytest.raises(RefusedError, match=words):
        operate(**values)


def test_what_the_schedule_gives_is_not_reported_as_assumed(operate):
    table = {"hour": [0, 12], "liquid_rate": [0, 17_280], "energy_price": [0.1, ""]}
    result = operate(table, LIQUID_RATE=None, ENERGY_PRICE=None)
    assert result["ENERGY_COST"] == pytest.approx(438 * brute_force(0.2))
    assert not re.search("LIQUID_RATE|ENERGY_PRICE", result.warnings)
