"""Users' models and scripts depend on the interface, so it can only grow. `make interface` records additions."""

import os
from pathlib import Path

from qgis.core import QgsProcessingParameterDefinition

from pipeplan.algorithms.provider import algorithm_classes

RECORD = Path(__file__).with_name("interface.txt")


def facts_of(algorithm):
    """One line for each promise, so that an addition changes no line."""
    key = algorithm.name()
    required = []
    for definition in algorithm.parameterDefinitions():
        name, default = f"{key} {definition.name()}", definition.defaultValue()
        if definition.flags() & QgsProcessingParameterDefinition.Flag.FlagHidden:
            continue
        yield f"{name} is {definition.type()}" + ("" if default in (None, "") else f", default {default}")
        if default is None and not definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional:
            required.append(definition.name())
        if definition.type() == "enum":
            yield from (f"{name} option {at} is {option}" for at, option in enumerate(definition.options()))
    yield f"{key} requires {' '.join(sorted(required)) or 'nothing'}"
    yield from (
        f"{key} gives {output.name()}"
        for output in algorithm.outputDefinitions()
        if output.type() == "outputNumber"
    )


def declared_facts(kind):
    for item in (*kind.all_inputs(), *kind.all_outputs()):
        name = f"{kind.key} {item.name}"
        if getattr(item, "unit", None) and item.unit.symbol:
            yield f"{name} in {item.unit.symbol}"
        if hasattr(item, "schema"):
            yield f"{name} holds {item.schema.geometry.value}"
            for field in item.schema.fields:
                yield f"{name} field {field.name} is {field.kind.__name__} {field.unit.symbol}".strip()


def kept(promise, facts):
    """A parameter may stop being required; any other promise must hold word for word."""
    key, verb, *names = promise.split()
    if verb != "requires":
        return promise in facts
    now = [set(fact.split()[2:]) for fact in facts if fact.startswith(f"{key} requires ")]
    return bool(now) and now[0] <= {*names, "nothing"}


def test_the_interface_only_grows(provider):
    provider.refreshAlgorithms()
    facts = {fact for algorithm in provider.algorithms() for fact in facts_of(algorithm)}
    facts |= {fact for kind in algorithm_classes() for fact in declared_facts(kind)}
    promised = RECORD.read_text(encoding="utf-8").splitlines()
    broken = [promise for promise in promised if not kept(promise, facts)]
    assert not broken, "These no longer hold, which breaks users' models:\n" + "\n".join(broken)
    if os.environ.get("PIPEPLAN_RECORD"):
        RECORD.write_text("".join(f"{fact}\n" for fact in sorted(facts)), encoding="utf-8")
    else:
        added = sorted(facts - set(promised))
        assert not added, "These are not recorded. Run `make interface`:\n" + "\n".join(added)


def test_every_field_name_fits_a_shapefile():
    schemas = [out.schema for kind in algorithm_classes() for out in kind.outputs if hasattr(out, "schema")]
    for schema in schemas:
        names = [field.name.lower() for field in schema.fields]
        assert len(set(names)) == len(names) and max(map(len, names)) <= 10, schema.title
