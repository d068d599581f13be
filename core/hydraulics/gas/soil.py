"""The ground round a buried pipe: how much heat it conducts away, and how much it stores."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError

_RINGS = 30
_RING_GROWTH = 1.25  # thin rings at the wall follow changes of seconds, thick ones far out those of months


@dataclass(frozen=True)
class Soil:
    temperature: float = 283.15
    heat_transfer: float | None = None  # W/m²K on the inner wall; else from cover and conductivity
    cover: float = 1.0  # m of soil above the pipe
    conductivity: float = 1.5  # W/m·K
    heat_capacity: float = 0.0  # J/m³K; 0 where the soil's stored heat is ignored

    def __post_init__(self) -> None:
        if min(self.cover, self.conductivity) <= 0 or min(self.heat_transfer or 0, self.heat_capacity) < 0:
            raise InputError("The soil's cover and conductivity must be positive, and no value negative.")

    def conductance(self, inner_diameter: float) -> float:
        """W/K for a metre of pipe: 2πk / acosh(2H/D) for a cylinder whose axis is H below the surface."""
        if self.heat_transfer is not None:
            # Gas at rest needs some exchange, or it would have no steady temperature.
            return math.pi * inner_diameter * max(self.heat_transfer, 1e-7)
        return 2 * math.pi * self.conductivity / self.log_radius_ratio(inner_diameter)

    def log_radius_ratio(self, inner_diameter: float) -> float:
        """ln(R2/R1) of the ring of soil that conducts as much as the real half-space (Duan et al., Eq. 21)."""
        return math.acosh(1 + 2 * self.cover / inner_diameter)

    def modes(self, inner_diameter: float) -> tuple[np.ndarray, np.ndarray]:
        """Decay rates λ (1/s) and weights w (W/m·K) of radial conduction, k (r T_r)_r / r = ρc T_t.

        The heat flow is q = conductance · (T − T_ground) + Σ w y, where dy/dt = dT/dt − λ y (Duan et al.,
        Eq. 22, in finite volumes and diagonalised). A given `heat_transfer` sets the conductivity.
        """
        from scipy.linalg import eigh

        span = self.log_radius_ratio(inner_diameter)
        widths = _RING_GROWTH ** np.arange(_RINGS)
        edges = span * np.concatenate([[0.0], np.cumsum(widths)]) / widths.sum()
        centres = (edges[1:] + edges[:-1]) / 2
        links = self.conductance(inner_diameter) * span / np.diff([0.0, *centres, span])
        capacities = self.heat_capacity * math.pi * np.diff((inner_diameter / 2 * np.exp(edges)) ** 2)
        stiffness = np.diag(links[:-1] + links[1:]) - np.diag(links[1:-1], 1) - np.diag(links[1:-1], -1)
        rates, shapes = eigh(stiffness, np.diag(capacities))
        return rates, links[0] * shapes[0] * (shapes.T @ (capacities * (1 - centres / span)))


class StoredHeat:
    """What the soil at each node remembers of the gas's past temperatures. It starts in a steady state."""

    def __init__(self, soil: Soil, inner_diameters: np.ndarray) -> None:
        distinct, which = np.unique(inner_diameters, return_inverse=True)
        self._rates, self._weights = (np.array(part)[which] for part in zip(*map(soil.modes, distinct)))
        self._memory = np.zeros_like(self._rates)

    def flow_after(self, step: float) -> tuple[np.ndarray, np.ndarray]:
        """(a, b) such that the extra heat flow after `step` is a · (the gas's warming in it) + b, in W/m."""
        kept, gained = self._factors(step)
        return (self._weights * gained).sum(axis=1), (self._weights * kept * self._memory).sum(axis=1)

    def advance(self, step: float, warming: np.ndarray) -> None:
        kept, gained = self._factors(step)
        self._memory = kept * self._memory + gained * warming[:, None]

    def _factors(self, step: float) -> tuple[np.ndarray, np.ndarray]:
        """Exact for a temperature that is linear within the step."""
        lost = -np.expm1(-self._rates * step)
        return 1 - lost, lost / (self._rates * step)
