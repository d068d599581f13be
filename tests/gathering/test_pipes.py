import pytest
from fluids.piping import schedule_lookup

from pipeplan.core.errors import InputError
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.model.catalogue import read_pipes
from pipeplan.core.model.pipe import Pipe


@pytest.mark.parametrize(
    "schedule", ["10", "20", "30", "40", "60", "80", "100", "120", "140", "160", "STD", "XS", "XXS"]
)
def test_catalogue_agrees_with_fluids(schedule):
    sizes, inner_diameters, _, _ = schedule_lookup[schedule]
    for size, inner_diameter in zip(sizes, inner_diameters):
        if size >= 0.5:
            # The metric edition, which fluids lists, rounds the large outside diameters to 1 mm.
            slack = 0.5 if size >= 18 else 0.12
            assert Pipe.named(f"NPS {size:g} sch {schedule}").inner_diameter * 1000 == pytest.approx(
                inner_diameter, abs=slack
            )


@pytest.mark.parametrize(
    ("text", "inches"),
    [
        ("nps12 SCH40", 11.938),
        ("NPS 1-1/2 XS", 1.5),
        ('NPS 3/4" schedule 40', 0.824),
        ("12 in", 12),
        ("254", 10),
        ("25.4 mm", 1),
    ],
)
def test_spellings(text, inches):
    assert Pipe.named(text).inner_diameter == pytest.approx(inches * 0.0254)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("12", "12 in"),
        ("0.3", "0.3 m"),
        ("300 m", "outside"),
        ("NPS 7 sch 40", "not in the catalogue"),
        ("NPS 2 sch 20", "no schedule 20"),
    ],
)
def test_a_wrong_size_names_the_cure(text, cure):
    with pytest.raises(InputError, match=cure):
        Pipe.named(text)


def test_table_is_sorted_and_takes_units_from_headers():
    columns = {"Diameter (in)": [6, "NPS 2 sch 40", None, 6], "cost (/ft)": [9, 3.048, None, 6.096]}
    pipes = read_pipes(Layer("pipes", columns=columns))
    assert [pipe.inner_diameter / 0.0254 for pipe, _ in pipes] == pytest.approx([2.067, 6])
    assert [price for _, price in pipes] == pytest.approx([10, 20])


def test_table_names_a_bad_row():
    with pytest.raises(InputError, match="row 2 of 'pipes'"):
        read_pipes(Layer("pipes", columns={"diameter": [100, 150], "cost": [5, -1]}))
