import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from pipeplan.core.gathering import steiner
from support.wells import joined, scattered, wells_at


@pytest.mark.parametrize(
    ("corners", "length"),
    [
        ([(0, 0), (1, 0), (0.5, 3**0.5 / 2)], 3**0.5),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], 1 + 3**0.5),
        ([(0, 0), (2, 0), (1, 0.2)], 2 * 1.04**0.5),  # an angle over 120° needs no junction
        ([(x, y) for x in range(3) for y in range(3)], 4 + 2 * 3**0.5),
    ],
    ids=["triangle", "square", "obtuse", "three by three"],
)
def test_known_steiner_trees(corners, length):
    assert joined(wells_at(1000 * np.array(corners))).design.cost == pytest.approx(1000 * length, rel=1e-4)


def test_random_fields_beat_the_spanning_tree():
    savings = []
    for seed in range(8):
        xy = scattered(seed, 100, (8000, 8000))
        spanning = minimum_spanning_tree(distance_matrix(xy, xy)).sum()
        savings.append(1 - joined(wells_at(xy), effort=0.05).design.cost / spanning)
    assert np.mean(savings) >= 0.027


@pytest.mark.parametrize("trunk_rate", [1.0, 1.7, 2.4, 4.0])
def test_the_junction_balances_unequal_prices(trunk_rate):
    points, prices = np.array([(-700, 3000), (900, 2600), (0, 0)]), np.array([1.0, 2.0, trunk_rate])
    best = minimize(lambda at: prices @ np.hypot(*(points - at).T), (1, 1000), method="Nelder-Mead").fun
    found = joined(wells_at(points[:2], weight=[1, 2]), points[2], trunk_rate=trunk_rate)
    assert found.design.cost == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("trunk_rate", [1.0, 3.0])
def test_a_field_improved_in_pieces_joins_every_well_and_saves_nearly_as_much(monkeypatch, trunk_rate):
    xy = scattered(1, 600, (20_000, 20_000))
    xy[:5] = xy[5]  # a pad
    whole = joined(wells_at(xy), xy[-1], trunk_rate=trunk_rate, effort=0.01).design.cost
    monkeypatch.setattr(steiner, "_WHOLE", 100)
    pieced = joined(wells_at(xy), xy[-1], trunk_rate=trunk_rate).design.cost
    spanning = minimum_spanning_tree(distance_matrix(xy[5:], xy[5:])).sum()
    assert 3**0.5 / 2 * spanning < pieced < min(0.975 * trunk_rate * spanning, 1.02 * whole)
