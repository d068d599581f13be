"""A place on a pipeline where the flow, the pipe or the pressure changes, or where limits of its own hold."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .pipe import Pipe


@dataclass(frozen=True)
class Station:
    """With neither `units` nor an `outlet` pressure it is only a site. Values are SI."""

    at: float  # its KP: metres along the pipe
    outlet: float | None = (
        None  # the pressure that leaves: a compressor's discharge, or a pump's after throttling
    )
    units: tuple[float, ...] = ()  # the power of each pump or compressor installed
    power: float = 0.0  # at the shafts of those that run
    drawn: float = 0.0  # by their drives, as electricity or fuel
    efficiency: float = 0.8  # of pumps
    fuel: float = 0.0  # kg/s taken from the line
    cooled_to: float = math.inf
    side_flow: float = 0.0  # kg/s that join on the suction side; negative for an offtake
    pipe: Pipe | None = None  # downstream, where it changes
    p_min: float | None = None  # on suction
    p_max: float | None = None  # on discharge
    cost_index: float = 1.0  # multiplies the price of energy
    name: str = ""
    loss: float = 0.0  # Pa, in the piping of a station that pumps
    burnt: float = 0.0  # the part of `drawn` that is fuel
    burns_gas: bool = False  # whether its units have turbines

    @property
    def is_built(self) -> bool:
        return bool(self.units) or self.outlet is not None
