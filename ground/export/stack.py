"""A static bound on the stack, from the machine code: the deepest path in the graph of calls.

A function's frame is the sum of all its instructions that grow the stack, on whatever branch.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache

from ground.errors import InputError

# Bytes for a call into Linux's C library, which picks its code at run time.
_LIBRARY_ALLOWANCE = 2048

_LABEL = re.compile(r"^[0-9a-f]+ <(.+)>:$")
_INSTRUCTION = re.compile(r"^\s*([0-9a-f]+):\t(\S+)\s*([^;@]*?)\s*(?:(?:;|\s@|//|# ).*)?$")
_TARGET = re.compile(r"([0-9a-f]+) <")
_CONDITION = "(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)"
_CALL = re.compile(rf"call|blr|blx?{_CONDITION}?")
_BRANCH = re.compile(rf"{_CALL.pattern}|j\w+|bx?|b\.?{_CONDITION}|[ct]bn?z")
_NUMBER = r"(0x[0-9a-f]+|\d+)"
_RED_ZONE = 128  # bytes that an x86-64 function may use below its stack pointer


@dataclass
class _Function:
    name: str
    frame: int = 0
    targets: set[int] = field(default_factory=set)
    falls_through: bool = False
    unbounded: str = ""  # an instruction that defeats the analysis


def stack_bound(
    listing: str, root: str, own: Collection[str] | None = None, others: Collection[str] = ()
) -> int:
    """`listing` is `objdump -d --no-show-raw-insn`. Functions not in `own` get the allowance.

    The bound is for a call of `root`, or of any of the `others`.
    """
    is_x86 = "x86-64" in listing[:400]
    functions, owners = _read(listing, is_x86)
    path: list[int] = []

    @cache
    def depth(index: int) -> int:
        function = functions[index]
        if own is not None and function.name not in own:
            return _LIBRARY_ALLOWANCE
        if index in path or function.unbounded:
            why = function.unbounded or "a call to itself"
            raise InputError(f"the stack cannot be bounded: {function.name} has {why}.")
        callees = {owners[target] for target in function.targets if target in owners} - {index}
        path.append(index)
        deepest = max(
            map(depth, callees | ({index + 1} if function.falls_through else set())), default=0
        )
        path.pop()
        return function.frame + deepest

    names = [function.name for function in functions]
    return max(depth(names.index(name)) for name in (root, *others)) + _RED_ZONE * is_x86


def _read(listing: str, is_x86: bool) -> tuple[list[_Function], dict[int, int]]:
    """The functions, and which of them each address is in."""
    functions: list[_Function] = []
    owners: dict[int, int] = {}
    start = 0
    for line in listing.splitlines():
        if label := _LABEL.match(line):
            functions.append(_Function(label[1], frame=8 * is_x86))
            start = int(line.split()[0], 16)
        elif functions and (found := _INSTRUCTION.match(line)):
            function, operation = functions[-1], re.sub(r"\.[nw]$", "", found[2])
            owners[int(found[1], 16)], operands = len(functions) - 1, found[3]
            growth = (_x86_growth if is_x86 else _arm_growth)(operation, operands)
            is_call = bool(_CALL.fullmatch(operation))
            target = _TARGET.search(operands) if _BRANCH.fullmatch(operation) else None
            function.frame += growth or 0
            if growth is None or (is_call and not target):
                function.unbounded = f"`{operation} {operands}`"
            elif target and is_call and int(target[1], 16) == start:
                function.unbounded = "a call to itself"
            elif target:
                function.targets.add(int(target[1], 16))
            # libgcc's arithmetic has several entries to one body.
            if function.name.startswith("__") and not re.match(r"\.|nop|movs?$", operation):
                leaves = operation in ("b", "bx", "ret") or re.search(r"^pc,|pc}", operands)
                function.falls_through = not (leaves or is_call or is_x86)
    return functions, owners


def _x86_growth(operation: str, operands: str) -> int | None:
    """Bytes, or None if the instruction moves the stack by an amount that is not fixed."""
    if operation == "push":
        return 8
    if not operands.endswith(",%rsp") or operation not in ("sub", "and", "add"):
        return 0
    if not (amount := re.match(rf"\${_NUMBER},", operands)):
        return None
    signed = (int(amount[1], 0) + 2**63) % 2**64 - 2**63
    return max(signed if operation == "sub" else -signed, 0)


def _arm_growth(operation: str, operands: str) -> int | None:
    """As `_x86_growth`, for Thumb and for 32-bit and 64-bit Arm."""
    if re.match("v?push", operation) or (re.match("v?stmdb", operation) and "sp!" in operands):
        size = 0
        for kind, first, last in re.findall(
            r"([a-z])[a-z]*(\d*)(?:-[a-z](\d+))?", operands.partition("{")[2]
        ):
            size += (8 if kind == "d" else 4) * (int(last) - int(first) + 1 if last else 1)
        return size
    if amount := re.search(rf"\[sp, #-{_NUMBER}\]!", operands):
        return int(amount[1], 0)
    if operation.startswith("sub") and operands.startswith("sp,"):
        amount = re.fullmatch(rf"sp, (?:sp, )?#{_NUMBER}(, lsl #12)?", operands)
        return amount and int(amount[1], 0) << 12 * bool(amount[2])
    return None if operation in ("and", "bic") and operands.startswith("sp,") else 0
