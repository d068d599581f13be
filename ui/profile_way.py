"""One way through a tree of lines. Each branch of a tree counts its distance from its own inlet."""

from __future__ import annotations

from typing import Any

Row = dict[str, Any]


def way_from(samples: list[Row], branch: Any = None) -> dict[Any, float]:
    """The distance at which each branch begins, on the longest way down from `branch`, or from any."""
    first: dict[Any, Row] = {}
    last: dict[Any, Row] = {}
    for row in samples:  # in the order of distance
        first.setdefault(row.get("branch"), row)
        last[row.get("branch")] = row
    leaving: dict[tuple[float, ...], list[Any]] = {}
    for name, row in first.items():
        leaving.setdefault(_place(row), []).append(name)
    best: tuple[float, dict[Any, float]] = (-1.0, {})
    waiting = [(name, {name: 0.0}) for name in ([branch] if branch in first else first)]
    while waiting:
        name, way = waiting.pop()
        length = way[name] + last[name]["km"]
        best = max(best, (length, way), key=lambda found: found[0])
        onward = leaving.get(_place(last[name]), ())
        waiting += [(after, {**way, after: length}) for after in onward if after not in way]
    return best[1]


def along_way(rows: list[Row], way: dict[Any, float]) -> list[Row]:
    kept = [row for row in rows if row.get("branch") in way]
    kept.sort(key=lambda row: way[row.get("branch")])
    return [{**row, "km": row["km"] + way[row.get("branch")]} for row in kept]


def _place(row: Row) -> tuple[float, ...]:
    return tuple(round(value, 6) for value in row["xy"])
