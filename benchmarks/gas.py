"""Times the gas simulator and the compressor plans, and sets the steady state beside pandapipes."""

import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeplan.benchmarks.tables import heading, row
from pipeplan.core.example import gas_line
from pipeplan.core.hydraulics.gas import steady, transient
from pipeplan.core.hydraulics.gas.ends import Curve, Ends, Schedule
from pipeplan.core.hydraulics.gas.line import GasLine, grid_of
from pipeplan.core.hydraulics.gas.soil import Soil
from pipeplan.core.progress import Progress
from pipeplan.core.stations.compressors import design, operation
from pipeplan.core.stations.compressors.machines import DesignPoint, Fleet
from pipeplan.core.stations.compressors.problem import CompressorProblem, CompressorSite

from ..core.fluids.components import parse_composition
from ..core.fluids.fluid import Fluid
from ..core.hydraulics.gas.friction_law import FrictionLaw
from ..core.inputs.units import DAY, HOUR, INCH
from ..core.model.costs import CostModel
from ..core.model.duty import Duty
from ..core.model.pipe import Pipe
from ..core.model.profile import Profile

HERE = Path(__file__).resolve().parent
VENV = HERE.parent / "build" / "pandapipes"
RIVAL = ("pandapipes==0.16.0", "numba")
FLAT = np.array([0.0, 122e3]), np.zeros(2)
YAMAL = GasLine(*FLAT, 1.422, Fluid(0.6), 315.65, Soil(285.15, 2.0), FrictionLaw(friction_factor=0.03))
DAY_OF_DEMAND = Schedule(
    Ends(8.4e6, delivery=400.0),
    DAY,
    {"delivery": Curve(HOUR * np.array([6, 7, 15, 16]), np.array([400.0, 600, 600, 400]))},
)


def timed(work, repeats=2):
    """The result, and the seconds and CPU seconds of the quickest run."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return result, *min(times)


def transients():
    heading(
        "24 hours of the Yamal line",
        "Nodes",
        "Steps",
        "Seconds",
        "CPU seconds",
        "CPU µs a node and step",
    )

    def case(name, work):
        history, wall, cpu = timed(work)
        nodes, steps = len(history.lowest), len(history.series["time"]) - 1
        row(name, f"{nodes:,}", steps, f"{wall:.2f}", f"{cpu:.2f}", f"{1e6 * cpu / nodes / steps:.1f}")

    storing = replace(YAMAL, soil=replace(YAMAL.soil, heat_capacity=2.2e6))
    case(
        "With heat, and the error estimate",
        lambda: transient.solve(YAMAL, DAY_OF_DEMAND, Progress()).history,
    )
    case(
        "The same, the soil stores heat", lambda: transient.solve(storing, DAY_OF_DEMAND, Progress()).history
    )
    for cells in (100, 1000, 2000):
        grid = grid_of(YAMAL, YAMAL.length / cells, np.empty(0))
        case(
            "With heat, steps of 5 min",
            lambda grid=grid: transient.simulate(YAMAL, grid, DAY_OF_DEMAND, Progress(), 300.0),
        )


def compressors():
    xyz, gas = gas_line.vertices(), Fluid(0.6)
    chainage = np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(xyz, axis=0), axis=1))])
    profile = Profile(xyz[:, :2], xyz[:, 2], np.hypot(*np.diff(xyz[:, :2], axis=0).T), "")
    stations = []
    for _, vertex, count, *_ in gas_line.STATIONS:
        flow, head, power = gas_line.UNITS[count]
        unit = DesignPoint(flow / HOUR, 1e3 * head, 1e3 * power, 0.85, 0.37).machine("")
        stations.append(
            CompressorSite(chainage[vertex], fleet=Fleet.in_parallel([unit] * count), cooled_to=323.15)
        )
    economics = CostModel(0.025 / 3.6e6, 1.8, 25e6, 0, 80 / INCH, 0.08, 25)
    problem = CompressorProblem(
        profile,
        Pipe(1.23, roughness=1e-5),
        Duty(gas, "72 MSm3/d", 6e6, 5.6e6, 5e6, 9.85e6),
        tuple(stations),
        economics,
    )
    heading("The example's trunk line", "Seconds", "CPU seconds", "Yearly cost", "Stations that run")
    found, wall, cpu = timed(lambda: operation.solve(problem, Progress()))
    row(
        "Run eight stations",
        f"{wall:.2f}",
        f"{cpu:.2f}",
        f"{found.plan.cost:,.0f}",
        len(found.plan.running),
    )
    sites = tuple(
        CompressorSite(at, buildable=True, cooled_to=323.15) for at in np.arange(0, chainage[-1], 5e3)
    )
    inner_diameters = [Pipe(inches * INCH, roughness=1e-5) for inches in (32, 36, 40, 42, 48, 52, 56)]
    options, wall, cpu = timed(
        lambda: design.solve(replace(problem, stations=sites), inner_diameters, Progress()), 1
    )
    best = min(options, key=lambda option: option.cost)
    name = f"Design, {len(inner_diameters)} inner diameters and {len(sites)} sites"
    row(name, f"{wall:.2f}", f"{cpu:.2f}", f"{best.cost:,.0f}", len(best.found.plan.running))


def rival_python():
    """pandapipes wants a newer numpy than QGIS has, so it gets an environment of its own."""
    python, ready = VENV / "bin" / "python", VENV / "ready"
    if not ready.exists() or ready.read_text() != str(RIVAL):
        subprocess.run([sys.executable, "-m", "venv", "--clear", VENV], check=True, capture_output=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *RIVAL], check=True, capture_output=True)
        ready.write_text(str(RIVAL))
    return python


def beside_pandapipes():
    methane = Fluid(composition=parse_composition("methane=100"), viscosity=1.2e-5)
    flow = 90e6 / DAY * methane.standard_density
    heated = GasLine(*FLAT, 1.384, methane, 315.65, Soil(285.15, 2.0), FrictionLaw(1e-5))
    level = replace(heated, temperature=305.0, soil=None)
    lines = {
        "Isothermal, Z = 0.89 in both": replace(level, gas=replace(methane, z=0.89)),
        "Isothermal, each with its own methane": level,
        "With heat, each with its own methane": heated,
    }
    cases = [
        {"flow": flow, "kelvin": each.temperature, "z": each.gas.z, "heat": bool(each.soil)}
        for each in lines.values()
    ]
    try:
        command = [rival_python(), "-I", HERE / "gas_pandapipes.py", json.dumps(cases)]
        theirs = json.loads(subprocess.run(command, check=True, capture_output=True).stdout.splitlines()[-1])
    except subprocess.CalledProcessError as error:
        print(f"\npandapipes did not run: {error.stderr.decode().strip()[-300:]}")
        return
    heading(
        "Steady, 122 km, 100 cells",
        "Outlet kPa",
        "pandapipes",
        "Outlet °C",
        "pandapipes",
        "CPU ms",
        "pandapipes",
    )
    for (name, line), (pressure, kelvin, seconds) in zip(lines.items(), theirs):
        result, _, cpu = timed(
            lambda line=line: steady.solve(line, Ends(8.4e6, inflow=flow), Progress(), 1220.0), 5
        )
        pressures = (f"{value / 1e3:,.1f}" for value in (result.state.pressure[-1], pressure))
        temperatures = (f"{value - 273.15:.1f}" for value in (result.state.temperature[-1], kelvin))
        row(name, *pressures, *temperatures, f"{1e3 * cpu:.1f}", f"{1e3 * seconds:.1f}")


def main():
    transients()
    compressors()
    beside_pandapipes()


if __name__ == "__main__":
    main()
