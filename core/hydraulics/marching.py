"""Isothermal flow of gas, with or without liquid, followed along a profile as the gas expands."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..fluids.lookup import on_isotherm
from ..inputs.units import GRAVITY
from ..jit import helper, kernel, record
from .beggs_brill import friction_ratio, pattern_and_holdup, velocity_number
from .friction import flow_area, friction_gradient

_STEP = 0.002  # the share of the pressure by which one step may change it
_CHOKED = 0.95  # the kinetic term, which is 1 at the speed of sound
_EMPTY = 100.0  # Pa


@record
class Stream(NamedTuple):
    """What flows, as kernels take it. SI."""

    diameter: float
    roughness: float
    gas_rate: float
    standard_density: float
    isotherm: np.ndarray
    liquid_rate: float
    liquid_density: float
    liquid_viscosity: float
    surface_tension: float


@helper
def state_at(stream: Stream, pressure: float, sine: float) -> tuple[float, float, int, float]:
    """The gradient in Pa/m (infinite when choked), the holdup, the pattern and the mixture's velocity.

    −dp/dx = (ρs g sin θ + e^S f ρn v² / 2D) / (1 − ρs v vsg / p), where ρs is the density in place and ρn
    that without slip (Beggs and Brill 1973). With one phase it is that phase's momentum balance.
    """
    density, viscosity = on_isotherm(stream.isotherm, pressure)
    area = flow_area(stream.diameter)
    gas_velocity = stream.gas_rate * stream.standard_density / (density * area)
    liquid_velocity = stream.liquid_rate / area
    velocity = gas_velocity + liquid_velocity
    fraction = liquid_velocity / velocity if velocity > 0.0 else 0.0
    number = velocity_number(liquid_velocity, stream.liquid_density, stream.surface_tension)
    pattern, holdup = pattern_and_holdup(
        fraction, velocity * velocity / (GRAVITY * stream.diameter), number, sine
    )
    friction = friction_ratio(fraction, holdup) * friction_gradient(
        velocity,
        density + fraction * (stream.liquid_density - density),
        viscosity + fraction * (stream.liquid_viscosity - viscosity),
        stream.diameter,
        stream.roughness,
    )
    in_place = density + holdup * (stream.liquid_density - density)
    kinetic = in_place * velocity * gas_velocity / pressure
    if kinetic >= _CHOKED:
        return np.inf, holdup, pattern, velocity
    return (in_place * GRAVITY * sine + friction) / (1.0 - kinetic), holdup, pattern, velocity


@kernel
def march_pieces(
    stream: Stream,
    lengths: np.ndarray,
    sines: np.ndarray,
    pressures: np.ndarray,
    holdups: np.ndarray,
    patterns: np.ndarray,
) -> int:
    """From `pressures[0]`, fill in each piece's end pressure, mean holdup and pattern, by the midpoint rule.

    Returns the number of pieces passed before the pressure ran out or the flow choked.
    """
    pressure = pressures[0]
    for piece in range(len(lengths)):
        left, held = lengths[piece], 0.0
        while True:
            gradient = state_at(stream, pressure, sines[piece])[0]
            if gradient == np.inf or pressure < _EMPTY:
                return piece
            step = left if abs(gradient) * left <= _STEP * pressure else _STEP * pressure / abs(gradient)
            gradient, holdup, pattern, _ = state_at(stream, pressure - gradient * step / 2.0, sines[piece])
            pressure -= gradient * step
            if not pressure >= _EMPTY:
                return piece
            held += holdup * step
            left -= step
            if left <= 0.0:
                break
        pressures[piece + 1] = pressure
        holdups[piece] = min(held / lengths[piece], 1.0) if lengths[piece] > 0.0 else holdup
        patterns[piece] = pattern
    return len(lengths)


@kernel
def tabulate(
    stream: Stream, pressure: float, sines: np.ndarray, gradients: np.ndarray, holdups: np.ndarray
) -> None:
    for index in range(len(sines)):
        gradients[index], holdups[index], _, _ = state_at(stream, pressure, sines[index])
