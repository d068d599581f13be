"""What the dynamic program and the genetic algorithms share as engines."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InfeasibleError
from ...pricing import columns as column
from ...pricing.breaches import closed_ground
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ...terrain.survey import Survey
from ...terrain.window import Window
from ..engine import Engine, FoundLine, LoadedProblem, Search
from ..problem import RouteProblem
from ..reach import Reach
from ..stops import GROUND_FAULTS, Stops
from .corridor import SectionCorridor
from .layout import Surveyor
from .mesh import MeshLine
from .optimum import Optimum

_RULES = {
    column.TOO_STEEP: "is steeper than MAX_SLOPE",
    column.SIDE_TOO_STEEP: "exceeds MAX_SIDE_SLOPE",
    column.SLOPE_CLOSED: "climbs a slope whose class is avoided",
    column.CROSSING_CLOSED: "crosses a line whose class is avoided",
    column.CROSSING_SHALLOW: "crosses a line at less than MIN_CROSSING_ANGLE",
}
_AT_THE_EDGE = 0.45  # of the distance between two stops, where the corridor reaches to half


class Part:
    """The search of one corridor. Candidates that lie far apart need one each."""

    def best(self, limits: DropLimits, progress: Progress) -> Optimum:
        """May be called again with other limits."""
        raise NotImplementedError


@dataclass(frozen=True)
class SectionEngine(Engine):
    corridor: SectionCorridor = field(default_factory=SectionCorridor)

    def part(self, loaded: LoadedProblem, surveyor: Surveyor) -> Part:
        raise NotImplementedError

    def confined(self, problem: RouteProblem, progress: Progress) -> RouteProblem:
        return self.corridor.confined(problem, progress)

    def window(self, survey: Survey, stops: Stops) -> Window:
        return self.corridor.window(survey, stops)

    def prepare(self, loaded: LoadedProblem, progress: Progress) -> SectionSearch:
        loaded = replace(loaded, pricer=loaded.pricer.loosened())
        surveyor = Surveyor(self.corridor, loaded.pricer, progress)
        problems = [LoadedProblem(loaded.pricer, stops) for stops in surveyor.parts(loaded.stops)]
        return SectionSearch(loaded, [(own, self.part(own, surveyor)) for own in problems])


class SectionSearch(Search):
    def __init__(self, loaded: LoadedProblem, parts: list[tuple[LoadedProblem, Part]]) -> None:
        self.loaded, survey = loaded, loaded.pricer.land.survey
        self._parts = sorted(
            ((Reach(survey, own.stops), own, part) for own, part in parts), key=lambda item: item[0].straight
        )
        self.searched: list[Part] = []  # by the last run, the winner first

    def describe(self) -> str:
        loose = ", on which a bore or a drill may bend" * bool(self.loaded.pricer.land.overlays.methods.any())
        return f"is of points on sections across the corridor{loose}"

    def run(self, margin: float, progress: Progress, headroom: float = 0.0) -> FoundLine:
        limits, count = self.loaded.pricer.limits(margin, headroom), len(self._parts)
        results: list[tuple[Optimum, Part]] = []
        for done, (reach, own, part) in enumerate(self._parts):
            known = results[0][0].line if results else None
            if known is None or not known.keeps(limits) or reach.slack_needed(own, known.total) > 0:
                results.append((part.best(limits, progress.part(done / count, (done + 1) / count)), part))
                results.sort(key=lambda result: result[0].line.rank(limits))
        self.searched, line = [part for _, part in results], results[0][0].line
        faults = self.loaded.pricer.segments(np.hstack([line.vertices[:-1], line.vertices[1:]]))[
            :, column.FAULTS
        ]
        if (
            line.breach and (faults.astype(int) & ~column.CROSSING_SHALLOW).any()
        ):  # straightening squares crossings
            raise InfeasibleError(self._blocked(line))
        if self._at_the_edge(line):
            progress.warn(
                "The route comes close to the edge of the corridor that was searched, so a better one may lie "
                "beyond. Give a greater WIDTH, or a GUIDE."
            )
        bound, free_bound = np.min([(result.bound, result.free_bound) for result, _ in results], axis=0)
        return FoundLine(
            line.vertices,
            line.stops[1:-1],
            line.total,
            float(bound) if np.isfinite(bound) else None,
            float(free_bound) if np.isfinite(free_bound) else None,
            line.keeps(limits),
        )

    def _at_the_edge(self, line: MeshLine) -> bool:
        pricer = self.loaded.pricer
        if pricer.land.survey.site.corridor is not None:
            return False
        places = line.vertices * pricer.ground.dem.cell_size() @ [1, 1j]
        for first, last in zip(line.stops, line.stops[1:]):
            chord, leg = places[last] - places[first], places[first : last + 1] - places[first]
            if abs(chord) > 40 * pricer.ground.cell_size and np.abs((leg / chord).imag).max() > _AT_THE_EDGE:
                return True
        return False

    def _blocked(self, line: MeshLine) -> str:
        pricer = self.loaded.pricer
        samples = pricer.ground.sample(line.vertices)[:, :2]
        pieces = np.hstack([samples[:-1], samples[1:]])
        faults = pricer.segments(pieces)[:, column.FAULTS].astype(int)
        at = int(np.argmax(faults > 0))
        if faults[at] & GROUND_FAULTS:
            what = f"runs {closed_ground(pricer.land, faults[at], pieces[at])[1]}"
        else:
            what = next((words for bit, words in _RULES.items() if faults[at] & bit), "touches a barrier")
        return (
            f"No route was found in this corridor. At {pricer.ground.show(pieces[at, :2])} the best line {what}. "
            "Widen the corridor, draw a GUIDE round the obstacle, or use the A* engine, which tries every way."
        )
