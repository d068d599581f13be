"""CAPEX, OPEX and present cost, which every result that has a cost gives under those names."""

from __future__ import annotations

from ..inputs.numerals import show_number
from ..model.costs import Bill
from .outcome import Figure, Outcome


def add_totals(outcome: Outcome, bill: Bill, leading: bool = True) -> None:
    """With a price book each has its range. `leading` totals open the summary; others close it, if they say more."""
    figures = []
    for name, label in (
        ("CAPEX", "CAPEX"),
        ("OPEX", "OPEX a year"),
        ("PRESENT_COST", "Present cost (CAPEX and NPV of OPEX)"),
    ):
        total, *ends = (getattr(own, name.lower()) for own in (bill, *bill.range))
        outcome.numbers.update(
            {name: total, **{f"{name}_{end}": own for end, own in zip(("P10", "P90"), ends)}}
        )
        figures.append(Figure(label, total, digits=0))
        if ends:
            shown = " to ".join(show_number(float(f"{own:.2g}"), 0) for own in ends)
            figures.append(Figure(f"{label.partition(' (')[0]}, P10 to P90", shown))
    if book := bill.costs.book:
        figures.append(
            Figure(
                "Prices",
                f"{book.title}, {book.currency} of {book.year}{', edited' * bool(book.edits or bill.costs.own)}",
            )
        )
    if leading:
        outcome.summary[:0] = figures
    elif book:
        outcome.summary += figures


def add_design_totals(outcome: Outcome, bill: Bill) -> None:
    add_totals(outcome, bill)
    outcome.headline({"ANNUAL_COST": Figure("Yearly cost", bill.annual_cost, digits=0)})
    outcome.costs = {f"{item}, a year": cost for item, cost in bill.annual_items.items()}


def size_at_an_end(best: float, offered: list[float], parameter: str) -> str | None:
    """A warning, if the best of several sizes is the smallest or the largest."""
    sizes = sorted(set(offered))
    side = "smaller" if best == sizes[0] else "larger" if best == sizes[-1] else None
    if side is None or len(sizes) < 2:
        return None
    return f"The best inner diameter is at the end of those tried. Try {side} ones too ({parameter})."
