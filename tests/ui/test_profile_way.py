from pipeplan.ui.profile_way import along_way, way_from

# Branches 1 and 2 meet at (0, 0), and branch 3 leaves from there.
ENDS = {1: ((-3, 0), (0, 0), 3.0), 2: ((0, 5), (0, 0), 5.0), 3: ((0, 0), (2, 0), 2.0)}
SAMPLES = sorted(
    (
        {"branch": branch, "km": km, "xy": xy}
        for branch, (start, end, length) in ENDS.items()
        for km, xy in ((0.0, start), (length, end))
    ),
    key=lambda row: row["km"],
)


def test_a_tree_is_shown_along_its_longest_way():
    rows = along_way(SAMPLES, way_from(SAMPLES))
    assert [(row["branch"], row["km"]) for row in rows] == [(2, 0), (2, 5), (3, 5), (3, 7)]


def test_a_chosen_branch_is_followed_to_the_outlet():
    assert way_from(SAMPLES, 1) == {1: 0, 3: 3}
    assert way_from(SAMPLES, 3) == {3: 0}
