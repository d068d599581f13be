"""The prices of a run: from a book, or typed, stored or assumed one by one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..model.costs import CostModel
from ..model.price_book import read_edits
from ..model.price_items import BOOKS
from ..progress import Progress
from ..results.basis import KM_INCH, PRICES, price_values
from ..results.basis_fields import ENTRIES
from .specification import DEFAULTS, Specification


def stated_costs(spec: Specification, own: CostModel | None, progress: Progress) -> CostModel:
    """The prices that `own` names count as typed. A typed book sets aside all stored prices but the ground's."""
    if own is not None and own.book is None:
        named = {name: value or 0.0 for name, value in price_values(own).items() if name.lower() in own.named}
        spec.typed = {
            **spec.typed,
            **({"LINE_COST": 0.0} if own.pipe_cost or own.catalogue else {}),
            **named,
        }
    booked = own if own is not None and own.book else booked_costs(spec, own, progress)
    if booked is not None:
        priced = tuple(filter(None, (spec.get("PRICED") or "").split(";")))
        ground = booked.ground_cost or spec.get("GROUND_COST") or 0.0
        return replace(booked, ground_cost=ground, priced=booked.priced or priced)
    values: dict[str, Any] = {name.lower(): spec.get(name) or 0.0 for name in (*PRICES, "GROUND_COST")}
    values.update(line_cost=values["line_cost"] / KM_INCH, fuel_price=spec.get("FUEL_PRICE"))
    return replace(own or CostModel(), **values)


def booked_costs(spec: Specification, own: CostModel | None, progress: Progress) -> CostModel | None:
    """The prices of the book that is typed or stored, with those that were given in place of its own.

    >>> typed = NamedValues({"PRICE_BOOK": 1, "LIFE_YEARS": 20.0}, set())
    >>> costs = booked_costs(Specification(typed), None, Progress())
    >>> costs.currency, costs.life_years
    ('EUR', 20.0)
    """
    book, edits = spec.get("PRICE_BOOK"), spec.given("PRICES")
    if book is None:
        if edits is not None:
            raise InputError("PRICES overrides the items of a price book. Choose one (PRICE_BOOK).")
        return None
    if "PRICE_BOOK" in spec.typed:
        book = list(BOOKS)[book]
        spec.restate("PRICE_BOOK", book)
        if book != (other := spec.stored.values.get("PRICE_BOOK")):
            if spec.stored.values.get("GROUND_COST"):
                progress.warn(
                    f"The ground of '{spec.stored.source}' was priced {'with another' if other else 'without a'} "
                    "book, and its cost is added as it is. Check its currency and year, or empty PRICE_BOOK."
                )
            dropped = (*PRICES, "FUEL_PRICE", "PRICES")
            if lost := [name for name in dropped if name in spec.stored.values]:
                progress.warn(f"PRICE_BOOK sets aside the {', '.join(lost)} of '{spec.stored.source}'.")
            spec.forget(dropped)
    kept = dict(entry.split("=") for entry in spec.stored.values.get("PRICES", "").split(";") if entry)
    edits = kept if edits is None else {**kept, **read_edits(edits, book, progress)}
    given = {
        name.lower(): value
        for name in (*PRICES, "FUEL_PRICE")
        if (value := spec.get(name, False)) is not None
    }
    given.update({"line_cost": given["line_cost"] / KM_INCH} if "line_cost" in given else {})
    given.update(
        {name: getattr(own, name) for name in {"pipe_cost", "line_cost", "catalogue"} & own.named}
        if own
        else {}
    )
    return CostModel.read(book, edits, progress, **given)


def warn_of_assumed(costs: CostModel, names: Sequence[str], progress: Progress) -> None:
    if costs.book:
        progress.info(costs.provenance)
        return
    own = price_values(costs)
    assumed = [name for name in names if math.isclose(own[name] or 0.0, DEFAULTS[name])]
    if assumed:
        listed = ", ".join(f"{name} = {ENTRIES[name].unit.from_si(DEFAULTS[name]):.10g}" for name in assumed)
        progress.warn(
            f"These prices are only the defaults: {listed}. They are placeholders: give your own, or a PRICE_BOOK."
        )
