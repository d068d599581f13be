"""Times pump station design: the thesis's case, and long hilly lines with a site every kilometre."""

import time
from dataclasses import replace

import numpy as np

from pipeplan.core.progress import Progress
from pipeplan.core.stations.pumps.design import PumpProblem, solve
from pipeplan.core.stations.pumps.network import Branch
from pipeplan.core.stations.pumps.sizing import likely_pumps
from pipeplan.core.stations.pumps.task import StationRules
from pipeplan.core.stations.sites import StationSite, spaced_sites

from ..core.fluids.fluid import Fluid
from ..core.inputs.units import DAY, HORSEPOWER, HOUR, INCH, YEAR
from ..core.model.costs import CostModel
from ..core.model.duty import Duty
from ..core.model.pipe import Pipe
from ..core.model.profile import Profile
from ..core.stations.pumps.sizing import likely_pipes
from ..core.stations.pumps.system import LiquidSystem

OIL, FLOW = Fluid.liquid(0.815 * 999, 2.2e-3), 1920 / HOUR
ECONOMICS = CostModel(0.35 / YEAR, 0.15, 50_000, 0, 0.621 / INCH)
# Bolkan 1991, Appendix B.
KM = (0, 100, 200, 300, 400, 450, 500, 650, 700, 850, 900, 950, 1000, 1050, 1100)
P_MIN = (1, 4, 1, 4, 1, 4, 1, 4, 1, 4, 1, 4, 6, 3, 1)  # bar
P_MAX = (80, 80, 70, 80, 70, 80, 70, 80, 70, 80, 70, 80, 70, 80, 90)
INDEX = (1.4, 1.2, 1.0, 0.9, 0.8, 1.1, 1.3, 1.4, 1.0, 1.6, 0.9, 1.3, 1.1, 0.8, 1.0)


def branch(x, z):
    return Branch(Profile(np.column_stack([x, 0 * x]), z, np.diff(x), "EPSG:32631"), FLOW)


def thesis():
    sites = tuple(
        StationSite(km * 1e3, low * 1e5, high * 1e5, index)
        for km, low, high, index in zip(KM, P_MIN, P_MAX, INDEX)
    )
    line = branch(np.array([0.0, 1150e3]), np.zeros(2))
    system = LiquidSystem((line,), sites, OIL, Duty(OIL, None, 1e5, 1e5, 1e5, 9e6), miller=True)
    pumps = tuple(hp * HORSEPOWER for hp in (2000, 3000, 4500))
    return PumpProblem(system, (Pipe(12 * INCH), Pipe(24 * INCH), Pipe(36 * INCH)), pumps, ECONOMICS)


def long_line(km, spacing=1000.0, pumps=(750e3, 1500e3, 2250e3, 3000e3, 4000e3)):
    """Hills sampled every 100 m, and a price of energy that changes every 50 km."""
    rng = np.random.default_rng(1)
    x = np.arange(0.0, km * 1e3 + 1, 100.0)
    z = 900 + sum(
        height * np.sin(x / wave + rng.uniform(0, 6)) for height, wave in ((500, 9e4), (200, 17e3), (40, 2e3))
    )
    index = rng.uniform(0.7, 1.5, km // 50 + 1).round(2)
    sites = tuple(
        StationSite(at, cost_index=index[int(at // 50e3)])
        for at in np.arange(0.0, km * 1e3, spacing).tolist()
    )
    system = LiquidSystem((branch(x, z),), sites, OIL, Duty(OIL, None, 3e5, 3e5, 2e5, 8e6))
    inner_diameters = tuple(Pipe(inches * INCH) for inches in (20, 24, 28, 30, 32, 36))
    return PumpProblem(
        system, inner_diameters, pumps, replace(ECONOMICS, station_cost=300_000, reducer_cost=50_000)
    )


def gathering_tree(wells):
    """A binary tree over hills, with a site every kilometre and the inner diameters and pumps that are proposed."""
    rng = np.random.default_rng(1)
    z, flows = rng.uniform(0, 250, 2 * wells), np.zeros(2 * wells)
    flows[wells:] = rng.uniform(50, 400, wells) / DAY
    branches = []
    for node in range(2 * wells - 1, 0, -1):
        flows[node // 2] += flows[node]
        x = np.linspace(0, rng.uniform(1e3, 4e3), 20)
        line = branch(x, np.linspace(z[node], z[node // 2], 20) + 20 * np.sin(np.pi * x / x[-1])).line
        branches.append(Branch(line, flows[node], node, node // 2))
    sites = tuple(spaced_sites([each.line for each in branches], 1000.0))
    system = LiquidSystem(tuple(branches), sites, OIL, Duty(OIL, None, 15e5, 3e5, 2e5, 8e6))
    return PumpProblem(
        system, likely_pipes(system, Pipe(1.0)), (), ECONOMICS, branch_pumps=likely_pumps(system)
    )


def row(name, problem):
    wall, cpu = time.perf_counter(), time.process_time()
    best = solve(problem, Progress()).best
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(
        f"| {name} | {len(problem.system.sites):,} | {wall:.3f} | {cpu:.3f} | {best.cost:,.0f} "
        f"| {len(best.plan.pumping)} | {best.gap:.3%} |",
        flush=True,
    )


def main():
    solve(replace(thesis(), rules=StationRules(1e3, 1e6)), Progress())  # compiles
    print("| Case | Sites | Seconds | CPU seconds | Yearly cost | Stations | Gap |")
    print("|---|---|---|---|---|---|---|")
    row("Thesis, 3 inner diameters and 3 pumps", thesis())
    row("Thesis, sites free by 6 km", replace(thesis(), freedom=6000))
    row("1,300 km, 6 inner diameters and 5 pumps", long_line(1300))
    row("The same, pumps of odd sizes", long_line(1300, pumps=(733e3, 1409e3, 2237e3, 3061e3, 3989e3)))
    row("The same, stations 40 to 250 km apart", replace(long_line(1300), rules=StationRules(40e3, 250e3)))
    row(
        "The same, inner diameter free to change",
        replace(long_line(1300), rules=StationRules(diameter_changes=True)),
    )
    for spacing in (500, 200, 100):
        row(f"1,300 km, a site every {spacing} m", long_line(1300, float(spacing)))
    row("13,000 km, a site every km", long_line(13_000))
    for wells in (10, 100):
        row(f"A gathering tree of {wells} wells", gathering_tree(wells))


if __name__ == "__main__":
    main()
