"""Numbers as people type them and spreadsheets save them."""

from __future__ import annotations

import math
import re

from .errors import InputError

_GROUP_MARKS = " \u00a0\u202f'’"
_NUMBER = re.compile(
    rf"[-+−]?(?:\d+(?:[.,]\d+|[{_GROUP_MARKS}]\d{{3}}(?!\d))*[.,]?|[.,]\d+)(?:[eE][-+]?\d+)?"
)


def split_number(text: str, decimal: str | None = None) -> tuple[float, str]:
    """The number that `text` starts with, and the rest.

    `decimal` is the decimal mark where that is known. Otherwise a lone point is one, and a lone comma is
    too unless it might separate thousands, which is refused.
    """
    text = text.strip()
    found = _NUMBER.match(text)
    if not found:
        raise InputError(f"'{text}' is not a number.")
    mantissa, _, exponent = re.sub(f"[{_GROUP_MARKS}]", "", found.group()).lower().partition("e")
    mantissa = mantissa.replace("−", "-")
    mark = decimal or decimal_mark(mantissa)
    if mark is None and "," in mantissa:
        raise InputError(
            f"'{found.group()}' could mean {mantissa.replace(',', '')} or {mantissa.replace(',', '.')}. "
            "Write one of those."
        )
    mark, separator = (",", ".") if mark == "," else (".", ",")
    whole, _, fraction = mantissa.partition(mark)
    grouped_well = separator not in whole or re.fullmatch(
        rf"[-+]?[1-9]\d{{0,2}}(\{separator}\d{{3}})+", whole
    )
    if not grouped_well or (fraction and not fraction.isdigit()):
        raise InputError(f"'{text}' is not a number.")
    value = float(f"{whole.replace(separator, '')}.{fraction}e{exponent or 0}")
    if not math.isfinite(value):
        raise InputError(f"'{text}' is too large a number.")
    return value, text[found.end() :].strip()


def decimal_mark(numeral: str) -> str | None:
    """The decimal mark that a numeral proves, or None if it proves none, as `12` or `1,234` do."""
    marks = re.findall("[.,]", numeral)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","
    if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", numeral):
        return marks[0]
    return None


def show_number(value: float, digits: int | None = None) -> str:
    """A number for reading: `digits` decimals, or else about four significant figures."""
    if digits is not None:
        return f"{round(value, digits) + 0.0:,.{digits}f}"
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    if abs(value) < 1e-4:
        return f"{value:.3g}"
    text = f"{value:,.{max(0, 3 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
