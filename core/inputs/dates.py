"""Dates in a schedule, as spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Callable

from ..errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})([-./ ]) ?(\d{1,2}|[a-z]{3,9})[-./ ,] ?(\d{1,4}),?"
    r"(?:[t ](\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)


def is_date(text: str) -> bool:
    found = _DATE.fullmatch(text.lower())
    return bool(found and (found[2] != " " or not (found[1] + found[3]).isdigit()))


def seconds_from_first(texts: Sequence[str], place: Callable[[int], str]) -> list[float]:
    """`place` names a cell by its index. Where day and month could change places, all cells together must settle it."""
    readings, faults = [], []
    for day_first in (True, False):
        moments: list[datetime] = []
        try:
            moments.extend(_moment(text, day_first) for text in texts)
            readings.append([(moment - moments[0]).total_seconds() for moment in moments])
        except (ValueError, OverflowError):
            faults.append(len(moments))
    if not readings:
        raise InputError(
            f"{place(max(faults))}: '{texts[max(faults)]}' is no date. Write one as 2026-03-31 06:00."
        )
    if readings[0] != readings[-1]:
        at = next(at for at, pair in enumerate(zip(*readings)) if pair[0] != pair[1])
        raise InputError(
            f"{place(at)}: '{texts[at]}' could have the day or the month in front. Write dates as 2026-03-31 06:00."
        )
    return readings[0]


def _moment(text: str, day_first: bool) -> datetime:
    found = _DATE.fullmatch(text.lower())
    if not found:
        raise ValueError(text)
    first, mark, second, third, hour, minute, seconds, half, zone = found.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or not (second.isalpha() or day_first or mark == "."):
        year, month, day = third, first, second
    else:
        year, month, day = third, second, first
    date = datetime(
        int(year) + 2000 * (len(year) < 3),
        _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month),
        int(day),
    )
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    offset = (zone or "z").replace(":", "").replace("z", "+0000").ljust(5, "0")
    ahead = timedelta(hours=int(offset[:3]), minutes=int(offset[0] + offset[3:]))
    return date + timedelta(hours=hours, minutes=int(minute or 0), seconds=float(seconds or 0)) - ahead
