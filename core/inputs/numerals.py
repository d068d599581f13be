"""Numbers as people type them and spreadsheets save them."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable

from ..errors import InputError

_GROUP_MARKS = " \u2009\u00a0\u202f'’"
_GROUP = (
    rf"[{_GROUP_MARKS}](?!10[369](?i:s?m[3³]))\d{{3}}(?!\d)"  # 103m3 is 10³m³ that has lost its superscripts
)
_NUMBER = re.compile(rf"(?a)[-+−]?(?:\d+(?:[.,]\d+|{_GROUP})*[.,]?|[.,]\d+)(?:[eE][-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][-+]?\d)")


def split_number(text: str, decimal: str | None = None) -> tuple[float, str]:
    """The number that `text` starts with, and the rest.

    `decimal` is the decimal mark where that is known. Otherwise a lone point is one, and a lone comma is
    too unless it might separate thousands, which is refused. An empty `decimal` refuses such a point as well.
    """
    text = text.strip()
    found = _NUMBER.match(text)
    if not found or len(found.group()) > 400:
        raise InputError(f"'{text}' is not a number.")
    mantissa, _, exponent = re.sub(f"[{_GROUP_MARKS}]", "", found.group()).lower().partition("e")
    mantissa = mantissa.replace("−", "-")
    mark = decimal or decimal_mark(mantissa)
    if mark is None and ("," in mantissa or (decimal == "" and "." in mantissa)):
        small = mantissa.replace(",", ".")
        if decimal == "":  # here three decimals would be in doubt again
            small = small.rstrip("0").rstrip(".")
            small += "0" * (small == mantissa)
        large = re.sub("[.,]", "", mantissa)
        raise InputError(f"'{found.group()}' could mean {large} or {small}. Write one of those.")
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


def ambiguous_mark(text: str) -> str | None:
    """The point or comma of a leading numeral such as `1,250`, which may or may not separate thousands."""
    found = _AMBIGUOUS.match(text)
    return found.group(1) if found else None


def proven_marks(texts: Iterable[str], *, with_units: bool) -> set[str]:
    """The decimal marks that well-formed numbers among the texts prove."""
    marks = set()
    for text in set(texts):
        found = _NUMBER.match(text)
        if found and (with_units or found.end() == len(text)) and found.group()[-1].isdigit():
            with contextlib.suppress(InputError):
                split_number(text)
                marks.add(
                    decimal_mark(re.sub(f"[{_GROUP_MARKS}]", "", found.group()).lower().partition("e")[0])
                )
    return {mark for mark in marks if mark}


def shows_grouping(texts: Iterable[str]) -> bool:
    """Whether a column has numerals like both `35` and `15,000`: a spreadsheet pads all decimals or none."""
    numerals = {found.group() for found in map(_NUMBER.match, texts) if found}
    return any(map(str.isdigit, numerals)) and any(ambiguous_mark(n) and n.endswith("0") for n in numerals)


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
