"""Fits the United States price book to the projects that the EIA lists, and checks it on others.

Usage: calibrate.py eia_gas_project_costs.csv
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from pipeplan.core import CostModel, Pipe
from pipeplan.core.inputs.units import INCH, MILE
from pipeplan.core.model.costs import USUAL_MAOP
from pipeplan.core.model.price_book import book_file
from pipeplan.core.model.walls import WallRules

FIRST_YEAR = 2009  # reported costs more than doubled just before


def projects(path: Path) -> list[tuple[Pipe, float, float]]:
    """Completed new lines and laterals of 10 miles or more, by year: the pipe, its length and its cost in 2018.

    Ruby is left out, as it tests the book. So are costs below that of the steel, which are slips of the list.
    """
    index, book, found = book_file("united_states")[1]["index"], CostModel.read("united_states").book, []
    with path.open(encoding="utf-8") as file:
        rows = [
            row for row in csv.DictReader(file) if all(row[name] for name in ("year", "miles", "diameter_in"))
        ]
    for row in sorted(rows, key=lambda row: (float(row["year"]), row["name"])):
        year, length = int(float(row["year"])), float(row["miles"]) * MILE
        is_new = row["status"].lower() == "completed" and row["type"] in ("New Pipeline", "Lateral")
        if is_new and year >= FIRST_YEAR and length >= 10 * MILE and "Ruby" not in row["name"]:
            size = Pipe(float(row["diameter_in"]) * INCH, 0.001, name="NPS 0")
            pipe = WallRules().laid(size, None, USUAL_MAOP, book.steel)
            cost = float(row["cost_musd_nominal"]) * 1e6 * index["2018"] / index[str(year)]
            found += [(pipe, length, cost)] * (cost > book.steel(pipe) * length)
    return found


def ratios(some: list[tuple[Pipe, float, float]], **edits: float) -> np.ndarray:
    """Each reported cost over the book's."""
    book = CostModel.read("united_states", edits).book
    return np.array([cost / length / sum(book.line(pipe, length).values()) for pipe, length, cost in some])


def fitted(some: list[tuple[Pipe, float, float]]) -> dict[str, float]:
    """The median project is met. Weibull's plotting positions give the share of new projects beyond each end."""
    calibration = brentq(lambda factor: np.median(ratios(some, calibration=factor)) - 1, 0.1, 20)
    ranked = np.sort(ratios(some, calibration=calibration))
    p10, p90 = np.interp([0.1, 0.9], np.arange(1, len(ranked) + 1) / (len(ranked) + 1), ranked)
    return {"calibration": round(calibration, 2), "p10": round(p10, 2), "p90": round(p90, 2)}


if __name__ == "__main__":
    every = projects(Path(sys.argv[1]))
    fit, unseen = fitted(every[::2]), every[1::2]
    found = ratios(unseen, calibration=fit["calibration"])
    print(f"Fitted on {len(every[::2])} projects: {fit}")
    print(
        f"Of the other {len(unseen)}, {np.sum((found >= fit['p10']) & (found <= fit['p90']))} lie in that range."
    )
    print(f"Their median is {np.median(found):.2f} times the estimate.")
