"""Arrays that carry a bound on their own error, and dual numbers made of them.

A formula written with these tells, entry by entry, whether its result keeps the accuracy promise. The rounding of
the operations themselves is not added: it is smaller than the relative error that every solved input starts with.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pivotality.arrays import Floats
from pivotality.linalg.compiler import kernel
from pivotality.linalg.pattern import Pattern, product

SMALLEST = float(np.finfo(np.float64).smallest_normal)
UNDERFLOW = 2e-320  # a bound on what a few thousand operations lose below the smallest float


@dataclass(slots=True)
class Bounded:
    value: Floats
    error: Floats  # absolute

    @classmethod
    def exact(cls, value: Any) -> "Bounded":
        value = np.asarray(value, np.float64)
        return cls(value, np.zeros(value.shape))

    @classmethod
    def given(cls, value: Floats) -> "Bounded":
        """Weights or shares: exact, unless they underflowed when they were scaled."""
        return cls(value, np.where(value < SMALLEST, UNDERFLOW, 0.0))

    def __getitem__(self, index: Any) -> "Bounded":
        return Bounded(self.value[index], self.error[index])

    def __setitem__(self, index: Any, other: "Bounded") -> None:
        self.value[index], self.error[index] = other.value, other.error

    def __add__(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value - other.value, self.error + other.error)

    def __mul__(self, other: "Bounded") -> "Bounded":
        return self._combine(other, divide=False)

    def __truediv__(self, other: "Bounded") -> "Bounded":
        """Every divisor here is positive. One that its error could make 0, or that overflowed, bounds nothing."""
        return self._combine(other, divide=True)

    def _combine(self, other: "Bounded", *, divide: bool) -> "Bounded":
        shape, parts = self.value.shape, (self.value, self.error, other.value, other.error)
        if other.value.shape != shape:
            shape = np.broadcast_shapes(shape, other.value.shape)
        flat = [(part if part.shape == shape else np.full(shape, part)).ravel() for part in parts]
        out = np.empty((2, *shape))
        _combine(flat[0], flat[1], flat[2], flat[3], out.reshape(2, -1), divide)
        return Bounded(out[0], out[1])

    def scaled(self, factor: Floats | float) -> "Bounded":
        """Times a non-negative weight, which may itself have underflowed when it was scaled."""
        value = self.value * factor
        return Bounded(value, self.error * factor + _underflow(self.value))

    def total(self) -> "Bounded":
        return Bounded(self.value.sum(), self.error.sum())

    def totals(self, groups: np.ndarray, count: int) -> "Bounded":
        return Bounded(*(np.bincount(groups, part, count).astype(np.float64) for part in (self.value, self.error)))

    def after_step(self, pattern: Pattern, entries: Floats) -> "Bounded":
        """The matrix with these non-negative entries, times this vector."""
        error = product(pattern, entries, self.error) + _underflow(self.value)
        return Bounded(product(pattern, entries, self.value), error)


@kernel
def _combine(a: Floats, a_error: Floats, b: Floats, b_error: Floats, out: Floats, divide: bool) -> None:
    value, error = out[0], out[1]
    if divide:
        for i in range(len(a)):
            value[i] = a[i] / b[i]
            least = b[i] - b_error[i]
            error[i] = (a_error[i] + abs(value[i]) * b_error[i]) / (least if least > 0 else 0.0) + UNDERFLOW
    else:
        for i in range(len(a)):
            value[i] = a[i] * b[i]
            error[i] = abs(a[i]) * b_error[i] + (abs(b[i]) + b_error[i]) * a_error[i] + UNDERFLOW


def _underflow(values: Floats) -> float:
    return UNDERFLOW * float(np.fmax.reduce(values, axis=None, initial=1.0, where=values < np.inf))


@dataclass(slots=True)
class Dual:
    """A sum over walks x(θ), and its derivative x' at θ = 0."""

    value: Bounded
    slope: Bounded

    @classmethod
    def constant(cls, value: Any) -> "Dual":
        return cls(Bounded.exact(value), Bounded.exact(np.zeros(np.shape(value))))

    @classmethod
    def given(cls, value: Floats, slope: Floats | float) -> "Dual":
        return cls(Bounded.given(value), Bounded.given(np.full(value.shape, slope)))

    @property
    def mean(self) -> Bounded:
        """The mean time or cost of the walks in the sum."""
        return self.slope / self.value

    def __getitem__(self, index: Any) -> "Dual":
        return Dual(self.value[index], self.slope[index])

    def __setitem__(self, index: Any, other: "Dual") -> None:
        self.value[index], self.slope[index] = other.value, other.slope

    def __add__(self, other: "Dual") -> "Dual":
        return Dual(self.value + other.value, self.slope + other.slope)

    def __sub__(self, other: "Dual") -> "Dual":
        return Dual(self.value - other.value, self.slope - other.slope)

    def __mul__(self, other: "Dual") -> "Dual":
        return Dual(self.value * other.value, self.slope * other.value + self.value * other.slope)

    def __truediv__(self, other: "Dual") -> "Dual":
        value = self.value / other.value
        return Dual(value, (self.slope - value * other.slope) / other.value)

    def total(self) -> "Dual":
        return Dual(self.value.total(), self.slope.total())

    def totals(self, groups: np.ndarray, count: int) -> "Dual":
        return Dual(self.value.totals(groups, count), self.slope.totals(groups, count))
