"""What each study costs, in single runs of routeastar on the same problem."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import Callable

from pipeplan.core.parallel import core_count
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.studies.alternatives import Wishes, find_alternatives
from pipeplan.core.routing.studies.corridor import find_corridor
from pipeplan.core.routing.studies.diameter import compare_pipes
from pipeplan.core.routing.studies.sensitivity import Doubts, find_sensitivity
from pipeplan.core.routing.studies.tradeoff import find_tradeoff

from ..core import forget_inputs
from ..core.model.costs import CostModel
from ..core.model.pipe import Pipe
from .straightening import wake
from .tables import heading, row

DATA = Path(os.environ.get("PIPEPLAN_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
PIPES = tuple((Pipe.named(f"NPS {size} STD"), 1.7 * size) for size in (10, 12, 14, 16, 18))


def seconds(work: Callable[[], object], runs: int = 1) -> tuple[float, float]:
    """On the clock and of the processor, in the quickest run."""
    times = []
    for _ in range(runs):
        forget_inputs()
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(times)


def main() -> None:
    if not (DATA / "wake").is_dir():
        print("The studies' benchmark needs the Wake data at ../shared/data or $PIPEPLAN_DATA.")
        return
    problem, engine = wake(), AStar()
    find_alternatives(problem, engine, Wishes(2), straighten=False)  # compiles
    single = seconds(lambda: plan_route(problem, engine), 4)
    print(f"The Wake case on {core_count()} cores, from layers in memory to priced routes.")
    heading("Study", "Seconds", "CPU seconds", "Single runs", "The same in CPU time")

    def show(name: str, times: tuple[float, float]) -> None:
        wall, cpu = times
        runs = f"{wall / single[0]:.1f}"
        row(name, f"{wall:.2f}", f"{cpu:.2f}", runs, f"{cpu / single[1]:.1f}")

    show("A single run", single)
    show("Trade-off, 10 routes", seconds(lambda: find_tradeoff(problem, engine, 10), 2))
    show("Alternatives, 3 routes", seconds(lambda: find_alternatives(problem, engine, Wishes(3))))
    show("Corridor", seconds(lambda: find_corridor(problem, engine)))
    show(
        f"Diameter, {len(PIPES)} pipes",
        seconds(lambda: compare_pipes(problem, engine, CostModel(catalogue=PIPES))),
    )
    doubts = Doubts(scenarios=10)
    show(
        "Sensitivity, 10 changes and 10 scenarios", seconds(lambda: find_sensitivity(problem, engine, doubts))
    )


if __name__ == "__main__":
    main()
