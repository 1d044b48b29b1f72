"""Lanes: a value of 32 single-precision numbers, on which one instruction works at once (SIMD).

numba vectorises loops, but cannot keep a vector in registers from one turn of an outer loop to the next. So lanes are
a type of their own here, which LLVM maps to whatever vector registers the processor has. In plain Python they are a
numpy array. Lanes have `+`, `-` and `*`, and a plain number stands for the same number in every lane.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.compiled import inlined

LANES = 32
_CACHE_LINE = 64  # bytes

Singles = NDArray[np.float32]
Lanes = Any  # lanes, or a number for all of them


def new_table(rows: int) -> Singles:
    """Returns a table of zeros with a column for each lane, whose rows start on the processor's cache lines."""
    room = np.zeros(rows * LANES + _CACHE_LINE, np.float32)
    first = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[first : first + rows * LANES].reshape(rows, LANES)


def load(table: Singles, row: int) -> Lanes:
    """Reads a row of a table from `new_table`."""
    return table[row].copy()


def store(table: Singles, row: int, lanes: Lanes) -> None:
    """Writes a row of a table from `new_table`."""
    table[row] = lanes


def pick(test: Lanes, if_positive: Lanes, otherwise: Lanes) -> Lanes:
    """Chooses in each lane by whether `test` is above zero there."""
    return np.where(test > 0, if_positive, otherwise)


def larger(one: Lanes, other: Lanes) -> Lanes:
    """Returns the larger of the two in each lane."""
    return np.maximum(one, other)


@inlined
def spread(number: Lanes) -> Lanes:
    """Returns lanes that all hold this number."""
    return larger(number, number)


@functools.cache
def teach_numba() -> None:
    """Tells numba how to compile lanes. It must be called before a kernel that uses them."""
    from llvmlite import ir  # type: ignore[import-untyped]
    from numba import types
    from numba.extending import lower_builtin, models, register_model, type_callable

    class LanesType(types.Type):
        pass

    lanes_type = LanesType("Lanes")
    vector = ir.VectorType(ir.FloatType(), LANES)
    register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, vector))

    def as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if kind == lanes_type:
            return value
        number = context.cast(builder, value, kind, types.float32)
        first = builder.insert_element(vector(None), number, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    def address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table = context.make_array(signature.args[0])(context, builder, values[0])
        row = context.cast(builder, values[1], signature.args[1], types.intp)
        return builder.gep(builder.bitcast(table.data, vector.as_pointer()), [row])

    def lower_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(address(context, builder, signature, values), align=4)

    def lower_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = as_vector(context, builder, signature.args[2], values[2])
        builder.store(lanes, address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    def lane_by_lane(build: Callable[..., Any]) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(signature.args, values, strict=True)
            return build(builder, *(as_vector(context, builder, kind, value) for kind, value in pairs))

        return lower

    def build_pick(builder: Any, test: Any, if_positive: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", test, vector(None)), if_positive, otherwise)

    def build_larger(builder: Any, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", one, other), one, other)

    type_callable(load)(lambda _: lambda table, row: lanes_type)
    lower_builtin(load, types.Array, types.Integer)(lower_load)
    type_callable(store)(lambda _: lambda table, row, lanes: types.none)
    lower_builtin(store, types.Array, types.Integer, types.Any)(lower_store)
    type_callable(pick)(lambda _: lambda test, if_positive, otherwise: lanes_type)
    lower_builtin(pick, types.Any, types.Any, types.Any)(lane_by_lane(build_pick))
    type_callable(larger)(lambda _: lambda one, other: lanes_type)
    lower_builtin(larger, types.Any, types.Any)(lane_by_lane(build_larger))
    builders = {operator.add: ir.IRBuilder.fadd, operator.sub: ir.IRBuilder.fsub, operator.mul: ir.IRBuilder.fmul}
    for operation, build in builders.items():
        type_callable(operation)(lambda _: lambda one, other: lanes_type if lanes_type in (one, other) else None)
        for kinds in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
            lower_builtin(operation, *kinds)(lane_by_lane(build))
