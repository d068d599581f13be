"""Rows of numbers for kernels, which the processor works on at once. LLVM fits them to its own vectors.

A row adds, multiplies and compares like a numpy array. A plain number beside it counts for every lane.
This module needs numba.
"""

from __future__ import annotations

import operator
from typing import Any, Callable

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32

Row = Any  # for annotations: a row exists inside kernels only


class _Row(types.Type):
    def __init__(self, of_flags: bool) -> None:
        self.vector = ir.VectorType(ir.IntType(1) if of_flags else ir.DoubleType(), LANES)
        super().__init__(f"{LANES} {'flags' if of_flags else 'numbers'}")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _Row) -> None:
        super().__init__(manager, row, row.vector)


_NUMBERS, _FLAGS, _INDEX = _Row(False), _Row(True), ir.IntType(32)


def _indices(values: Any) -> ir.Constant:
    return ir.Constant(ir.VectorType(_INDEX, LANES), list(values))


def _spread(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    return builder.shuffle_vector(
        builder.insert_element(blank, value, _INDEX(0)), blank, _indices([0] * LANES)
    )


def _as_rows(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    return [
        value
        if isinstance(kind, _Row)
        else _spread(builder, context.cast(builder, value, kind, types.float64))
        for kind, value in zip(kinds, values)
    ]


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _define(function: Any, result: _Row, build: Callable[..., Any]) -> None:
    @type_callable(function)
    def typing(_: Any) -> Any:
        return lambda left, right: result if isinstance(left, _Row) or isinstance(right, _Row) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *_as_rows(context, builder, signature.args, values))

    for kinds in ((_Row, _Row), (_Row, types.Number), (types.Number, _Row)):
        lower_builtin(function, *kinds)(lower)


_define(operator.add, _NUMBERS, ir.IRBuilder.fadd)
_define(operator.sub, _NUMBERS, ir.IRBuilder.fsub)
_define(operator.mul, _NUMBERS, ir.IRBuilder.fmul)
_define(operator.truediv, _NUMBERS, ir.IRBuilder.fdiv)
_define(operator.and_, _FLAGS, ir.IRBuilder.and_)
for _compare, _sign in ((operator.lt, "<"), (operator.le, "<="), (operator.eq, "=="), (operator.gt, ">")):
    _define(
        _compare, _FLAGS, lambda builder, left, right, sign=_sign: builder.fcmp_ordered(sign, left, right)
    )


def _of_each(name: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, f"llvm.{name}.v{LANES}f64", _NUMBERS.vector, values[0])

    return intrinsic(lambda _, row: (_NUMBERS(_NUMBERS), build))


root, magnitude, floor = map(_of_each, ("sqrt", "fabs", "floor"))


@intrinsic
def where(_: Any, flags: Any, chosen: Any, otherwise: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*_as_rows(context, builder, signature.args, values))

    return _NUMBERS(_FLAGS, chosen, otherwise), build


@intrinsic
def filled(_: Any, value: Any) -> Any:
    return _NUMBERS(value), lambda context, builder, _, values: _as_rows(context, builder, [value], values)[0]


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _NUMBERS(), lambda *_: ir.Constant(_NUMBERS.vector, list(map(float, range(LANES))))


@intrinsic
def bits_of(_: Any, flags: Any) -> Any:
    """A whole number with a bit for each lane, the first lowest."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(_FLAGS), build


@intrinsic(prefer_literal=True)
def shifted(_: Any, row: Any, count: Any) -> Any:
    """Each number moved so many lanes up, with NaN in those left. `count` must be written as a number."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sources = (lane - count.literal_value for lane in range(LANES))
        blank = ir.Constant(_NUMBERS.vector, [float("nan")] * LANES)
        return builder.shuffle_vector(
            values[0], blank, _indices(own if 0 <= own < LANES else LANES for own in sources)
        )

    return (_NUMBERS(_NUMBERS, count), build) if isinstance(count, types.IntegerLiteral) else None


@intrinsic
def mirrored(_: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.shuffle_vector(values[0], values[0], _indices(range(LANES)[::-1]))

    return _NUMBERS(_NUMBERS), build


@intrinsic
def least(_: Any, row: Any) -> Any:
    """Of a row without NaN."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        for bit in range(LANES.bit_length() - 1):
            other = builder.shuffle_vector(value, value, _indices(lane ^ 1 << bit for lane in range(LANES)))
            value = builder.select(builder.fcmp_ordered("<", other, value), other, value)
        return builder.extract_element(value, _INDEX(0))

    return types.float64(_NUMBERS), build


class _Memory:
    """The lanes from one index of a flat array on. It may hold floats of either size, or bytes."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        array, self._builder = signature.args[0], builder
        self.vector = ir.VectorType(context.get_data_type(array.dtype), LANES)
        first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        self.pointer = builder.bitcast(first, self.vector.as_pointer())
        self.suffix = f"v{LANES}{self.vector.element.intrinsic_name}.p0"
        self.suffix += "" if str(self.pointer.type) == "ptr" else self.suffix[:-3]

    def widened(self, value: Any) -> Any:
        is_whole = isinstance(self.vector.element, ir.IntType)
        return (self._builder.uitofp if is_whole else self._builder.fpext)(value, _NUMBERS.vector)

    def narrowed(self, value: Any) -> Any:
        is_whole = isinstance(self.vector.element, ir.IntType)
        return (self._builder.fptosi if is_whole else self._builder.fptrunc)(value, self.vector)


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        memory = _Memory(context, builder, signature, values)
        return memory.widened(builder.load(memory.pointer, align=1))

    return _NUMBERS(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, at: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        memory = _Memory(context, builder, signature, values)
        builder.store(memory.narrowed(values[2]), memory.pointer, align=1)

    return types.none(array, types.intp, _NUMBERS), build


@intrinsic
def load_where(_: Any, array: Any, at: Any, flags: Any) -> Any:
    """The other lanes are zero, and may lie outside the array."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        memory = _Memory(context, builder, signature, values)
        given = memory.pointer, _INDEX(1), values[2], ir.Constant(memory.vector, None)
        return memory.widened(_call(builder, f"llvm.masked.load.{memory.suffix}", memory.vector, *given))

    return _NUMBERS(array, types.intp, _FLAGS), build


@intrinsic
def store_where(_: Any, array: Any, at: Any, flags: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        memory = _Memory(context, builder, signature, values)
        given = memory.narrowed(values[3]), memory.pointer, _INDEX(1), values[2]
        _call(builder, f"llvm.masked.store.{memory.suffix}", ir.VoidType(), *given)

    return types.none(array, types.intp, _FLAGS, _NUMBERS), build


@intrinsic
def pick(_: Any, table: Any, places: Any) -> Any:
    """From a table of doubles, at the whole part of each place."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, row = context.make_array(table)(context, builder, values[0]).data, values[1]
        whole = builder.fptosi(row, ir.VectorType(_INDEX, LANES))
        for lane in map(_INDEX, range(LANES)):
            found = builder.load(builder.gep(data, [builder.extract_element(whole, lane)]))
            row = builder.insert_element(row, found, lane)
        return row

    return _NUMBERS(table, _NUMBERS), build
