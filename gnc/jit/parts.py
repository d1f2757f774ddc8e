"""A kernel as LLVM code. Each is translated once, and linked into whatever calls it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import llvmlite.binding as llvm

# Far more than LLVM would paste into a caller, so calling it in another object costs nothing.
_SEPARATE_BYTES = 60_000


class Piece(NamedTuple):
    """One function, which is not yet optimised with its callees."""

    bitcode: bytes
    callees: tuple[str, ...]  # their symbols
    is_separate: bool = False  # whether its callers on the host share one copy of its machine code


class Part(NamedTuple):
    """A kernel for arguments of some types, with all that it calls."""

    symbol: str
    signature: Any
    pieces: Mapping[str, Piece]  # by symbol, with each after those that it calls

    @property
    def is_lasting(self) -> bool:
        """False if it holds an address, which is good for one process only."""
        return not any(b"numba.dynamic.globals" in each.bitcode for each in self.pieces.values())

    def linked(self) -> Any:
        """An LLVM module with all of it."""
        module = link(self.pieces.values())
        hide_all_but(module, self.symbol)
        return module

    def unit(self, symbol: str) -> list[Piece]:
        """That piece and its callees at any depth, short of the separate ones."""
        found = [symbol]
        for name in found:
            callees = self.pieces[name].callees
            found += [x for x in callees if x not in found and not self.pieces[x].is_separate]
        return [self.pieces[name] for name in found]

    def separated_if_large(self) -> "Part":
        is_large = sum(len(piece.bitcode) for piece in self.unit(self.symbol)) > _SEPARATE_BYTES
        own = self.pieces[self.symbol]._replace(is_separate=is_large)
        return self._replace(pieces={**self.pieces, self.symbol: own})


def link(pieces: Iterable[Piece]) -> Any:
    module = llvm.parse_assembly("")
    for piece in pieces:
        module.link_in(llvm.parse_bitcode(piece.bitcode))
    return module


def hide_all_but(module: Any, *symbols: str) -> None:
    """The optimiser may then change or drop the rest.

    Internal linkage would not do: the JIT linker gives those functions to any later module.
    """
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in symbols:
            value.linkage = "private"
