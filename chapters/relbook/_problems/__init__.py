"""Practice problems whose numbers come from a seed.

Each teaching chapter has a module here, whose ``PROBLEMS`` lists one function for each problem.
"""

import importlib
import math
import pkgutil
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from relcore import _checks


class Draw:
    """Draws round numbers. A seed gives the same ones on every machine and in every edition."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def __call__(self, low: float, high: float, step: float = 1) -> Any:
        """Return one of low, low + step, ..., high."""
        choices = round((high - low) / step) + 1
        return round(low + step * int(choices * self._random.random()), 10)


@dataclass(frozen=True, repr=False)
class Problem:
    """A problem's numbers, its answer, and what each usual mistake gives, keyed by its hint."""

    given: Mapping[str, Any]
    answer: float
    mistakes: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 1e-3

    def __repr__(self) -> str:
        return "Your numbers: " + ", ".join(f"{k} = {v}" for k, v in self.given.items())

    def check(self, answer: float | None, *after_comma: object) -> "Verdict":
        """Say whether an answer is right, with a hint if it comes from a usual mistake.

        ``answer`` is one number. Python reads 0,786 as two, so ``after_comma`` is refused.
        """
        if after_comma or _has_comma(answer):
            raise TypeError(
                "answer must be one number, with no comma and no quotes. "
                "Write a point before the decimals, as in 0.786."
            )
        if answer is None:
            return Verdict(False, "No answer yet. Put yours in place of None.")
        if getattr(answer, "shape", None) == ():
            answer = float(answer)
        if not isinstance(answer, Real) or isinstance(answer, bool):
            raise TypeError(f"answer must be one number; got {type(answer).__name__}.")

        def near(value: float, slack: float = 1) -> bool:
            return math.isclose(answer, value, rel_tol=slack * self.tolerance)

        if near(self.answer):
            return Verdict(True, "Right.")
        # For some seeds two mistakes give the same number. Each then has its say.
        if hints := [hint for hint, value in self.mistakes.items() if near(value)]:
            return Verdict(False, f"Not yet. {' Or: '.join(hints)}")
        return Verdict(False, f"Not yet. {self._advice(answer)}")

    def _advice(self, answer: float) -> str:
        """Say what to try, for a wrong answer that is none of the usual mistakes."""
        if math.isclose(answer, self.answer, rel_tol=10 * self.tolerance):
            return "You are close: keep more digits, and check each term."
        return "Check each step, and that you used the numbers above."


class SimulationProblem(Problem):
    """A problem that the student answers by a simulation, whose length the page states.

    Its ``tolerance``, a share of the answer, is about four standard errors of that simulation.
    Among its ``mistakes`` is the answer under the chapter's unchanged rules.
    """

    def _advice(self, answer: float) -> str:
        if math.isclose(answer, self.answer, rel_tol=2 * self.tolerance):
            return (
                f"You are close, but must be within {100 * self.tolerance:.2g}%. A short run is "
                "noisy: simulate for as long as the problem says. If you did, check each rule."
            )
        return "Check each rule, the length of your run, and that you used the numbers above."


def _has_comma(answer: object) -> bool:
    """Tell whether an answer was typed as "0,786", or as ``answer = 0,786``, which is a pair."""
    if isinstance(answer, str):
        return "," in answer
    return isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], int)


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if an answer is right. It shows as a sentence."""

    right: bool
    text: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.text


def problem(chapter: str, number: int, seed: int | str) -> Problem:
    """Print and return a chapter's problem, with the numbers that ``seed`` gives.

    The seed is a whole number or any text, such as a student's number. The result holds the
    numbers in ``given``, and its ``check(answer)`` says whether an answer is right.
    """
    chapters = [module.name for module in pkgutil.iter_modules(__path__)]
    name = _checks.one_of("chapter", chapter, chapters)
    problems = importlib.import_module(f"{__name__}.{name}").PROBLEMS
    if not isinstance(number, Integral) or not 1 <= number <= len(problems):
        raise ValueError(f"number must be from 1 to {len(problems)}; got {number!r}.")
    if not isinstance(seed, Integral | str):
        raise TypeError(f"seed must be a whole number or text; got {seed!r}.")
    made: Problem = problems[number - 1](Draw(f"{chapter} {number} {seed}"))
    print(made)
    return made
