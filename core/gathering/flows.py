"""What a gathering or injection system must carry, and at what pressures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..hydraulics.flow import Flow
from ..model.costs import CostModel
from ..model.pipe import Pipe


@dataclass(frozen=True)
class SizingTerms:
    flow: Flow  # its diameter, rates and end pressures are replaced for each line
    costs: CostModel  # whose catalogue has the pipes on offer
    well_pressures: np.ndarray  # the most that each producer has, or the minimum that each injector needs
    plant_pressure: float  # at the plant, or at each trunk's outlet where there is none
    safety_factor: float = 1.0  # on every rate
    trunk_pressure: float | None = None  # for which laterals are sized, and which trunks keep within
    max_velocity: float | None = None
    standard_per_actual: float | None = (
        None  # of a dense fluid: its rates are a liquid's, and its flow takes a gas's
    )

    def __post_init__(self) -> None:
        if not hasattr(self.flow, "diameter"):
            raise InputError(
                "Given coefficients know neither rate nor diameter, which differ from line to line here. "
                "Choose another flow model."
            )
        if not self.costs.catalogue or not self.plant_pressure > 0 or not self.safety_factor >= 1:
            raise InputError(
                "Sizing needs a pipe, a plant pressure above zero and a safety factor of 1 or more."
            )

    @cached_property
    def pipes(self) -> list[Pipe]:
        return [pipe for pipe, _ in self.costs.catalogue]

    @cached_property
    def prices(self) -> np.ndarray:
        return np.array([price for _, price in self.costs.catalogue])


@dataclass(frozen=True)
class WellFlows:
    gas: np.ndarray | None = None  # standard m³/s for each well
    liquid: np.ndarray | None = None  # m³/s
    injection: bool = False  # whether the flow runs from the plant to the wells
    hydraulics: SizingTerms | None = None

    def __post_init__(self) -> None:
        if self.hydraulics and not any(rates.any() for rates in self.phases.values()):
            raise InputError("No well has a rate above zero, so no pipe can be sized. Check the rates.")

    @property
    def phases(self) -> dict[str, np.ndarray]:
        """The rates that are known, by their names in a flow model."""
        known = {"gas_rate": self.gas, "liquid_rate": self.liquid}
        if self.hydraulics and self.hydraulics.standard_per_actual and self.liquid is not None:
            return {"gas_rate": self.liquid * self.hydraulics.standard_per_actual}
        return {name: rates for name, rates in known.items() if rates is not None}

    @property
    def has_gas(self) -> bool:
        return self.gas is not None and bool(self.gas.any())

    @property
    def needs_a_slope(self) -> bool:
        """Whether a flowing well is on the wrong side of the plant's pressure, which no flat layout can cure."""
        if self.hydraulics is None:
            return False
        spare = (self.hydraulics.well_pressures - self.hydraulics.plant_pressure)[self.shares > 0]
        return bool(((-spare if self.injection else spare) < 0).any())

    @property
    def shares(self) -> np.ndarray:
        """Each well's share of the flow, with each phase counting alike."""
        shares = [rates / rates.sum() for rates in self.phases.values() if rates.any()]
        return np.mean(shares, axis=0)
