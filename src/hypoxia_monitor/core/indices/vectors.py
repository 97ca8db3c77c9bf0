"""A float32 vector as wide as the processor's registers, for use inside numba kernels.

Numba's automatic vectoriser keeps neither several sums in registers nor, on many processors, uses
the widest ones. These operations are portable LLVM, which is lowered to AVX-512, AVX2, SSE or NEON.
Numba's cache does not notice edits to this file: touch distances.py after one.
"""

# mypy: disable-error-code="untyped-decorator, misc"

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, register_model

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 16 if "+avx512f" in _FEATURES else 8

_LLVM_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Vector(types.Type):
    pass


_VECTOR = _Vector("float32_vector")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of `array[index]`, the first two arguments, without checks of bounds or sign."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]], inbounds=True)


def _call(builder: Any, name: str, arguments: Any) -> Any:
    function_type = ir.FunctionType(_LLVM_VECTOR, [_LLVM_VECTOR] * len(arguments))
    full_name = f"llvm.{name}.v{LANES}f32"
    function = cgutils.get_or_insert_function(builder.module, function_type, full_name)
    return builder.call(function, arguments)


def _zeros(_: Any) -> Any:
    return _VECTOR(), lambda *_: _LLVM_VECTOR(None)


def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _LLVM_VECTOR.as_pointer()), align=4)

    return _VECTOR(array, types.intp), generate


def _store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _LLVM_VECTOR.as_pointer()), align=4)

    return types.void(array, types.intp, vector), generate


def _repeat(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load(_address(context, builder, signature, arguments))
        first = builder.insert_element(_LLVM_VECTOR(None), value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _VECTOR(array, types.intp), generate


def _add_squared_difference(_: Any, total: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        difference = builder.fsub(arguments[1], arguments[2])
        return _call(builder, "fmuladd", [difference, difference, arguments[0]])

    return _VECTOR(total, left, right), generate


def _add_weighted_root(_: Any, total: Any, weight: Any, square: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        root = _call(builder, "sqrt", [arguments[2]])
        return _call(builder, "fmuladd", [arguments[1], root, arguments[0]])

    return _VECTOR(total, weight, square), generate


# Arrays are flat, contiguous and float32.
zeros: Callable[[], Any] = intrinsic(_zeros)
load: Callable[[Any, int], Any] = intrinsic(_load)
store: Callable[[Any, int, Any], None] = intrinsic(_store)
repeat: Callable[[Any, int], Any] = intrinsic(_repeat)
add_squared_difference: Callable[[Any, Any, Any], Any] = intrinsic(_add_squared_difference)
add_weighted_root: Callable[[Any, Any, Any], Any] = intrinsic(_add_weighted_root)
