"""What every route engine is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..errors import InfeasibleError
from ..pricing.pricer import Pricer
from ..progress import Progress
from ..terrain.features import Features
from ..terrain.survey import Survey
from ..terrain.window import Window
from .problem import RouteProblem


@dataclass(frozen=True)
class LoadedProblem:
    """A problem on land that is in memory."""

    pricer: Pricer
    stops: tuple[np.ndarray, ...]  # start, via points and end; each has its candidates (n, 2), in pixels


@dataclass(frozen=True)
class FoundLine:
    """An engine's line, with the figures of the engine's own grid."""

    vertices: np.ndarray  # pixels, from the start to the end
    via: tuple[int, ...]  # which vertices are the via points
    objective: float
    bound: float | None = None  # no line on the grid that keeps the limits has a lower objective
    free_bound: float | None = None  # nor any line at all, whatever its drop
    within_limit: bool = True  # else no line keeps the pressure limit, and this one comes closest
    out_of_memory: bool = False


class WalledOffError(InfeasibleError):
    """No line joins two stops. `planning` words the message."""

    def __init__(self, shut_in: int, other: int) -> None:
        super().__init__("No line joins the stops.")
        self.shut_in, self.other = shut_in, other


class Search:
    """An engine made ready for one setting."""

    def run(self, margin: float, progress: Progress, headroom: float = 0.0) -> FoundLine:
        """The best line within `Pricer.limits(margin, headroom)`. May be called again with others."""
        raise NotImplementedError

    def by_range(self, found: FoundLine, progress: Progress) -> tuple[float, Iterable[FoundLine]]:
        """For a flow that is not linear: a lower bound, and better lines that may keep the limit, the best first."""
        return -np.inf, []

    def describe(self) -> str:
        """Its grid, for the sentence on what is proven."""
        return "is the engine's own"

    def wall(self, error: WalledOffError, progress: Progress) -> tuple[list[Features] | None, str]:
        """The layers that form the wall, and a sentence on where it is thinnest, if the search can tell."""
        return None, ""

    def bound_on_leaving(self, progress: Progress) -> float:
        """A lower bound on the objective of any route that leaves the window, if the search can give one."""
        return -np.inf


class Engine:
    name: ClassVar[str]

    def confined(self, problem: RouteProblem, progress: Progress) -> RouteProblem:
        """The problem, with any corridor that the engine's own options draw."""
        return problem

    def window(self, survey: Survey, stops: tuple[np.ndarray, ...]) -> Window | None:
        """The cells that the engine keeps to, or None if it may go wherever a better route could lie."""
        return None

    def bytes_per_cell(self, cells: int, legs: int, limited: bool, side_slope: bool = False) -> float:
        """Memory that the search needs, beyond the land's own."""
        return 0.0

    def prepare(self, loaded: LoadedProblem, progress: Progress) -> Search:
        raise NotImplementedError

    def with_tolls(
        self, search: Search, loaded: LoadedProblem, tolls: np.ndarray, progress: Progress
    ) -> Search:
        """Like `prepare`, for the land of an earlier search that has gained these tolls for a metre in each cell."""
        return self.prepare(loaded, progress)
