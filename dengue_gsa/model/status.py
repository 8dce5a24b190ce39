"""Why a run has no value for an output."""

from enum import IntEnum


class Status(IntEnum):
    """Stored with the runs as numbers, so a number never changes its meaning."""

    OK = 0
    UNDEFINED = 1
    NO_LIVING_STATE = 2
    NOT_UNIQUE = 3
    NOT_AN_EQUILIBRIUM = 4
    IMPORTED_CASES = 5
    NO_DECAY = 6
    NEGATIVE_INFECTIONS = 7
    NO_START = 8
    DIVERGED = 9
    TOO_MANY_STEPS = 10
    NO_STABLE_EQUILIBRIUM = 11

    def __str__(self) -> str:
        return _REASONS[self]


_REASONS = {
    Status.OK: "ok",
    Status.UNDEFINED: "undefined value (a division by zero, an overflow, or the root or logarithm of a "
    "negative number)",
    Status.NO_LIVING_STATE: "no living disease-free state (a population dies out, or never settles)",
    Status.NOT_UNIQUE: "the disease-free state is not unique",
    Status.NOT_AN_EQUILIBRIUM: "the stated disease-free state is not an equilibrium",
    Status.IMPORTED_CASES: "no disease-free state (cases are imported)",
    Status.NO_DECAY: "V does not describe a decay (infected states would not die out without new infections)",
    Status.NEGATIVE_INFECTIONS: "a rate of new infections is negative",
    Status.NO_START: "the initial state is undefined",
    Status.DIVERGED: "the solver failed (the solution blows up, or the equations become undefined)",
    Status.TOO_MANY_STEPS: "the solver used up its steps",
    Status.NO_STABLE_EQUILIBRIUM: "no stable equilibrium",
}
