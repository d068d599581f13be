"""What a route must achieve. Every engine takes the same problem."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import InputError
from ..inputs.geometry import Place
from ..pricing.terms import Terms
from ..terrain.site import Site


@dataclass(frozen=True)
class RouteProblem:
    site: Site
    starts: tuple[Place, ...]  # candidates: the best pair of a start and an end wins
    ends: tuple[Place, ...]
    via: tuple[Place, ...] = ()  # all of them, in order
    terms: Terms = field(default_factory=Terms)
    weighs_every_stop: bool = False  # whether a candidate may win although its route costs more

    def __post_init__(self) -> None:
        if not self.starts or not self.ends:
            raise InputError("A route needs a start and an end. Give both.")
