"""What a network must achieve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inputs.geometry import Place
from ..terrain.site import Site
from .flows import WellFlows
from .steiner import Sketch
from .tree import Role, Tree
from .wells import Wells
from .wiring import WEIGHT, Tariff, wiring_of

UNIFORM = Tariff(1.0, 1.0, np.ones(1), np.zeros(1))


@dataclass(frozen=True)
class NetworkProblem:
    """With a catalogue in `duty`, the rates multiply its costs. The site's own pipe cost is ignored."""

    wells: Wells
    lateral_rate: float = 1.0  # of a line that serves one well or group
    trunk_rate: float = 1.0
    plant: Place | None = None
    duty: WellFlows = WellFlows()  # noqa: RUF009 (frozen)
    site: Site | None = None  # without one the ground is flat and free
    seed: int = 0
    effort: float = 1.0

    def __post_init__(self) -> None:
        if not all(0 <= rate < np.inf for rate in (self.lateral_rate, self.trunk_rate)):
            raise InputError("A pipe's cost is negative or not a number. Give zero or more.")
        if self.plant is None and (self.duty.phases or self.duty.injection):
            raise InputError("Flow needs somewhere to go or come from. Give a PLANT, or leave out the rates.")

    def tree_of(self, sketch: Sketch, own: np.ndarray) -> Tree:
        load = wiring_of(sketch.xy, sketch.parent, own, UNIFORM).load[: len(sketch.xy)]
        lateral = load[:, 0] < 1.5
        factor = np.where(lateral, self.lateral_rate * load[:, WEIGHT], self.trunk_rate)
        role, numbers = np.where(lateral, Role.LATERAL, Role.TRUNK), np.zeros(len(load), dtype=int)
        return Tree.serving(self.wells, self.lateral_rate, sketch.xy, sketch.parent, role, factor, numbers)
