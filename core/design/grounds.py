"""One piece of land, priced for any size of pipe."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import present
from ..model.pipe import Pipe
from ..pricing.booked import with_book
from ..pricing.pricer import Pricer
from ..routing.studies.repricing import scaled
from ..terrain.site import Site
from .brief import Brief
from .offers import offer_of
from .on_line import Candidate


def site_for(site: Site, brief: Brief, size: Pipe) -> Site:
    """At the price of this size, with factors that multiply its labour."""
    own = replace(site, costs=replace(site.costs, pipe=brief.costs.per_metre(size)))
    return with_book(own, present(brief.costs.book), brief.costs.labour_share(size))


class Grounds:
    """`pricer` is on the land of `site_for` this size."""

    def __init__(self, brief: Brief, pricer: Pricer, size: Pipe) -> None:
        self.brief, self._pricer, self._size = brief, pricer, size
        self._pricers: dict[Pipe, Pricer] = {}

    def labour(self, size: Pipe) -> float:
        """Over that of the land's own size."""
        own, usual = (offer_of(self.brief, pipe).labour for pipe in (size, self._size))
        return own / usual if usual else 1.0

    def pricer(self, size: Pipe) -> Pricer:
        """Its price of the ground is exact, and that of the pipe is not used."""
        if size not in self._pricers:
            self._pricers[size] = scaled(self._pricer, {"pipe": self.labour(size)}).with_terms(pipe=size)
        return self._pricers[size]

    def candidate(self, xy: np.ndarray, is_given: bool = False) -> Candidate:
        return Candidate(self.brief, lambda size: self.pricer(size).route(xy), is_given)

    def through(self, vertices: np.ndarray, is_given: bool = False) -> Candidate:
        """Of a line in pixels."""
        return self.candidate(self._pricer.ground.to_world(vertices), is_given)
