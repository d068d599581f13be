"""Pumps on curves against EPANET, and designs with walls and standby against brute force."""

import ctypes
import importlib.util
import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pumps import reference
from pumps.cases import northwards, write_lines, write_table

from pipeplan.core import CostModel, Duty, InfeasibleError, Pipe, Pumping, WallRules
from pipeplan.core.progress import Progress
from pipeplan.core.stations.pumps import design
from support.running import RefusedError

G, INCH = 9.80665, 0.0254
WATER = {"LIQUID_DENSITY": "1000", "LIQUID_VISCOSITY": "1.022", "P_IN": "300", "P_MIN": "102"}
CURVES = {  # m³/d and m
    "A": [(0, 330), (20_000, 270), (34_000, 140)],
    "B": [(2000, 215), (9000, 200), (14_000, 170), (22_000, 90)],
    "C": [(1000, 240), (10_000, 205), (16_000, 150), (21_000, 80)],
}


@pytest.fixture
def route(tmp_path):
    return write_lines(tmp_path / "route.gpkg", northwards((0, 0), (40, 120), (80, 60)))


@pytest.fixture
def curves(tmp_path):
    rows = [(name, flow, head, "75%", 2 + flow / 5000) for name, own in CURVES.items() for flow, head in own]
    return write_table(
        tmp_path / "curves.csv", **dict(zip(("pump", "flow", "head", "efficiency", "npshr"), zip(*rows)))
    )


def epanet(folder, rate):
    """The heads in m at the nodes of the same line, with `rate` in m³/d drawn at its end."""
    rated_head = 0.8 * 400e3 / (1000 * G * 20_000 / 86_400)
    points = [
        (name, *point) for name, own in {**CURVES, "D": [(20_000, rated_head)]}.items() for point in own
    ]
    (folder / "line.inp").write_text(
        f"[RESERVOIRS]\nR {(300e3 - 101_325) / 1000 / G}\n"
        f"[JUNCTIONS]\nBETWEEN 0\nD1 0\nS2 120\nD2 120\nEND 60 {rate}\n"
        "[PIPES]\nP1 D1 S2 40000.18 450 0.045\nP2 D2 END 40000.05 450 0.045\n"
        "[PUMPS]\nA R BETWEEN HEAD A\nD BETWEEN D1 HEAD D\nB S2 D2 HEAD B\nC S2 D2 HEAD C\n[CURVES]\n"
        + "".join(f"{name} {flow} {head}\n" for name, flow, head in points)
        + "[OPTIONS]\nUNITS CMD\nHEADLOSS D-W\nACCURACY 1e-7\n[END]\n"
    )
    wntr = Path(importlib.util.find_spec("wntr").origin).parent
    library, heads = ctypes.CDLL(str(wntr / "epanet/libepanet/linux-x64/libepanet22.so")), {}
    assert library.ENopen(bytes(folder / "line.inp"), bytes(folder / "line.rpt"), b"") == 0
    assert library.ENopenH() == library.ENinitH(0) == library.ENrunH(ctypes.byref(ctypes.c_long())) == 0
    for node in ("D1", "S2", "D2", "END"):
        index, head = ctypes.c_int(), ctypes.c_float()
        library.ENgetnodeindex(node.encode(), ctypes.byref(index))
        library.ENgetnodevalue(index, 11, ctypes.byref(head))
        heads[node] = head.value
    library.ENcloseH()
    library.ENclose()
    return heads


@pytest.mark.skipif(importlib.util.find_spec("wntr") is None, reason="needs WNTR's EPANET")
@pytest.mark.parametrize("rate", [15_000, 21_000, 25_000])
def test_a_line_on_curves_agrees_with_epanet(run, route, curves, tmp_path, rate):
    heads = epanet(tmp_path, rate)
    kpa = {node: head * G + 101.325 for node, head in heads.items()}
    columns = {
        "km": [0, 40.00018],
        "units": ["A; 400", "B; C"],
        "rated_flow": [20_000, ""],
        "arrangement": ["series", "parallel"],
    }
    stations = write_table(tmp_path / "stations.csv", **columns)
    # To deliver nearly this, it must run every pump, or at the second station both of the parallel ones.
    result = run(
        "pumpoperation",
        ROUTE=route,
        STATIONS=stations,
        PUMP_CURVES=curves,
        INNER_DIAMETER="450",
        LIQUID_RATE=str(rate),
        P_OUT=repr(kpa["END"] * 0.99),
        PROFILE="TEMPORARY_OUTPUT",
        **WATER,
    )
    first, second = result.rows()
    ours = [first["pd_kpa"], second["ps_kpa"], second["pd_kpa"], result.rows("PROFILE")[-1]["p_kpa"]]
    rises = [np.diff([300, *each]) for each in (ours, kpa.values())]  # through each station and each pipe
    assert rises[0] == pytest.approx(rises[1], rel=0.01)


@pytest.fixture
def one_pump(run, tmp_path):
    route = write_lines(tmp_path / "short.gpkg", northwards((0, 10), (1, 10)))
    stations = write_table(tmp_path / "one.csv", **{"km": [0], "units": [1500], "rated_flow (m3/h)": [1400]})
    values = {**WATER, "INNER_DIAMETER": "900", "LIQUID_RATE": "700 m3/h", "P_OUT": "2500"}
    return lambda **more: run("pumpoperation", ROUTE=route, STATIONS=stations, **values | more)


def test_at_half_its_rated_flow_a_pump_adds_a_quarter_more(one_pump):
    result = one_pump()
    (row,) = result.rows()
    assert row["pd_kpa"] - row["ps_kpa"] == pytest.approx(3857, abs=0.5)
    assert row["power_kw"] == pytest.approx(3857.14 * 700 / 3600 / 0.8, rel=1e-5)
    assert "50% of its rated" in result.warnings


def test_variable_speed_follows_the_affinity_laws(one_pump):
    (row,) = one_pump(VARIABLE_SPEED="true", STATION_LOSS="100").rows()
    rated = 0.8 * 1500 / (1400 / 3600)
    assert row["pd_kpa"] == pytest.approx(2500, abs=2)
    assert row["speed_pct"] / 100 == pytest.approx(math.sqrt((3 * 2301 / rated + 0.25) / 4), rel=1e-3)


def test_pumps_need_their_npsh_above_the_vapour_pressure(one_pump):
    assert one_pump(VAPOUR_PRESSURE="90", NPSHR="21").rows()[0]["running"] == "1500"
    with pytest.raises(RefusedError, match="NPSH, the pumps need a suction of 306 kPa"):
        one_pump(VAPOUR_PRESSURE="90", NPSHR="22")


def test_a_design_on_curves_runs_as_designed(run, route, curves, tmp_path):
    given = {
        **WATER,
        "LIQUID_RATE": "28000",
        "INNER_DIAMETERS": "450",
        "SITE_SPACING": "10",
        "ARRANGEMENT": 1,
    }
    made = run("pumpdesign", ROUTE=route, PUMP_CURVES=curves, PUMPS="", OUTPUT=tmp_path / "s.gpkg", **given)
    assert all(
        len(set(row["running"].split("; "))) == 1 and row["arranged"] == "parallel" for row in made.rows()
    )
    operated = run("pumpoperation", ROUTE=route, STATIONS=made["OUTPUT"], PUMP_CURVES=curves)
    assert operated["ANNUAL_COST"] == pytest.approx(made["ANNUAL_COST"], rel=1e-6)
    with pytest.raises(RefusedError, match="nor a pump of PUMP_CURVES"):
        run("pumpoperation", ROUTE=route, STATIONS=made["OUTPUT"])


def brute_force(problem, loss):
    """The minimum yearly cost at Knoope's prices, over every size, wall of X52, and choice of pumps at each site."""
    system, book, best = problem.system, problem.economics, math.inf
    (branch,), limits = system.branches, system.limits
    at = np.union1d(branch.line.chainage, [site.at for site in system.sites])
    rise = np.diff(np.interp(at, branch.line.chainage, branch.line.z)) * 850 * G
    choices = [
        own for count in range(len(problem.pumps) + 1) for own in itertools.combinations(problem.pumps, count)
    ]
    for inches, wall in itertools.product(
        (14, 16),
        np.array(
            [0.141, 0.156, 0.172, 0.188, 0.203, 0.219, 0.25, 0.281, 0.312, 0.344, 0.375, 0.406, 0.438, 0.469]
        ),
    ):
        rating = 2 * 52_000 * 6894.757293 * problem.walls.design_factors[0] * wall / inches + 101_325
        if wall < inches / 100:
            continue
        pipe, most = Pipe(inches * INCH, wall * INCH), min(rating, limits.p_max)
        drops = np.cumsum(
            [0, *(reference.gradient(0.2, pipe.inner_diameter, reference.OIL, 0.045e-3) * np.diff(at) + rise)]
        )
        edges = [*np.searchsorted(at, [site.at for site in system.sites]), len(at) - 1]
        states = [
            (limits.p_in, limits.p_in, book.per_metre(pipe) * branch.length * (0.1 / (1 - 1.1**-50) + 0.015))
        ]
        for site, first, last in zip(system.sites, edges, edges[1:]):
            lost, following = drops[first : last + 1] - drops[first], []
            for (low, high, cost), pumps in itertools.product(states, choices):
                boost = (0.8 * sum(pumps) / 0.2 - loss) * bool(pumps)
                leaving = min(high + boost, most + lost.min())  # a valve is free
                if low + boost <= most + 1e-6 and leaving - lost.max() >= limits.p_min:
                    units = [*pumps, max(pumps)] if pumps else []
                    capex = (
                        74_300 * sum((power / 1e3) ** 0.58 for power in units) * max(len(units), 1) ** -0.1
                    )
                    energy = sum(pumps) * 8760 * 1e-4 * site.cost_index
                    following.append(
                        (
                            limits.p_min + lost.max() - lost[-1],
                            leaving - lost[-1],
                            cost + capex * (0.1 / (1 - 1.1**-25) + 0.04) + energy,
                        )
                    )
            states = following
        best = min([best, *(cost for _, high, cost in states if high >= limits.p_out)])
    return best


def with_walls(seed, **pumping):
    problem = reference.random_line(seed, 4)
    branch = replace(
        problem.system.branches[0], line=reference.profile(problem.system.branches[0].line.z / 5, 6000)
    )
    sites = tuple(
        replace(site, at=site.at * 0.75, p_min=None, p_max=None, flow_add=0.0, buildable=True)
        for site in problem.system.sites
    )
    duty = Duty(reference.OIL, None, 6e5, 3e5, 1.5e5, 8e6)
    return replace(
        problem,
        system=replace(
            problem.system, branches=(branch,), sites=sites, duty=duty, pumping=Pumping(**pumping)
        ),
        pipes=(Pipe.named("NPS 14"), Pipe.named("NPS 16")),
        economics=CostModel.read("europe", {"reducing_station": 0}),
        walls=WallRules("X52", (0.4 + 0.04 * seed,)),
    )


def test_designs_with_walls_and_standby_match_brute_force():
    walls = set()
    for seed in range(0, 8, 2):
        problem = with_walls(seed, standby=1, loss=8e4)
        try:
            best = design.solve(problem, Progress()).best
            walls.add(best.problem.pipes[0].wall)
        except InfeasibleError:
            best = None
        assert (best.cost if best else math.inf) == pytest.approx(brute_force(problem, 8e4), rel=1e-6)
    assert len(walls) > 1


def test_like_units_win_within_their_margin():
    mixed = next(
        (seed, best)
        for seed in range(20)
        for best in [design.solve(replace(with_walls(seed), pumps=(2e5, 2e5, 5e5, 5e5)), Progress()).best]
        if any(len(set(station.running)) > 1 for station in best.plan.pumping)
    )
    for margin, is_like in ((0.5, True), (1e-9, False)):
        designs = design.solve(
            replace(with_walls(mixed[0], like_margin=margin), pumps=(2e5, 2e5, 5e5, 5e5)), Progress()
        )
        assert all(len(set(station.running)) == 1 for station in designs.best.plan.pumping) == is_like
        assert designs.best.cost * (1 - designs.odd_saving * is_like) == pytest.approx(mixed[1].cost)
