"""The choice of equations, which turns a duty and a pipe into a flow."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ..errors import InputError
from ..fluids.fluid import USUAL_LIQUID
from ..fluids.natural_gas import AIR_MOLAR_MASS
from ..hydraulics.coefficients import GivenCoefficients
from ..hydraulics.compressible import BeggsBrill, Compressible
from ..hydraulics.flanigan import Flanigan
from ..hydraulics.flow import Flow
from ..hydraulics.gas.friction_law import FrictionLaw
from ..hydraulics.gas.line import GasLine
from ..hydraulics.gas.soil import Soil
from ..hydraulics.liquid import Liquid
from .duty import Duty
from .pipe import Pipe
from .profile import Profile

FLOW_MODELS = ("auto", "flanigan", "beggs-brill", "gas", "liquid", "coefficients", "thermal")


@dataclass(frozen=True)
class FlowModel:
    """The equations of flow. docs/flow.md and docs/gas.md give their sources and ranges.

    Args:
        name: "auto" takes Darcy-Colebrook for one phase and "beggs-brill" for two. "flanigan" is for wet gas,
            "coefficients" for a given gradient, and "thermal" for a gas or dense fluid that exchanges heat.
        soil, friction: A `Soil` and a `FrictionLaw`, for the thermal model.
        per_length, per_ascent: For given coefficients, in Pa for a metre of pipe and a metre of ascent.

    >>> flow = FlowModel("coefficients", per_length=2.0, per_ascent=100.0).flow(Duty("water"), None)
    >>> import numpy
    >>> flow.march(numpy.array([1000.0]), numpy.array([10.0])).drop
    3000.0
    """

    name: str = "auto"
    soil: Soil | None = field(
        default_factory=Soil
    )  # of the thermal model; None holds the inlet's temperature
    friction: FrictionLaw = field(default_factory=FrictionLaw)  # likewise; its roughness is the pipe's
    miller: bool = False  # for a liquid, in place of Darcy-Colebrook
    per_length: float = 0.0  # given coefficients: Pa for a metre of pipe,
    per_ascent: float = 0.0  # and for a metre of ascent

    def __post_init__(self) -> None:
        if self.name not in FLOW_MODELS:
            raise InputError(f"'{self.name}' is not a flow model. Choose one of: {', '.join(FLOW_MODELS)}.")

    def flow(self, duty: Duty, pipe: Pipe | None) -> Flow:
        """Isothermal, without stations."""
        return replace(self._uncapped(duty, pipe), p_max=duty.maximum)  # type: ignore[call-arg]

    def _uncapped(self, duty: Duty, pipe: Pipe | None) -> Flow:
        limits, fluid = (duty.p_in, duty.p_out, duty.minimum), duty.fluid
        if fluid.dense and duty.p_in is None:  # only the drop is asked for
            fluid = fluid.held(None, duty.temperature)
        if self.name == "coefficients":
            return GivenCoefficients(*limits, self.per_length, self.per_ascent)
        if pipe is None:
            raise InputError("A pressure drop needs a pipe. Give its size (INNER_DIAMETER).")
        both = (*limits, pipe.inner_diameter, (duty.rate or 0.0) / fluid.standard_density)
        if fluid.density:
            return Liquid(*both, fluid, pipe.roughness, self.miller, duty.temperature)
        liquid = duty.liquid or USUAL_LIQUID
        liquid_rate = (duty.liquid_rate or 0.0) / liquid.density
        if self.name in ("flanigan", "beggs-brill") and fluid.dense:
            raise InputError(
                f"The {fluid.title} is dense at the inlet, and so one phase. Choose the flow model Gas."
            )
        if self.name == "flanigan":
            gravity = fluid.gravity or fluid.molar_mass / AIR_MOLAR_MASS
            return Flanigan(
                *both,
                liquid_rate,
                gravity,
                liquid.density,
                duty.temperature,
                fluid.z,
                None if fluid.gravity else fluid,
            )
        if self.name == "beggs-brill" or duty.liquid is not None:
            return BeggsBrill(
                *both, fluid, duty.temperature, pipe.roughness, liquid_rate=liquid_rate, liquid=liquid
            )
        return Compressible(*both, fluid, duty.temperature, pipe.roughness)

    def gas_line(self, profile: Profile, duty: Duty, pipe: Pipe) -> GasLine:
        """For the thermal model and the simulator."""
        if duty.fluid.density:
            raise InputError(
                f"The {duty.fluid.title} is a liquid, which needs pumps. Use 'Design pump stations'."
            )
        friction = replace(self.friction, roughness=pipe.roughness)
        return GasLine(
            profile.chainage,
            profile.z,
            pipe.inner_diameter,
            duty.fluid,
            duty.temperature,
            self.soil,
            friction,
        )
