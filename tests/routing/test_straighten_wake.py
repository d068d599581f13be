"""Straightening on real terrain, through the algorithm. 554,853 is the grid's optimum, calculated independently."""

import numpy as np
import pytest

from support import wake
from support.rules import Written

pytestmark = pytest.mark.realdata


def routed(run, data, **changes):
    (row,) = run("routeastar", **wake.site(data) | wake.FLOW | wake.ENDS | changes).rows()
    assert row["feasible"]
    return row, Written(row["xyz"])


def test_wake_is_cheaper_than_the_grid_optimum(run, data):
    row, written = routed(run, data)
    assert row["cost"] < 554_853
    assert 0.02745 * row["length_m"] + 1.2741 * np.maximum(np.diff(written.xyz[:, 2]), 0).sum() < 827.5
    assert len(written.bends) == row["bends"] < routed(run, data, STRAIGHTEN=False)[0]["bends"] / 2


def test_wake_keeps_bends_and_tangents(run, data):
    row, written = routed(run, data, MAX_BEND=45, MIN_TANGENT=150)
    assert written.bends.max() <= 45 + 1e-3
    assert written.tangents.min() >= 150 * (1 - 2e-4)  # the map's scale
    assert row["cost"] < 1.005 * 554_853


def test_wake_at_an_outlet_that_no_grid_path_delivers(run, data):
    assert routed(run, data, P_OUT="770 psia")[0]["dp_kpa"] <= 110 * 6.894757
