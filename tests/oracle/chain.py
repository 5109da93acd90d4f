"""First-step equations of a finite Markov chain, solved exactly. States are any hashable values."""

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple


class Step(NamedTuple):
    source: Hashable
    target: Hashable
    probability: Fraction
    cost: Fraction


MEASURES = {"time": lambda step: 1, "cost": lambda step: step.cost}


def states_that_reach(steps, goal):
    """The states outside `goal` from which some walk leads into it."""
    before = defaultdict(list)
    for state, choices in steps.items():
        for step in choices:
            before[step.target].append(state)
    found, frontier = set(goal), list(goal)
    while frontier:
        for state in before[frontier.pop()]:
            if state not in found:
                found.add(state)
                frontier.append(state)
    return [state for state in steps if state in found and state not in goal]


class Arrival:
    """The event that a walk enters `goal`. `steps` maps every state to its steps; a state with none stops the walk."""

    def __init__(self, steps, goal):
        self.steps = steps
        self.goal = set(goal)
        self.live = states_that_reach(steps, self.goal)
        self._eliminate()

    def _eliminate(self):
        """Gaussian elimination of I - P on the live states. Each can leave them, so no pivot is 0."""
        position = {state: i for i, state in enumerate(self.live)}
        self._lower, self._upper = [], []
        for i, state in enumerate(self.live):
            row = defaultdict(Fraction, {i: Fraction(1)})
            for step in self.steps[state]:
                if step.target in position:
                    row[position[step.target]] -= step.probability
            multipliers = {}
            while (k := min(row)) < i:
                pivot, rest = self._upper[k]
                multipliers[k] = row.pop(k) / pivot
                for j, value in rest.items():
                    row[j] -= multipliers[k] * value
            self._lower.append(multipliers)
            self._upper.append((row.pop(i), row))

    def solve(self, gain):
        """The x with x(i) = sum over i's steps of p * (gain(step) + x(next)) on live states, and 0 on the others."""
        x = []
        for state, multipliers in zip(self.live, self._lower, strict=True):
            own = sum(step.probability * value for step in self.steps[state] if (value := gain(step)))
            x.append(own - sum(value * x[k] for k, value in multipliers.items()))
        for i in reversed(range(len(x))):
            pivot, rest = self._upper[i]
            x[i] = (x[i] - sum(value * x[j] for j, value in rest.items())) / pivot
        return dict.fromkeys(self.steps, Fraction(0)) | dict(zip(self.live, x, strict=True))

    @cached_property
    def chance(self):
        """The probability of arrival, from each state."""
        return self.solve(lambda step: int(step.target in self.goal)) | dict.fromkeys(self.goal, Fraction(1))

    def total(self, reward):
        """E[the sum of `reward` over the walk's steps; arrival], from each state. A step counts if the rest arrives."""
        return self.solve(lambda step: (value := reward(step)) and value * self.chance[step.target])

    def probability(self, start):
        return average(self.chance, start)

    def mean(self, reward, start):
        """E[the sum of `reward` | arrival], or None where no walk arrives."""
        probability = self.probability(start)
        return average(self.total(reward), start) / probability if probability else None

    def certain_mean(self, reward, start):
        """The mean that is not conditioned: None, for infinite, unless arrival is certain."""
        return self.mean(reward, start) if self.probability(start) == 1 else None

    def time_variance(self, start):
        """Var[steps | arrival], from T^2 = 1 + 2 T' + T'^2, where T' is the time left after one step."""
        probability = self.probability(start)
        if not probability:
            return None
        first = self.total(MEASURES["time"])
        second = self.solve(lambda step: self.chance[step.target] + 2 * first[step.target])
        return average(second, start) / probability - (average(first, start) / probability) ** 2


def average(values, start):
    return sum((share * values[state] for state, share in start.items()), Fraction(0))
