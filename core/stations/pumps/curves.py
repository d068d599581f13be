"""Pump curves, and the table PUMP_CURVES. They are drawn through their points as EPANET draws them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError, present
from ...inputs.layer import Layer
from ...inputs.tables import Table
from ...inputs.units import GRAVITY, KW, M3_PER_DAY, PERCENT, PLAIN, M, parse
from ...progress import Progress


@dataclass(frozen=True)
class PumpCurve:
    """At full speed, with the flows rising. One point is the rated point of H = H₀ (4 − (Q/Q₀)²) / 3."""

    flows: tuple[float, ...]
    heads: tuple[float, ...]
    efficiencies: tuple[float, ...]
    npshr: tuple[float, ...] = ()
    name: str = ""

    @cached_property
    def _power_law(self) -> tuple[float, float, float] | None:
        """a, b and c of H = a − b Q^c, for one point, or for three that begin at no flow."""
        flows, heads = self.flows, self.heads
        if len(flows) == 1:
            return 4 * heads[0] / 3, heads[0] / 3 / flows[0] ** 2, 2.0
        if len(flows) != 3 or flows[0] or not heads[0] > heads[1] > heads[2]:
            return None
        power = math.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / math.log(flows[2] / flows[1])
        return heads[0], (heads[0] - heads[1]) / flows[1] ** power, power

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The flows between which it may run. A curve of several points is not extended."""
        return (0.0, 2 * self.flows[0]) if len(self.flows) == 1 else (self.flows[0], self.flows[-1])

    @property
    def best_flow(self) -> float | None:
        """That of the best efficiency, if the points tell it."""
        top = max(self.efficiencies)
        return self.flows[self.efficiencies.index(top)] if self.efficiencies.count(top) == 1 else None

    def head(self, flow: float) -> float:
        if law := self._power_law:
            return float(law[0] - law[1] * flow ** law[2])
        return float(np.interp(flow, self.flows, self.heads))

    def flow(self, head: float) -> float:
        """Zero above its highest head, where its check valve stays shut."""
        if law := self._power_law:
            return float((max(law[0] - head, 0.0) / law[1]) ** (1 / law[2]))
        return float(np.interp(head, self.heads[::-1], self.flows[::-1], right=0.0))

    def power(self, flow: float, density: float) -> float:
        return (
            density * GRAVITY * flow * self.head(flow) / float(np.interp(flow, self.flows, self.efficiencies))
        )


def read_curves(layer: Layer, density: float, progress: Progress) -> dict[float, PumpCurve]:
    """By each pump's power: its name if that is a power, or else the most that it draws at its points."""
    table = Table(layer, ("pump", "flow", "head", "efficiency"))
    names, needs = table.texts("pump"), table.amounts("npshr", M)
    points: dict[str, list[tuple[float, float, float, float | None]]] = {}
    for row in table.filled_rows():
        flow, head = (
            present(table.amount(name, row, unit, required=True))
            for name, unit in (("flow", M3_PER_DAY), ("head", M))
        )
        efficiency = present(table.either("efficiency", row, (PLAIN, PERCENT), required=True)[0])
        efficiency /= 100 if efficiency > 1 else 1
        name = names[row] or ""
        if (
            not name
            or set(name) & set(";+:")
            or min(flow, head, needs[row] or 0) < 0
            or not (0 < efficiency <= 1 or flow == efficiency == 0)
        ):
            raise InputError(
                f"In {layer.describe(row)}: give the pump's name (without ; + or :), a flow and a head of zero or "
                "more, and an efficiency above 0 and up to 100%."
            )
        points.setdefault(name, []).append((flow, head, efficiency, needs[row]))
    table.account(progress)
    curves: dict[float, PumpCurve] = {}
    for name, own in points.items():
        curve = _curve(name, sorted(own, key=lambda point: point[0]), layer.name)
        try:
            power = parse(name, KW)
        except InputError:
            power = math.ceil(max(curve.power(flow, density) for flow in curve.flows if flow) / 100) * 100.0
        while power in curves:  # a pump is known by its power
            power += 1.0
        curves[power] = curve
    if not curves:
        raise InputError(f"'{layer.name}' has no rows. Add one for each point of each pump's curve.")
    listed = "; ".join(f"{curve.name} ({KW.show(power)})" for power, curve in curves.items())
    progress.info(f"'{layer.name}' has the curves of: {listed}.")
    return curves


def _curve(name: str, points: list[tuple[float, float, float, float | None]], source: str) -> PumpCurve:
    flows, heads, efficiencies, needs = zip(*points)
    if len(set(flows)) < len(flows) or (np.diff(heads) > 0).any() or not flows[-1] * heads[0]:
        raise InputError(
            f"In '{source}', the head of pump '{name}' must fall as its flow rises, with one row for each flow. "
            "Leave out any part of the curve that rises."
        )
    known = [(flow, need) for flow, need in zip(flows, needs) if need is not None]
    return PumpCurve(flows, heads, efficiencies, tuple(np.interp(flows, *zip(*known))) if known else (), name)
