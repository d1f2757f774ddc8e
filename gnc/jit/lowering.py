"""numba's lowering, with short cuts for what kernels are mostly made of. It uses private API.

numba puts an array on the stack to read any of its members, and works out every meaning of a call's
status. LLVM undoes all that, but writing it took most of the time to compile.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, lowering
from numba.core.callconv import RETCODE_NONE, RETCODE_OK
from numba.core.ir import UNDEFINED
from numba.np.arrayobj import load_item, store_item

_DATA, _SHAPE = 4, 5  # among the members of numba's array


class Lower(lowering.Lower):
    def emit_environment_object(self) -> None:
        """No kernel has Python's objects."""

    def lower_expr(self, result: Any, expression: Any) -> Any:
        key = _constant_key(expression)
        kind = None if key is None else self.typeof(expression.value.name)
        if isinstance(kind, types.Array) and isinstance(key, int):
            signature, index = self.fndesc.calltypes[expression], expression.index_var
            return self.lower_getitem(result, expression, expression.value, index, signature)
        is_nested = isinstance(kind, types.Record) and isinstance(result, types.NestedArray)
        if kind and is_nested and key in kind.fields and kind.typeof(key) == result:
            return self._nested_array(self.loadvar(expression.value.name), kind, key)
        return super().lower_expr(result, expression)

    def lower_getitem(self, result: Any, _: Any, array: Any, index: Any, signature: Any) -> Any:
        kind = self.typeof(array.name)
        if (item := self._item_pointer(array, index)) is None:
            return super().lower_getitem(result, _, array, index, signature)
        value = load_item(self.context, self.builder, kind, item)
        return self.context.cast(self.builder, value, kind.dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> None:
        kind = self.typeof(array.name)
        is_number = isinstance(self.typeof(value.name), types.Number)
        if not is_number or (item := self._item_pointer(array, index)) is None:
            super().lower_setitem(array, index, value, signature)
        else:
            store_item(self.context, self.builder, kind, self._cast_var(value, kind.dtype), item)

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        if expression.static_rhs is not UNDEFINED:  # a constant power
            return super().lower_binop(result, expression, operation)
        typing, signature = self.context.typing_context, self.fndesc.calltypes[expression]
        function = typing.resolve_value_type(operation)
        lower = self.context.get_function(
            function, function.get_call_type(typing, signature.args, {})
        )
        operands = tuple(map(self._cast_var, (expression.lhs, expression.rhs), signature.args))
        value = lower(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _lower_call_normal(self, function: Any, call: Any, signature: Any) -> Any:
        kernel: Any = function.dispatcher if isinstance(function, types.Dispatcher) else None
        if not hasattr(kernel, "callee") or isinstance(signature.return_type, types.Optional):
            return super()._lower_call_normal(function, call, signature)
        callee, builder, convention = kernel.callee(signature.args), self.builder, self.call_conv
        self.library.add_linking_library(callee)
        given = self.fold_call_args(function, signature, call.args, call.vararg, call.kws)
        arguments = convention._get_arg_packer(signature.args).as_arguments(builder, given)
        result = cgutils.alloca_once(builder, self.context.get_return_type(signature.return_type))
        exception = convention._get_excinfo_argument(self.function)
        declared = self.context.declare_function(self.module, callee.descriptor)
        status = builder.call(declared, [result, exception, *arguments])
        has_raised = (builder.icmp_signed("!=", status, x) for x in (RETCODE_OK, RETCODE_NONE))
        with cgutils.if_unlikely(builder, builder.and_(*has_raised)):
            builder.ret(status)
        return self.context.get_returned_value(builder, signature.return_type, builder.load(result))

    def _nested_array(self, record: Any, layout: Any, name: str) -> Any:
        kind, whole = layout.typeof(name), self.context.get_value_type(layout.typeof(name))
        sizes = kind.nitems, kind.size, None, kind.shape, kind.strides
        members = [ir.Constant(*x) for x in zip(whole.elements, (None, None, *sizes), strict=True)]
        item = self.context.get_data_type(kind.dtype)
        data = cgutils.get_record_member(self.builder, record, layout.offset(name), item)
        return self.builder.insert_value(ir.Constant(whole, members), data, _DATA)

    def _item_pointer(self, array: Any, index: Any) -> Any:
        """None unless there is one signed whole number for each axis of a C array."""
        kind, indexed_by = self.typeof(array.name), self.typeof(index.name)
        kinds = tuple(indexed_by) if isinstance(indexed_by, types.BaseTuple) else (indexed_by,)
        is_plain = isinstance(kind, types.Array) and (kind.layout, kind.ndim) == ("C", len(kinds))
        if not is_plain or self.context.enable_boundscheck:
            return None
        if not kinds or any(types.unliteral(each) != types.intp for each in kinds):
            return None
        builder, value, indices = self.builder, self.loadvar(array.name), self.loadvar(index.name)
        offset = None
        for axis in range(kind.ndim):
            at = builder.extract_value(indices, axis) if kinds[0] is not indexed_by else indices
            size = builder.extract_value(value, [_SHAPE, axis])
            at = builder.select(builder.icmp_signed("<", at, at.type(0)), builder.add(size, at), at)
            offset = at if offset is None else builder.add(builder.mul(offset, size), at)
        return builder.gep(builder.extract_value(value, _DATA), [offset])


def _constant_key(expression: Any) -> Any:
    """The name of the attribute or the constant index that it reads, if it reads one."""
    member = {"getattr": "attr", "static_getitem": "index"}.get(expression.op)
    return member and getattr(expression, member)
