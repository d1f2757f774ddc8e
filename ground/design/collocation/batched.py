"""A CasADi function of one vector, evaluated for many columns at once.

CasADi interprets a function's instructions again for each column, at several nanoseconds each.
Here each instruction is read once for a batch of columns, and is applied with vector arithmetic.
"""

import math
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np
from casadi import (
    OP_ADD,
    OP_ASIN,
    OP_ATAN2,
    OP_CONST,
    OP_CONSTPOW,
    OP_COS,
    OP_DIV,
    OP_EXP,
    OP_FABS,
    OP_FMAX,
    OP_FMIN,
    OP_HYPOT,
    OP_INPUT,
    OP_INV,
    OP_LE,
    OP_LOG,
    OP_MUL,
    OP_NEG,
    OP_OUTPUT,
    OP_SIGN,
    OP_SIN,
    OP_SQ,
    OP_SQRT,
    OP_SUB,
    OP_TWICE,
)

from gnc.jit import kernel
from gnc.records import Array

_BATCH = 48
_WITH_ITSELF = {OP_SQ: OP_MUL, OP_TWICE: OP_ADD}


class Tape:
    """The instructions of an SX function that has one input, which is dense, and one output."""

    def __init__(self, function: Any) -> None:
        self.width, self.sparsity = function.nnz_in(0), function.sparsity_out(0)
        self._constants = np.zeros(function.n_instructions())
        # Each register is two here, used in turn, because a loop in place is not vectorised.
        places, rows = list(range(0, 2 * function.sz_w(), 2)), []
        for line in range(function.n_instructions()):
            code, reads = function.instruction_id(line), function.instruction_input(line)
            written = function.instruction_output(line)[-1]
            if code == OP_CONST:
                self._constants[line], first, second = function.instruction_constant(line), 0, 0
            elif code == OP_INPUT:
                first = second = reads[1]
            else:
                first, second = places[reads[0]], places[reads[-1]]
            if code != OP_OUTPUT:
                places[written] ^= 1
                written = places[written]
            rows.append((_WITH_ITSELF.get(code, code), written, first, second))
        self._rows, self._registers = np.array(rows, np.uint32).reshape(-1, 4), 2 * len(places)

    def run(self, inputs: Array, outputs: Array) -> None:
        """Each has a row for each case. That of `outputs` gets the nonzeros."""
        registers = np.zeros((self._registers, _BATCH))
        if (code := _run(self._rows, self._constants, registers, inputs, outputs)) >= 0:
            raise NotImplementedError(f"CasADi's operation {code} cannot be batched")


class Batched(casadi.Callback):
    """As a function's `map`, but with no derivatives. It gives the diagonal matrix of the results.

    CasADi would print an exception and carry on, so `fail` is given it instead.
    """

    def __init__(self, tape: Tape, count: int, fail: Callable[[BaseException], None]) -> None:
        super().__init__()
        self._tape, self._count, self._fail = tape, count, fail
        self.construct("batched", {})

    def eval_buffer(self, given: Any, results: Any) -> int:
        try:
            self._tape.run(
                *(np.frombuffer(x[0]).reshape(self._count, -1) for x in (given, results))
            )
        except BaseException as error:
            self._fail(error)
        return 0

    def has_eval_buffer(self) -> bool:
        return True

    def get_sparsity_in(self, _: int) -> Any:
        return casadi.Sparsity.dense(self._tape.width, self._count)

    def get_sparsity_out(self, _: int) -> Any:
        return casadi.diagcat(*[self._tape.sparsity] * self._count)


@kernel
def _run(rows: Any, constants: Array, registers: Array, inputs: Array, outputs: Array) -> int:
    """The code of an operation that is not known, or −1."""
    for start in range(0, len(inputs), _BATCH):
        count = min(_BATCH, len(inputs) - start)
        for line in range(len(rows)):
            code, to, a, b = rows[line, 0], rows[line, 1], rows[line, 2], rows[line, 3]
            if code == OP_MUL:
                for i in range(count):
                    registers[to, i] = registers[a, i] * registers[b, i]
            elif code == OP_ADD:
                for i in range(count):
                    registers[to, i] = registers[a, i] + registers[b, i]
            elif code == OP_SUB:
                for i in range(count):
                    registers[to, i] = registers[a, i] - registers[b, i]
            elif code == OP_DIV:
                for i in range(count):
                    registers[to, i] = registers[a, i] / registers[b, i]
            else:
                for i in range(count):
                    if code == OP_OUTPUT:
                        outputs[start + i, to] = registers[a, i]
                    elif code == OP_INPUT:
                        registers[to, i] = inputs[start + i, a]
                    elif code == OP_CONST:
                        registers[to, i] = constants[line]
                    elif code == OP_NEG:
                        registers[to, i] = -registers[a, i]
                    else:
                        registers[to, i], is_known = _apply(code, registers[a, i], registers[b, i])
                        if not is_known:
                            return int(code)
    return -1


@kernel
def _apply(code: int, a: float, b: float) -> tuple[float, bool]:
    """The rarer operations."""
    if code == OP_INV:
        value = 1 / a
    elif code == OP_SQRT:
        value = math.sqrt(a)
    elif code == OP_SIN:
        value = math.sin(a)
    elif code == OP_COS:
        value = math.cos(a)
    elif code == OP_EXP:
        value = math.exp(a)
    elif code == OP_LOG:
        value = math.log(a)
    elif code == OP_CONSTPOW:
        value = a**b
    elif code == OP_ASIN:
        value = math.asin(a)
    elif code == OP_ATAN2:
        value = math.atan2(a, b)
    elif code == OP_HYPOT:
        value = math.hypot(a, b)
    elif code == OP_FABS:
        value = abs(a)
    elif code == OP_FMIN:
        value = min(a, b)
    elif code == OP_FMAX:
        value = max(a, b)
    elif code == OP_SIGN:
        value = np.sign(a)
    elif code == OP_LE:
        value = 1.0 if a <= b else 0.0
    else:
        return math.nan, False
    return value, True
