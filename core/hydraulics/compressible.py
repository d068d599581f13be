"""The flow models whose gradient changes with the pressure: dry gas, and gas with liquid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..fluids.fluid import USUAL_GAS, USUAL_LIQUID, Fluid
from ..fluids.phases import drops_liquid
from ..inputs.units import GRAVITY, MM, STANDARD_TEMPERATURE
from .beggs_brill import GAS, PATTERNS
from .erosion import erosion_warnings
from .flow import SINES, Flow, Gradients, March, require_positive
from .friction import STEEL_ROUGHNESS, flow_area
from .marching import Stream, march_pieces, state_at, tabulate

_LEVEL = len(SINES) // 2


@dataclass(frozen=True)
class Compressible(Flow):
    """One isothermal phase that compresses, a gas or a dense fluid, with friction, weight and acceleration."""

    diameter: float = 0.0
    gas_rate: float = 0.0  # standard m³/s
    gas: Fluid = USUAL_GAS
    temperature: float = STANDARD_TEMPERATURE
    roughness: float = STEEL_ROUGHNESS
    expected_drop: float | None = None  # only `gradients` uses it
    p_max: float = np.inf

    def __post_init__(self) -> None:
        if self.p_in is None:
            raise InputError("The density of a gas follows its pressure. Give P_IN.")
        require_positive(self, "p_in", "diameter", "temperature")
        require_positive(self, "gas_rate", "roughness", or_zero=True)

    @property
    def stream(self) -> Stream:
        numbers = map(float, (self.diameter, self.roughness, self.gas_rate, self.gas.standard_density))
        return Stream._make([*numbers, self.gas.isotherm(self.temperature), *map(float, self._liquid())])

    def expecting(self, drop: float) -> Compressible:
        return replace(self, expected_drop=drop)

    def phase(self) -> tuple[Fluid, float]:
        return self.gas, self.temperature

    def level_gradient(self, pressure: float) -> float:
        return state_at(self.stream, pressure, 0.0)[0]

    def velocity_at(self, pressure: float) -> float:
        return state_at(self.stream, pressure, 0.0)[3]

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        lengths = np.array(lengths, float)
        sines = np.clip(np.divide(rises, lengths, out=np.zeros(len(lengths)), where=lengths > 0), -1, 1)
        pressures = np.full(len(lengths) + 1, self._inlet)
        holdups, patterns = np.zeros(len(lengths) + 1), np.full(len(lengths) + 1, GAS, np.int64)
        passed = march_pieces(self.stream, lengths, sines, pressures, holdups[1:], patterns[1:])
        if passed < len(lengths):
            # Counting on below zero lets a search tell a near miss from a hopeless line.
            linear = self.gradients()
            rest = np.interp(sines[passed:], SINES, linear.drop) * lengths[passed:]
            pressures[passed + 1 :] = -1.0 - np.cumsum(rest)
            holdups[passed + 1 :] = np.interp(sines[passed:], SINES, self._table(self._inlet)[1])
        if passed:  # a sample shows the piece that ends there, and the inlet the first one
            holdups[0], patterns[0] = holdups[1], patterns[1]
        names = [PATTERNS[pattern] for pattern in patterns[: passed + 1].tolist()]
        if self.gas.dense:
            holdups[:], names = 1.0, ["dense"] * len(names)
        march = replace(
            self.checked(self._inlet - pressures),
            holdup=holdups,
            regime=(*names, *[""] * (len(lengths) - passed)),
            inventory=flow_area(self.diameter) * float(holdups[1:] @ lengths),
        )
        return replace(march, warnings=self._warnings(pressures[: passed + 1], holdups[1 : passed + 1]))

    def gradients(self) -> Gradients:
        """Linear about the mean of the inlet and outlet pressures, which suits a line that just meets them."""
        outlet = self._inlet if self.p_out is None else max(self.p_out, self.p_min)
        if self.expected_drop is not None:
            outlet = self._inlet - min(self.expected_drop, self.available)
        pressure = (self._inlet + outlet) / 2
        gradients, holdups = self._table(pressure)
        # Holdup is greater uphill and less downhill than on the level, so with the level pipe's weight taken
        # out, what is left is a loss at every slope.
        per_elevation = self._weight(pressure, float(holdups[_LEVEL]))
        drop = np.clip(gradients - per_elevation * SINES, 0.0, self._inlet)
        return Gradients(drop, per_elevation, self._inventory(holdups), exact=False, pressure=pressure)

    @property
    def _inlet(self) -> float:
        return float(self.p_in or 0.0)

    def _liquid(self) -> tuple[float, float, float, float]:
        return 0.0, 1.0, 1.0, 1.0

    def _inventory(self, holdups: np.ndarray) -> np.ndarray | None:
        return np.full(len(holdups), flow_area(self.diameter)) if self.gas.dense else None

    def _table(self, pressure: float) -> tuple[np.ndarray, np.ndarray]:
        gradients, holdups = np.empty(len(SINES)), np.empty(len(SINES))
        tabulate(self.stream, pressure, SINES, gradients, holdups)
        return gradients, holdups

    def _weight(self, pressure: float, holdup: float) -> float:
        """Pa for each metre of elevation, of the pipe's content at rest."""
        gas = state_at(self.stream._replace(gas_rate=0.0, liquid_rate=0.0), pressure, 1.0)[0]
        return holdup * self.stream.liquid_density * GRAVITY + (1 - holdup) * gas

    def _warnings(self, pressures: np.ndarray, holdups: np.ndarray) -> tuple[str, ...]:
        stream = self.stream
        has_gas = self.gas_rate > 0 or stream.liquid_rate == 0
        warnings = self.gas.doubts(float(pressures.max()), self.temperature) if has_gas else ()
        if not (stream.liquid_rate or self.gas.dense) and drops_liquid(
            self.gas.composition, self.temperature, pressures
        ):
            warnings += (
                "The gas would drop liquid on the way. The figures ignore it, so the true drop is larger.",
            )
        velocity = self.velocity_at(float(pressures.min()))
        if velocity == 0:
            return warnings
        mass_rate = self.gas_rate * stream.standard_density
        mass_rate += stream.liquid_rate * stream.liquid_density
        return warnings + erosion_warnings(velocity, mass_rate / (velocity * flow_area(self.diameter)))


@dataclass(frozen=True)
class BeggsBrill(Compressible):
    """Gas and liquid that exchange no mass. With one of them absent it is the flow of the other.

    When neither flows, the pipe stands full of gas.
    """

    liquid_rate: float = 0.0  # m³/s
    liquid: Fluid = USUAL_LIQUID

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self, "liquid_rate", or_zero=True)

    def _liquid(self) -> tuple[float, float, float, float]:
        return self.liquid_rate, self.liquid.density, self.liquid.viscosity, self.liquid.surface_tension

    def _inventory(self, holdups: np.ndarray) -> np.ndarray:
        return holdups * flow_area(self.diameter)

    def _warnings(self, pressures: np.ndarray, holdups: np.ndarray) -> tuple[str, ...]:
        warnings = super()._warnings(pressures, holdups)
        if self.gas_rate == 0 or self.liquid_rate == 0:
            return warnings
        reasons = []
        if self.liquid_rate / flow_area(self.diameter) < 0.01 * self.velocity_at(float(pressures.min())):
            reasons.append("the liquid is under 1% of the volume flow")
        if self.liquid.viscosity > 0.02:
            reasons.append("the liquid is over 20 times as viscous as the water that was tested")
        if self.diameter > 0.5:
            reasons.append(
                f"the inner diameter is {MM.show(self.diameter, 0)}, against 25 and 38 mm in the tests"
            )
        if np.any((holdups <= 0) | (holdups >= 1 - 1e-12)):
            reasons.append("on some slopes its holdup leaves 0 to 1 and is held there")
        if reasons:
            warnings += (
                f"Beggs-Brill is used outside its range: {'; '.join(reasons)}. "
                "Take the drop and the liquid inventory as rough.",
            )
        return warnings
