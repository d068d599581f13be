"""A line as it is built: its stations with their pumps, and its inner diameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...inputs.units import KW, parse
from .discretised import DiscretisedBranch, discretised
from .system import LiquidSystem, Pumps, Stop

_SAME_POWER = 0.005  # share within which a typed power names a pump


@dataclass(frozen=True)
class BuiltLine:
    system: LiquidSystem
    units: Pumps  # of every station; a reducing station has none
    inner_diameters: Sequence[
        Sequence[tuple[float, float]]
    ]  # for each branch: from where on, and what inner diameter
    numbers: Mapping[int, int]  # each station's number, by its site

    def discretised_lines(self, system: LiquidSystem, out: Pumps) -> list[DiscretisedBranch]:
        """Under the conditions of `system`, without the pumps that are out of service."""
        stops = [
            Stop(index, site.at, without(self.units.get(index, ()), out.get(index, ())), index in self.units)
            for index, site in enumerate(system.sites)
        ]
        return discretised(system, stops)

    def run_diameters(self, discretised: DiscretisedBranch) -> np.ndarray:
        places, inner_diameters = np.array(self.inner_diameters[discretised.index]).T
        starts = np.append(0.0, discretised.stop_at)
        return inner_diameters[np.maximum(np.searchsorted(places, starts + 1e-6) - 1, 0)]

    def named(self, site: int, powers: Sequence[float]) -> tuple[float, ...]:
        """The pumps of a station that have about these powers."""
        left = list(self.units[site])
        found: list[float] = []
        for power in powers:
            nearest = min(left, key=lambda unit: abs(unit - power), default=0.0)
            if not left or abs(nearest - power) > _SAME_POWER * nearest:
                raise InputError(
                    f"station {self.numbers[site]} has no {'further ' if found else ''}pump of {KW.show(power)}. "
                    f"It holds: {', '.join(map(KW.show, self.units[site])) or 'no pumps'}."
                )
            left.remove(nearest)
            found.append(nearest)
        return tuple(found)

    def outages(self, text: str) -> Pumps:
        """From `2; 5: 1500 + 3000 hp`: all pumps of station 2, and two of station 5. `none` is none."""
        sites = {str(number): site for site, number in self.numbers.items()}
        out: dict[int, tuple[float, ...]] = {}
        named = self.system.pumping.named
        for item in text.split(";"):
            number, _, powers = (part.strip() for part in item.partition(":"))
            if not item.strip() or number.casefold() == "none":
                continue
            if number not in sites:
                raise InputError(
                    f"there is no station '{number}'. Write a station's number ({min(self.numbers.values(), default=0)}"
                    f" to {max(self.numbers.values(), default=0)}) for all its pumps, or 2: 1500 for one of them."
                )
            site = sites[number]
            typed = [
                *out.get(site, ()),
                *(named(power) or parse(power, KW) for power in powers.split("+") if power.strip()),
            ]
            out[site] = self.named(site, typed) if powers else self.units[site]
        return out


def without(pumps: Sequence[float], removed: Sequence[float]) -> tuple[float, ...]:
    """Of two equal pumps, one may be removed and one stay."""
    left = list(pumps)
    for power in removed:
        if power in left:
            left.remove(power)
    return tuple(left)
