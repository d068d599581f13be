"""The pipe from one station to the next, and the stations, under each kind of flow model."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..fluids.lookup import HIGHEST_PRESSURE, densities, enthalpy_at, temperature_at
from ..hydraulics.gas.line import AT, ELEVATION, INNER_DIAMETER, Joint, joint_nodes
from ..hydraulics.gas.stepping import march_states, stepping_grid
from .assessment import Along, along_march
from .duty import Duty
from .pipe import Pipe
from .station import Station

if TYPE_CHECKING:
    from .pipeline import Pipeline


class FlowState(NamedTuple):
    pressure: float
    temperature: float
    mass_flow: float


class Stretches:
    """At one temperature. Stations pump or throttle. Stretch i leads to station i, and the last to the outlet."""

    def __init__(self, pipeline: Pipeline, duty: Duty, pipe: Pipe) -> None:
        self._model, self._duty, known = pipeline.model, duty, pipeline.profile.chainage
        self.stations = [s for s in pipeline.stations if s.is_built or s.side_flow or s.pipe]
        self._kp = np.union1d(known, [station.at for station in pipeline.stations])
        self._elevation = np.interp(self._kp, known, pipeline.profile.z)
        self._bounds = np.searchsorted(self._kp, [0.0, *(station.at for station in self.stations), known[-1]])

    def repeats(self, station: Station) -> bool:
        """Whether the station has a second sample."""
        return station.is_built

    def follow(self, index: int, state: FlowState, pipe: Pipe) -> tuple[Along, FlowState]:
        """The samples of a stretch, and the state at its end, past any side flow there."""
        samples = slice(self._bounds[index], self._bounds[index + 1] + 1)
        kp, elevation, duty = self._kp[samples], self._elevation[samples], self._duty
        ran_out = duty.p_in is not None and not state.pressure > 0
        flow = self._model.flow(
            replace(
                duty,
                rate=state.mass_flow,
                p_in=None if duty.p_in is None else max(np.nan_to_num(state.pressure), 1.0),
            ),
            pipe,
        )
        along = along_march(flow, kp, elevation, flow.march(np.diff(kp), np.diff(elevation)))
        along.temperature[:], along.mass_flow[:] = duty.temperature, state.mass_flow
        along.pressure[:] *= np.nan if ran_out else 1.0
        along.density[:] = self._density(along.pressure)
        joining = self.stations[index].side_flow if index < len(self.stations) else 0.0
        return along, FlowState(float(along.pressure[-1]), state.temperature, state.mass_flow + joining)

    def through(self, station: Station, state: FlowState) -> tuple[float, FlowState]:
        """The discharge pressure, and the state that leaves. Pumps add η P / q (Bolkan 1991, Eqs. 3.2 and 3.7)."""
        discharge = state.pressure
        for _ in range(3 if station.power else 0):  # the density is that halfway through the pump
            volume_flow = state.mass_flow / self._density((state.pressure + discharge) / 2)
            discharge = (
                state.pressure + float(station.efficiency * station.power / volume_flow) - station.loss
            )
        return discharge, state._replace(
            pressure=min(discharge, np.inf if station.outlet is None else station.outlet)
        )

    def _density(self, pressure: Any) -> Any:
        return self._duty.fluid.densities_at(pressure, self._duty.temperature)


class ThermalStretches(Stretches):
    """With heat, on the grid of compressor planning. Stations compress."""

    def __init__(self, pipeline: Pipeline, duty: Duty, pipe: Pipe) -> None:
        self.stations, self._table = list(pipeline.stations), duty.fluid.table
        joints = (Joint(s.at, -s.side_flow, s.pipe.inner_diameter if s.pipe else None) for s in self.stations)
        self._line = replace(pipeline.model.gas_line(pipeline.profile, duty, pipe), joints=tuple(joints))
        self._grid = stepping_grid(self._line)[0]
        self._bounds = [0, *(joint_nodes(self._grid) + 1).tolist(), len(self._grid)]

    def repeats(self, station: Station) -> bool:
        return True

    def follow(self, index: int, state: FlowState, pipe: Pipe) -> tuple[Along, FlowState]:
        grid = self._grid[self._bounds[index] : self._bounds[index + 1]]
        states, fates, trace = (
            np.array([state], float),
            np.empty((1, 2), np.int64),
            np.full((len(grid), 3), np.nan),
        )
        march_states(grid, self._table, self._line.ambient, 1.0, HIGHEST_PRESSURE, states, fates, trace)
        pressure, temperature, mass_flow = trace.T.copy()
        density = densities(self._table, pressure, temperature)
        along = Along.of(
            grid[:, AT],
            grid[:, ELEVATION],
            pressure,
            None,
            None,
            temperature,
            density,
            mass_flow,
            grid[:, INNER_DIAMETER],
        )
        return along, FlowState(*(states[0] * (np.nan if fates[0, 0] else 1.0)).tolist())

    def through(self, station: Station, state: FlowState) -> tuple[float, FlowState]:
        if station.outlet is None or not state.mass_flow > 0:
            return state.pressure, state
        temperature = state.temperature
        if self._line.soil is not None:
            enthalpy = enthalpy_at(self._table, state.pressure, temperature) + station.power / state.mass_flow
            temperature = min(
                temperature_at(self._table, station.outlet, enthalpy, temperature + 30.0), station.cooled_to
            )
        return station.outlet, FlowState(station.outlet, temperature, state.mass_flow - station.fuel)
