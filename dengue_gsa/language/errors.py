"""The one error that bad input raises, and the means to report several mistakes together."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

MOST_SHOWN = 10


def shortened(text: str, width: int = 100) -> str:
    """The user's text on one line, without control characters and cut to a readable length."""
    line = "".join(c if c.isprintable() else " " for c in text[: 4 * width]).strip()
    return line if len(line) <= width else line[: width - 1] + "…"


def listed(names: Iterable[str], most: int = 8) -> str:
    """'a, b and c', cut off after `most` names."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` most likely misspells."""
    folded = {candidate.casefold(): candidate for candidate in candidates if candidate != name}
    matches = difflib.get_close_matches(name.casefold()[:100], folded, n=1, cutoff=0.6)
    return folded[matches[0]] if matches else None


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A sentence to put before a remedy, or nothing."""
    match = nearest(name, candidates)
    return f"Did you mean '{match}'? " if match else ""


@dataclass(frozen=True)
class Place:
    """Where something was written. `key` is a dotted YAML key or a table's cell; `text` is the user's own."""

    file: str
    line: int | None = None
    key: str = ""
    text: str = ""

    def __str__(self) -> str:
        parts = [self.file, f"line {self.line}" if self.line else "", shortened(self.key)]
        return ", ".join(filter(None, parts))

    def error(self, cause: str, remedy: str) -> "InputError":
        return InputError(Problem(self, cause, remedy))


@dataclass(frozen=True)
class Problem:
    """A mistake or a warning. The cause and the remedy are whole sentences."""

    place: Place
    cause: str
    remedy: str

    def __str__(self) -> str:
        quoted = [f"    {shortened(self.place.text)}"] if self.place.text.strip() else []
        sentences = f"{shortened(self.cause, 400)} {shortened(self.remedy, 400)}"
        return "\n".join([f"{self.place}:", *quoted, f"  {sentences}"])


class InputError(ValueError):
    """A model, study, range table or argument cannot be used. The message says where, why and what to do."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        more = len(self.problems) - MOST_SHOWN
        tail = [f"There are {more} more mistakes."] if more > 0 else []
        return "\n".join([*map(str, self.problems[:MOST_SHOWN]), *tail])


class Problems:
    """Collects independent mistakes, and warnings, while a file is read."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []

    def add(self, place: Place, cause: str, remedy: str) -> None:
        self.errors.append(Problem(place, cause, remedy))
        if len(self.errors) >= 10 * MOST_SHOWN:  # a file that is wrong throughout is refused at once
            self.check()

    def warn(self, place: Place, cause: str, remedy: str) -> None:
        self.warnings.append(Problem(place, cause, remedy))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError raised inside the block, and go on after it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                if problem not in self.errors:
                    self.add(problem.place, problem.cause, problem.remedy)

    def check(self) -> None:
        if self.errors:
            raise InputError(*self.errors)
