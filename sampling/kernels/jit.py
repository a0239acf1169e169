"""How kernels are compiled, and the block layout that they share."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from ..arrays import Floats
from .cache import ContentCache

F = TypeVar("F", bound=Callable[..., Any])

# A block is a flat array with sample i of row j at [j * STRIDE + i]. A constant stride lets LLVM prove that rows do
# not overlap, and the padding keeps them out of each other's cache sets.
BLOCK = 512
STRIDE = BLOCK + 8

# model(x, parameters, g, count) reads the block x and fills the block g, for the first `count` samples.
MODEL_SIGNATURE = types.void(types.float64[::1], types.float64[::1], types.float64[::1], types.int64)

# Full fastmath would assume NaN away. Contraction alone is safe.
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
# Our own kernels allocate nothing, and without the runtime a slice costs no atomic reference count.
_ENGINE_OPTIONS = {**_OPTIONS, "fastmath": {"contract"}, "_nrt": False}


def inlined(function: F) -> F:
    """A scalar helper that vanishes into the vector loops that call it. For use by compiled code only."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_ENGINE_OPTIONS)(function))


def formula(function: F) -> F:
    """A scalar function that is plain Python when Python calls it, and is inlined when a kernel does."""
    return cast(F, register_jitable(forceinline=True, **_ENGINE_OPTIONS)(function))


def stage(function: F) -> F:
    """A loop over a block. For use by compiled code only."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_ENGINE_OPTIONS)(function))


def kernel(function: F) -> F:
    """A compiled function that Python may call, cached on disk."""
    dispatcher = numba.njit(**_ENGINE_OPTIONS)(function)
    name = f"{function.__module__}.{function.__qualname__}"
    dispatcher._cache = ContentCache(name, Path(inspect.getfile(function)).parent)
    return cast(F, dispatcher)


def scalar_function(function: F) -> F:
    """A user's function, compiled to give Python's digits: no contraction, and indices are checked."""
    return cast(F, numba.njit(forceinline=True, fastmath=False, _nrt=True, boundscheck=True, **_OPTIONS)(function))


def generated_model(body: str, helpers: Mapping[str, Any], helper_folder: Path | None) -> Any:
    """Compile the body of a model. It is cached only when `helper_folder` holds the source of all that it calls."""
    # The hash keeps the symbols of different models apart in one process.
    name = f"model_{hashlib.sha256(body.encode()).hexdigest()[:32]}"
    namespace = {"__name__": __name__, "prefer_wide_vectors": prefer_wide_vectors, **helpers}
    exec(f"def {name}(x, p, g, count):\n    prefer_wide_vectors()\n{body}", namespace)
    dispatcher = numba.njit(fastmath=False, **_OPTIONS)(namespace[name])
    if helper_folder is not None:
        dispatcher._cache = ContentCache(name, helper_folder)
    return dispatcher


def model_address(model: Any) -> int:
    """Compile a model if need be, and give the address for `call_model`. The caller must keep `model` alive."""
    model.compile(MODEL_SIGNATURE)
    compiled = model.overloads[MODEL_SIGNATURE.args]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


@_intrinsic
def call_model(typing_context: Any, address: Any, x: Any, parameters: Any, g: Any, count: Any) -> Any:
    """Call a model by address, so that one compiled sampler serves every model. Exceptions propagate."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, arguments = context.call_conv, MODEL_SIGNATURE.args
        function = builder.inttoptr(values[0], convention.get_function_type(types.void, arguments).as_pointer())
        status, _ = convention.call_function(builder, function, types.void, arguments, values[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.void(types.int64, *MODEL_SIGNATURE.args), emit


@_intrinsic
def prefer_wide_vectors(typing_context: Any) -> Any:
    """Let the calling function use AVX-512 where there is any; LLVM stops at 256 bits by default."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # llvmlite's own `add` knows no key-value attributes.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.void(), emit


def _reinterpretation(source: Any, target: Any) -> Callable[..., Any]:
    def reinterpret(typing_context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.bitcast(values[0], context.get_value_type(target))

        return target(source), emit

    return _intrinsic(reinterpret)


bits_of: Callable[[float], Any] = _reinterpretation(types.float64, types.uint64)
float_of: Callable[[Any], float] = _reinterpretation(types.uint64, types.float64)


@_intrinsic
def mask_beyond(typing_context: Any, row: Any, start: Any, limit: Any) -> Any:
    """Bit i tells whether |row[start + i]| > limit, for 64 entries. The loop vectoriser does this poorly."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words, lanes = ir.VectorType(ir.IntType(64), 64), ir.VectorType(ir.IntType(32), 64)
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        bits = builder.load(builder.bitcast(builder.gep(data, [values[1]]), words.as_pointer()), align=8)
        bound = builder.insert_element(words(None), builder.bitcast(values[2], words.element), ir.IntType(32)(0))
        bound = builder.shuffle_vector(bound, bound, lanes(None))
        # Without their signs, floats order as their bit patterns do.
        flags = builder.icmp_signed(">", builder.and_(bits, words([2**63 - 1] * 64)), bound)
        return builder.bitcast(flags, ir.IntType(64))

    return types.uint64(types.float64[::1], types.int64, types.float64), emit


@_intrinsic
def lowest_set_bit(typing_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.uint64), emit


@_intrinsic
def reversed_bits(typing_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitreverse(values[0])

    return types.uint64(types.uint64), emit


def empty_block(rows: int) -> Floats:
    """A block that starts on a cache line. Made outside the kernels, which then need no allocator."""
    room = np.zeros(rows * STRIDE + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + rows * STRIDE]
