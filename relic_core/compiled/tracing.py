"""Let Numba kernels call formulas written for `Lanes`, and move Lanes to and from arrays."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from relic_core.compiled.lanes import LANES, VECTOR, Complex, Lanes, Real, vector_of

# How a value nests: None for one Lanes, or (its class, the layouts of its parts).
Layout = tuple[type, tuple[Any, ...]] | None


class _Bundle(types.Type):
    """What a traced formula returns. A kernel can only pass it on to another formula."""

    def __init__(self, layout: Layout, size: int) -> None:
        self.layout, self.size = layout, size
        super().__init__(name=f"Bundle({layout})")


@register_model(_Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: _Bundle) -> None:
        super().__init__(manager, bundle, ir.ArrayType(VECTOR, bundle.size))


_ONE = _Bundle(None, 1)


def _flatten(value: Any, leaves: list[Any]) -> Layout:
    if isinstance(value, Complex):
        parts = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    elif isinstance(value, tuple):
        parts = value
    else:
        leaves.append(vector_of(value))
        return None
    return type(value), tuple(_flatten(part, leaves) for part in parts)


def _unflatten(layout: Layout, leaves: Iterator[Lanes]) -> Any:
    if layout is None:
        return next(leaves)
    kind, layouts = layout
    parts = [_unflatten(part, leaves) for part in layouts]
    return tuple(parts) if kind is tuple else kind(*parts)


def _broadcast(builder: Any, scalar: Any) -> Lanes:
    first = builder.insert_element(ir.Constant(VECTOR, None), scalar, cgutils.int32_t(0))
    everywhere = ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None)
    return Lanes(builder, builder.shuffle_vector(first, first, everywhere))


def _argument(builder: Any, kind: Any, value: Any) -> Any:
    """A kernel's value as a formula sees it. Floats are repeated in every lane."""
    if isinstance(kind, _Bundle):
        leaves = (Lanes(builder, builder.extract_value(value, i)) for i in range(kind.size))
        return _unflatten(kind.layout, leaves)
    if isinstance(kind, types.BaseTuple):
        return tuple(
            _argument(builder, part, builder.extract_value(value, i)) for i, part in enumerate(kind)
        )
    if isinstance(kind, types.IntegerLiteral):
        return kind.literal_value
    if kind == types.complex128:
        return Complex(*(_broadcast(builder, builder.extract_value(value, i)) for i in (0, 1)))
    if kind == types.float64:
        return _broadcast(builder, value)
    raise TypeError(f"a traced formula cannot take a {kind}")


def traced(formula: Callable[..., Any]) -> Callable[..., Any]:
    """Make `formula` callable from kernels, where it is inlined as vector instructions.

    It takes and returns Lanes, Complex numbers, and tuples of them, and takes constant integers.
    """

    def trace(builder: Any, kinds: Any, values: Any) -> tuple[Layout, list[Any]]:
        leaves: list[Any] = []
        arguments = (_argument(builder, *pair) for pair in zip(kinds, values, strict=True))
        return _flatten(formula(*arguments), leaves), leaves

    signatures: dict[Any, Any] = {}

    class Typing(AbstractTemplate):
        key, prefer_literal = formula, True

        def generic(self, kinds: Any, _: Any) -> Any:
            if formula.__annotations__.get("return") in (Real, Lanes):
                return _ONE(*kinds)
            if kinds not in signatures:  # a dry run shows the shape of the result
                from numba.core.registry import cpu_target

                inputs = [cpu_target.target_context.get_value_type(kind) for kind in kinds]
                scratch = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), inputs), "dry")
                builder = ir.IRBuilder(scratch.append_basic_block())
                layout, leaves = trace(builder, kinds, scratch.args)
                signatures[kinds] = _Bundle(layout, len(leaves))(*kinds)
            return signatures[kinds]

    infer_global(formula, types.Function(Typing))

    @lower_builtin(formula, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # LLVM would else spill vectors to places that straddle two cache lines.
        builder.function.attributes.add("nounwind")  # llvmlite prints no empty set
        builder.function.attributes.alignstack = 8 * LANES
        return cgutils.pack_array(builder, trace(builder, signature.args, values)[1])

    return formula


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), VECTOR.as_pointer())


def _is_contiguous(array: Any) -> bool:
    return array.layout == "C" and array.dtype == types.float64


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """`load(array, offset)`: LANES numbers from `array.flat[offset]` on, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = builder.load(_address(context, builder, array, *args), align=8)
        return cgutils.pack_array(builder, [vector])

    return (_ONE(array, types.intp), emit) if _is_contiguous(array) else None


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """`store(array, offset, lanes)`: the reverse of `load`. A tuple is laid end to end."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1])
        for i in range(lanes.size):
            place = builder.gep(address, [cgutils.int32_t(i)])
            builder.store(builder.extract_value(args[2], i), place, align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, lanes), emit) if _is_contiguous(array) else None


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    """`lane(lanes, index)`: one of the numbers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(builder.extract_value(args[0], 0), args[1])

    return types.float64(_ONE, types.intp), emit


@intrinsic
def copy_row(_: Any, records: Any, target: Any, source: Any) -> Any:
    """`copy_row(records, target, source)`: Numba's own assignment compiles byte by byte."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(records)(context, builder, args[0]).data
        rows = (builder.gep(data, [index]) for index in args[1:])
        cgutils.raw_memcpy(builder, *rows, cgutils.intp_t(1), records.dtype.size)
        return context.get_dummy_value()

    return (types.none(records, types.intp, types.intp), emit) if records.layout == "C" else None


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """An intrinsic that combines all the lanes into one number."""

    def reduce(_: Any, lanes: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector = builder.extract_value(args[0], 0)
            numbers = (builder.extract_element(vector, cgutils.int32_t(i)) for i in range(LANES))
            return functools.reduce(functools.partial(combine, builder), numbers)

        return types.float64(_ONE), emit

    return intrinsic(reduce)


largest = _reduction(lambda emit, a, b: emit.select(emit.fcmp_ordered(">", a, b), a, b))
smallest = _reduction(lambda emit, a, b: emit.select(emit.fcmp_ordered("<", a, b), a, b))
summed = _reduction(lambda emit, a, b: emit.fadd(a, b))


@traced
def spread(value: Any) -> Any:
    """A scalar, or a tuple of scalars, repeated in every lane."""
    return value


@traced
def product(a: Lanes, b: Lanes) -> Lanes:
    return a * b


@traced
def add_product(total: Lanes, a: Lanes, b: Lanes) -> Lanes:
    return total + a * b
