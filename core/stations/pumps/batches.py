"""Batches of different liquids, moving down one line as plugs that do not mix."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...hydraulics.friction import flow_area
from .operation import Moment
from .system import LiquidSystem


def entering(system: LiquidSystem) -> Fluid:
    return system.batches[0][1] if system.batches else system.fluid


def with_entering(system: LiquidSystem, fluid: Fluid) -> LiquidSystem:
    """From now on this liquid is pumped in."""
    if fluid == entering(system):
        return system
    if system.is_tree:
        raise InputError(
            "Batches are followed along one line only, and this route has several branches. "
            "Remove batch, density and viscosity from the schedule, or select one line."
        )
    return replace(system, batches=((0.0, fluid), *system.batches))


def travel_times(moment: Moment) -> tuple[np.ndarray, np.ndarray]:
    """Places along the line, and the seconds that the liquid takes from the inlet to each."""
    discretised = moment.discretised_lines[0]
    seconds = flow_area(moment.inner_diameters[0]) * discretised.lengths / discretised.flows
    return discretised.at[discretised.bounds], np.append(0.0, np.cumsum(seconds))


def arrivals(moment: Moment) -> list[tuple[float, Fluid]]:
    """For each batch, the seconds until its head reaches the outlet at this flow."""
    places, times = travel_times(moment)
    return [(float(times[-1] - np.interp(at, places, times)), fluid) for at, fluid in moment.system.batches]


def advanced(moment: Moment, seconds: float) -> LiquidSystem:
    """The system so much later. A batch whose head has arrived fills the rest of the line."""
    system = moment.system
    if not system.batches:
        return system
    places, times = travel_times(moment)
    later = [(float(np.interp(reach, places, times)) + seconds, fluid) for reach, fluid in system.batches]
    arrived = [fluid for time, fluid in later if time >= times[-1]]
    moving = tuple(
        (float(np.interp(time, times, places)), fluid) for time, fluid in later if time < times[-1]
    )
    return replace(system, batches=moving, fluid=arrived[0] if arrived else system.fluid)
