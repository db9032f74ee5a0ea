"""Machine instructions that Numba has no spelling for, in portable LLVM.

After a change here, delete the cached kernels (``__pycache__``): Numba will not notice it.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiler import INTERPRETED

_DOUBLES, _INTEGERS = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(ir.IntType(64), 8)


def _spread(builder: Any, value: Any, kind: Any) -> Any:
    first = builder.insert_element(kind(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 8)(None))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch ``array[index]`` into the cache. No index is an error."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature.args[0], *arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        for_reading, into_level_2, as_data = map(cgutils.int32_t, (0, 2, 1))
        pointer = builder.bitcast(address, cgutils.voidptr_t)
        builder.call(function, [pointer, for_reading, into_level_2, as_data])

    return types.void(array, types.int64), generate


def _add_to_younger(_: Any, tree: Any, node: Any, child: Any, weight: Any) -> Any:
    """``tree[node + child + 1 : node + 8] += weight``. Numba would leave so short a loop scalar."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, start, after, amount = arguments
        address = _address(context, builder, signature.args[0], array, start)
        address = builder.bitcast(address, _DOUBLES.as_pointer())
        younger = builder.icmp_signed(
            ">", _INTEGERS(list(range(8))), _spread(builder, after, _INTEGERS)
        )
        added = builder.select(younger, _spread(builder, amount, _DOUBLES), _DOUBLES(None))
        builder.store(builder.fadd(builder.load(address, align=8), added), address, align=8)

    return types.void(tree, types.int64, types.int64, types.float64), generate


def _place_among_eight(_: Any, array: Any, start: Any, value: Any) -> Any:
    """How many of ``array[start : start + 8]`` to pass to reach ``value``, and 1 if it is there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature.args[0], *arguments[:2])
        eight = builder.load(builder.bitcast(address, _DOUBLES.as_pointer()), align=8)

        def bits(relation: str) -> Any:
            holds = builder.fcmp_ordered(relation, eight, _spread(builder, arguments[2], _DOUBLES))
            return builder.zext(builder.bitcast(holds, ir.IntType(8)), ir.IntType(64))

        passed = builder.cttz(builder.not_(bits("<")), cgutils.true_bit)
        equal = builder.and_(builder.lshr(bits("=="), passed), ir.IntType(64)(1))
        return context.make_tuple(builder, signature.return_type, [passed, equal])

    return types.UniTuple(types.uint64, 2)(array, types.uint64, types.float64), generate


def _add_in_python(tree: Any, node: int, child: int, weight: float) -> None:
    tree[node + child + 1 : node + 8] += weight


def _place_in_python(array: Any, start: int, value: float) -> tuple[int, int]:
    passed = next((i for i in range(8) if not array[start + i] < value), 8)
    return passed, int(passed < 8 and array[start + passed] == value)


place_among_eight: Any = _place_in_python if INTERPRETED else intrinsic(_place_among_eight)
prefetch: Any = (lambda array, index: None) if INTERPRETED else intrinsic(_prefetch)
add_to_younger: Any = _add_in_python if INTERPRETED else intrinsic(_add_to_younger)
