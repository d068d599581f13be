"""What a surveyor and a contractor ask of a line: its coordinates and its slopes."""

from __future__ import annotations

import numpy as np

from ...inputs.crs import drawing_crs, longitudes_of, transform
from ...pricing.route import Route
from ..outcome import Rows

_SLOPES = np.radians([0, 2, 5, 10, 15, 20, 30, 45, 90])


def coordinate_rows(route: Route) -> Rows:
    profile, bends = route.profile, route.bends
    samples = [0, *(bend.sample for bend in bends), len(profile.z) - 1]
    xy = profile.xy[samples]
    grid, degrees = (
        transform(xy, profile.crs, drawing_crs(profile.xy, profile.crs)),
        longitudes_of(xy, profile.crs),
    )
    return Rows(
        {
            "point": ["Start", *(f"PI {number}" for number in range(1, len(bends) + 1)), "End"],
            "km": profile.chainage[samples].tolist(),
            **dict(zip(("easting", "northing"), grid.T.tolist())),
            **dict(zip(("longitude", "latitude"), degrees.T.tolist())),
            "z_m": profile.z[samples].tolist(),
            "angle_deg": [None, *(bend.angle for bend in bends), None],
            "turn": [None, *("left" if bend.to_left else "right" for bend in bends), None],
        },
        list(profile.xyz[samples]),
    )


def slope_rows(route: Route) -> Rows:
    profile = route.profile
    slopes = np.arctan2(np.abs(profile.rises), profile.plan)
    lengths = np.histogram(slopes, _SLOPES, weights=profile.lengths)[0]
    return Rows.from_records(
        [
            {"from_deg": low, "to_deg": high, "length_m": length, "share_pct": length / route.length}
            for low, high, length in zip(_SLOPES, np.minimum(_SLOPES[1:], slopes.max()), lengths)
            if length > 0
        ]
    )
