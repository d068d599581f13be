"""Takes the arguments of public functions as people write them, or says how to write them."""

from __future__ import annotations

import functools
import inspect
import re
from pathlib import Path
from typing import Any, Callable, TypeVar, cast

from ..errors import InputError
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from ..pricing.terms import Objective
from ..progress import Progress
from ..results.outcome import Outcome
from ..routing.engine import Engine
from .terrain import Terrain

Function = TypeVar("Function", bound=Callable[..., Any])

# An argument's name has one meaning throughout.
_KINDS: dict[str, type] = {
    "terrain": Terrain,
    "duty": Duty,
    "costs": CostModel,
    "model": FlowModel,
    "engine": Engine,
    "progress": Progress,
    "outcome": Outcome,
}
_LISTS = ("pipes", "pumps", "trunk_costs")
_COSTLIEST_JOULE = 5e-3


def public(function: Function) -> Function:
    positional = [
        own.name
        for own in inspect.signature(function).parameters.values()
        if own.kind is own.POSITIONAL_OR_KEYWORD
    ]

    @functools.wraps(function)
    def checked(*values: Any, **named: Any) -> Any:
        first = [_taken(name, value) for name, value in zip(positional, values)]
        try:
            return function(
                *first, *values[len(first) :], **{name: _taken(name, value) for name, value in named.items()}
            )
        except TypeError as error:
            # Options are handed on, so the function that refuses one is not the one that was called.
            if (unknown := re.search(r"unexpected keyword argument '(\w+)'", str(error))) and unknown[
                1
            ] in named:
                raise InputError(
                    f"There is no argument '{unknown[1]}'. help() on the function lists them."
                ) from None
            raise

    return cast(Function, checked)


def _taken(name: str, value: Any) -> Any:
    if name in _LISTS and isinstance(value, (str, float, Pipe)):
        return [value]
    if name == "objective" and isinstance(value, str):
        if (key := value.upper().replace(" ", "_")) not in Objective.__members__:
            raise InputError(
                f"'{value}' is no objective. Choose one of {', '.join(Objective.__members__).lower()}."
            )
        return Objective[key]
    if name in ("terrain", "model") and isinstance(value, (str, Path)):
        return _KINDS[name](value)
    if name == "rules" and isinstance(value, dict):
        raise InputError("Give rules as Rules(...), or for stations as StationRules(...).")
    if value is not None and not isinstance(value, kind := _KINDS.get(name, object)):
        example = "AStar(), Shamir() or Genetic()" if kind is Engine else f"{kind.__name__}(...)"
        raise InputError(f"The argument '{name}' is of the type {type(value).__name__}. Give {example}.")
    if isinstance(value, CostModel) and (value.discount_rate > 1 or value.energy_price > _COSTLIEST_JOULE):
        raise InputError(
            "A bare number is SI: a fraction, or the price of a joule. Write '8 %' and '0.08 /kWh'."
        )
    return value
