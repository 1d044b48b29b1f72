"""Arithmetic on a row's cells: headers in square brackets, numbers, + - * /, brackets, min and max."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul, sub
from typing import NoReturn

from solver.model.errors import InputError
from solver.model.quantities import Exact

Term = Callable[[Mapping[str, Exact]], Exact]

_MOST_CHARACTERS = 1_000
_MOST_DEPTH = 20
_MOST_DIGITS = 18
# A header may hold brackets of its own, as in [Time [min]].
_TOKEN = re.compile(r"\[(?:[^][]|\[[^][]*\])*+\]|[0-9]+\.?[0-9]*|\.[0-9]+|\w+|\S")
_OPERATORS: dict[str, Callable[[Exact, Exact], Exact]] = {"+": add, "-": sub, "*": mul, "/": Fraction}
_FUNCTIONS = {"min": min, "max": max}


class Formula:
    """A parsed --duration. A text that is no formula raises InputError, with the position of the fault."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.columns: list[str] = []
        self.numbers: set[Exact] = set()
        if len(text) > _MOST_CHARACTERS:
            self._refuse(_MOST_CHARACTERS, f"a formula may have up to {_MOST_CHARACTERS:,} characters. Shorten it")
        self._tokens = [("", len(text)), *reversed([(found[0], found.start()) for found in _TOKEN.finditer(text)])]
        self._term = self._sum(0)
        self._expect("", "+, -, * or /")

    def value(self, cells: Mapping[str, Exact]) -> Exact:
        """Returns the exact result for one row's cells, which go by header. Raises ZeroDivisionError."""
        return self._term(cells)

    def _sum(self, depth: int) -> Term:
        return self._chain(("+", "-"), lambda: self._chain(("*", "/"), lambda: self._operand(depth)))

    def _chain(self, signs: tuple[str, str], operand: Callable[[], Term]) -> Term:
        first = operand()
        rest = []
        while self._tokens[-1][0] in signs:
            rest.append((_OPERATORS[self._tokens.pop()[0]], operand()))
        if not rest:
            return first
        return lambda cells: reduce(lambda value, step: step[0](value, step[1](cells)), rest, first(cells))

    def _operand(self, depth: int) -> Term:
        token, position = self._tokens.pop()
        if depth > _MOST_DEPTH:
            self._refuse(position, f"it is nested over {_MOST_DEPTH} deep. Use fewer brackets")
        if token in ("+", "-"):
            inner = self._operand(depth + 1)
            return inner if token == "+" else lambda cells: -inner(cells)
        if token == "(":
            inner = self._sum(depth + 1)
            self._expect(")", "a closing bracket")
            return inner
        if token.lower() in _FUNCTIONS:
            return self._call(_FUNCTIONS[token.lower()], depth + 1)
        if token.startswith("[") and (column := token[1:-1].strip()):
            self.columns += [] if column in self.columns else [column]
            return lambda cells: cells[column]
        if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", token):
            self._refuse(position, _wanted("a number, a [header], min or max", token))
        if len(token) > _MOST_DIGITS:
            self._refuse(position, f"a number may have up to {_MOST_DIGITS} digits. Round it")
        self.numbers.add(number := Fraction(token))
        return lambda _: number

    def _call(self, function: Callable[..., Exact], depth: int) -> Term:
        self._expect("(", "an opening bracket")
        arguments = [self._sum(depth)]
        while self._tokens[-1][0] == "," or len(arguments) < 2:
            self._expect(",", "a comma")
            arguments.append(self._sum(depth))
        self._expect(")", "a comma or a closing bracket")
        return lambda cells: function(argument(cells) for argument in arguments)

    def _expect(self, wanted: str, name: str) -> None:
        token, position = self._tokens.pop()
        if token != wanted:
            self._refuse(position, _wanted(name, token))

    def _refuse(self, position: int, problem: str) -> NoReturn:
        raise InputError(
            f'--duration, at position {position + 1}: {problem}. Write it like --duration "[Qty] * [Minutes] / 60".',
            needs=["duration"],
        )


def _wanted(name: str, token: str) -> str:
    return f"{name} must stand here, " + (f"not {token[:30]!r}" if token else "but the formula ends")
