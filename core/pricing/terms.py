"""How a line is evaluated."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum

from ..errors import InputError
from ..hydraulics.flow import Flow, March
from ..inputs.units import DEGREES, M, si_or_none
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from .drop_limits import PressurePrice


class Objective(IntEnum):
    COST = 0
    PRESSURE_DROP = 1
    LENGTH = 2
    INVENTORY = 3


@dataclass(frozen=True)
class Rules:
    """Angles are radians, or text as in "20 deg". A rule that is None is off."""

    max_slope: float | None = None  # along the line
    max_side_slope: float | None = None  # of the ground across it
    max_bend: float | None = None
    min_tangent: float | None = None
    min_crossing_angle: float | None = None
    bend_cost: float = 0.0
    max_class: int | None = None  # the highest location class that the line may enter

    def __post_init__(self) -> None:
        object.__setattr__(self, "min_tangent", si_or_none(self.min_tangent, M))
        if self.max_class not in (None, 1, 2, 3, 4):
            raise InputError(f"MAX_CLASS is {self.max_class}. Give a location class from 1 to 4.")
        for name, most in (
            ("max_slope", 90),
            ("max_side_slope", 90),
            ("min_crossing_angle", 90),
            ("max_bend", 180),
        ):
            object.__setattr__(self, name, angle := si_or_none(getattr(self, name), DEGREES))
            if not 0 <= (angle or 0.0) <= math.radians(most) + 1e-12:
                raise InputError(
                    f"{name.upper()} must be between 0 and {most} degrees. In Python a bare number is in radians."
                )


@dataclass(frozen=True)
class Terms:
    """How a line is evaluated, wherever it runs."""

    flow: Flow | None = None
    objective: Objective = Objective.COST
    pressure_cost: float = 0.0  # for each Pa of drop
    rules: Rules = field(default_factory=Rules)
    # What the flow was made from, for the result's design basis.
    duty: Duty | None = None
    pipe: Pipe | None = None
    model: FlowModel = field(default_factory=FlowModel)
    costs: CostModel | None = None
    walls: tuple[tuple[Pipe, Pipe], ...] = ()  # from a price book: for each location class, and its crossings

    def __post_init__(self) -> None:
        if self.pressure_cost and self.objective != Objective.COST:
            raise InputError("PRESSURE_COST is money, so it needs the objective cost. Clear one of them.")
        if self.flow is None and (self.pressure_cost or self.objective in (1, 3)):
            raise InputError("This objective, or PRESSURE_COST, needs a flow model. Choose one (FLOW_MODEL).")

    @property
    def class_steel(self) -> list[float]:
        """What the heavier wall of each location class adds to a metre."""
        if not (self.costs and self.walls):
            return [0.0] * 4
        prices = [self.costs.line_items(pipe)["Steel"] for pipe, _ in self.walls]
        return [price - prices[0] for price in prices]

    @property
    def pressure_price(self) -> PressurePrice:
        flow = self.flow or Flow()
        return PressurePrice(self.pressure_cost, max((flow.p_out or 0.0) - flow.p_min, 0.0))

    def paid_drop(self, march: March | None) -> float:
        """The drop that PRESSURE_COST is charged on."""
        return float(self.pressure_price.paid_drop(march.drop, march.drops.max())) if march else 0.0
