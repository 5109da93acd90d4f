"""Matrix products for compiled code, through the BLAS that SciPy ships, and the budget for its threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding
from numba import types
from numba.extending import get_cython_function_address
from threadpoolctl import ThreadpoolController

from pivotality.linalg.compiler import inner
from pivotality.linalg.pointers import Pointer, at, by_reference, pointer_to

# A named symbol is resolved when a kernel loads, so the kernel can be cached; a ctypes pointer could not.
llvmlite.binding.add_symbol("pivotality_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
_INT, _REAL = pointer_to(types.int32), pointer_to(types.float64)
_dgemm: Any = types.ExternalFunction(
    "pivotality_dgemm", types.void(_INT, _INT, _INT, _INT, _INT, _REAL, _REAL, _INT, _REAL, _INT, _REAL, _REAL, _INT)
)
_PLAIN, _TRANSPOSED = ord("N"), ord("T")


class Block(NamedTuple):
    """A row-major matrix of dual numbers, as two planes of the same shape."""

    value: Pointer
    slope: Pointer
    stride: int
    transposed: bool


@inner
def corner(block: Block, row: int, column: int) -> Block:
    """The part of `block` from (row, column) on."""
    offset = column * block.stride + row if block.transposed else row * block.stride + column
    return Block(at(block.value, offset), at(block.slope, offset), block.stride, block.transposed)


@inner
def transpose(block: Block) -> Block:
    return Block(block.value, block.slope, block.stride, not block.transposed)


@inner
def multiply(out: Block, a: Block, b: Block, shape: tuple[int, int, int], keep: float, dual: bool) -> None:
    """out = keep·out + a·b, for shape (rows, columns, inner). In dual numbers (ab)' = a'b + ab'."""
    rows, columns, depth = shape
    if rows == 0 or columns == 0:
        return
    for product in range(3 if dual else 1):
        # BLAS is column-major, so it is asked for outᵀ = bᵀ·aᵀ.
        _dgemm(
            by_reference(_TRANSPOSED if b.transposed else _PLAIN),
            by_reference(_TRANSPOSED if a.transposed else _PLAIN),
            by_reference(columns),
            by_reference(rows),
            by_reference(depth),
            by_reference(1.0),
            b.slope if product == 2 else b.value,
            by_reference(max(b.stride, 1)),
            a.slope if product == 1 else a.value,
            by_reference(max(a.stride, 1)),
            by_reference(1.0 if product == 2 else keep),
            out.value if product == 0 else out.slope,
            by_reference(out.stride),
        )


class _ThreadBudget:
    """Divides BLAS's threads among the factorisations under way: spinning for a busy core costs more than it gains."""

    def __init__(self) -> None:
        self._libraries = ThreadpoolController().select(user_api="blas").lib_controllers
        self._allowed = [library.num_threads or 1 for library in self._libraries]
        self._users = 0
        self._lock = threading.Lock()

    def change_users(self, change: int) -> None:
        with self._lock:
            self._users += change
            for library, allowed in zip(self._libraries, self._allowed, strict=True):
                library.set_num_threads(max(1, allowed // max(1, self._users)))


@cache
def _budget() -> _ThreadBudget:
    return _ThreadBudget()


@contextmanager
def sharing_threads() -> Iterator[None]:
    budget = _budget()
    budget.change_users(+1)
    try:
        yield
    finally:
        budget.change_users(-1)
