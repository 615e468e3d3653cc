"""Eight doubles as one value inside a kernel, so that eight derivatives or paths cost about as much as one.

LLVM maps the type onto whatever vector registers the processor has. Lanes support + - * / with each other and with
scalars. In memory, lane group `i` of a C-contiguous float64 array is its flat elements 8i to 8i + 7.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from yieldlab.numerics.compile import filling, kernel
from yieldlab.support.arrays import Array

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), [0] * WIDTH))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, group: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_LANES(array, types.intp), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, group: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return (types.void(array, types.intp, _LANES), generate) if _holds_lanes(array) else None


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _LANES(value), lambda context, builder, signature, args: _vector(context, builder, args[0], value)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f64"), args)

    return _LANES(_LANES), generate


def _binary(emit: Any) -> Any:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            a, b = (_vector(context, builder, *pair) for pair in zip(args, signature.args, strict=True))
            return emit(builder, a, b)

        return _LANES(left, right), generate

    return apply


maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _power(builder: Any, base: Any, exponent: Any) -> Any:
    """exp(exponent × log base), from the bits and two series: LLVM's own would call the scalar `pow` eight times."""
    words = ir.VectorType(ir.IntType(64), WIDTH)

    def real(value: float) -> Any:
        return ir.Constant(_VECTOR, [value] * WIDTH)

    def word(value: int) -> Any:
        return ir.Constant(words, [value] * WIDTH)

    def fused(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=("contract",)), c, flags=("contract",))

    def series(x: Any, coefficients: list[float]) -> Any:
        total = real(coefficients[-1])
        for coefficient in coefficients[-2::-1]:
            total = fused(total, x, real(coefficient))
        return total

    # base = 2^k m with m in [√½, √2), and log m = 2 atanh s.
    bits = builder.bitcast(base, words)
    k = builder.ashr(builder.sub(bits, word(0x3FE6A09E667F3BCD)), word(52))
    m = builder.bitcast(builder.sub(bits, builder.shl(k, word(52))), _VECTOR)
    s = builder.fdiv(builder.fsub(m, real(1.0)), builder.fadd(m, real(1.0)))
    atanh = series(builder.fmul(s, s), [2 / math.log(2) / (2 * n + 1) for n in range(10)])
    y = builder.fmul(exponent, fused(s, atanh, builder.sitofp(k, _VECTOR)))
    # Adding 1.5 × 2^52 rounds y to a whole number, which is left in the low bits.
    shifted = builder.fadd(y, real(1.5 * 2**52))
    fraction = builder.fsub(y, builder.fsub(shifted, real(1.5 * 2**52)))
    scale = builder.shl(builder.add(builder.bitcast(shifted, words), word(1023)), word(52))
    rest = series(fraction, [math.log(2) ** n / math.factorial(n) for n in range(13)])
    return builder.fmul(rest, builder.bitcast(scale, _VECTOR))


# For a positive base, and a result between 1e-300 and 1e300.
power = _binary(_power)


def _define(instruction: str, *operators: Any) -> None:
    """Lowered in place. As an overload each would be a function of its own, for LLVM to inline at great cost."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (_vector(context, builder, *pair) for pair in zip(args, signature.args, strict=True))
        return getattr(builder, instruction)(a, b, flags=("contract",))

    for symbol in operators:
        type_callable(symbol)(lambda context: lambda left, right: _LANES if _LANES in (left, right) else None)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(symbol, *kinds)(generate)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)


@intrinsic(prefer_literal=True)
def stack(typing: Any, size: Any) -> Any:
    """A pointer to a constant number of doubles on the stack, which LLVM can keep in registers. Wrap it in `carray`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.ArrayType(ir.DoubleType(), size.literal_value))
        memory.align = 8 * WIDTH
        return builder.bitcast(memory, ir.DoubleType().as_pointer())

    return (types.CPointer(types.float64)(size), generate) if isinstance(size, types.IntegerLiteral) else None


@filling
def misalignment(memory: Array) -> int:
    """How many doubles come before the first cache line."""
    return int((WIDTH - np.int64(memory.ctypes.data) // 8 % WIDTH) % WIDTH)


@kernel
def zeros(groups: int) -> Array:
    """Zeroed lane groups that start on a cache line; a group across two lines costs double."""
    memory = np.zeros((groups + 1) * WIDTH)
    skip = misalignment(memory)
    return memory[skip : skip + groups * WIDTH]


@filling
def add_products(total: Array, left: Array, right: Array, rows: int, blocks: int, lower_only: bool) -> None:
    """total += left' right, for flat arrays of `rows` rows, each of `blocks` lane groups."""
    for a in range(blocks):
        for b in range(a + 1 if lower_only else blocks):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0.0)
            for row in range(rows):
                lanes = load(right, row * blocks + b)
                at = np.uint64((row * blocks + a) * WIDTH)
                s0 += left[at] * lanes
                s1 += left[at + np.uint64(1)] * lanes
                s2 += left[at + np.uint64(2)] * lanes
                s3 += left[at + np.uint64(3)] * lanes
                s4 += left[at + np.uint64(4)] * lanes
                s5 += left[at + np.uint64(5)] * lanes
                s6 += left[at + np.uint64(6)] * lanes
                s7 += left[at + np.uint64(7)] * lanes
            group = a * WIDTH * blocks + b
            for lanes in (s0, s1, s2, s3, s4, s5, s6, s7):
                store(total, group, load(total, group) + lanes)
                group += blocks
