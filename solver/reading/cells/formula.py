"""Arithmetic on a row's cells: headers in square brackets, numbers, + - * /, round brackets, min, max and ceil."""

import ast
import math
import operator
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NoReturn

from solver.model.errors import InputError
from solver.model.quantities import Exact

Term = Callable[[Sequence[Exact]], Exact]

_MOST_CHARACTERS = 1_000
_MOST_DEPTH = 100
_COLUMN = re.compile(r"\[((?:[^][]|\[[^][]*\])++)\]")  # a header may hold brackets of its own, as in [Time [min]]
_NUMBER = re.compile(r"\d{1,18}\.?\d{0,18}|\.\d{1,18}")
_OPERATORS: dict[type, Callable[[Exact, Exact], Exact]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: Fraction,
}


class Formula:
    """A formula for the duration. A text that is none raises InputError, with the position of the fault."""

    def __init__(self, text: str) -> None:
        self.columns: list[str] = []
        self.numbers: set[Exact] = set()
        if len(text) > _MOST_CHARACTERS:
            _refuse(_MOST_CHARACTERS, f"it may have up to {_MOST_CHARACTERS:,} characters")
        # Each column becomes a name of the same length, so that positions stay true.
        self._named_at = {found.start(): found[1].strip() for found in _COLUMN.finditer(text)}
        self._source = re.sub(r"\s", " ", _COLUMN.sub(lambda found: "_" * len(found[0]), text))
        if odd := re.search(r"[^\w .,+*/()-]", self._source, re.ASCII):
            _refuse(odd.start(), f"{odd[0]!r} cannot stand here")
        self._indent = len(self._source) - len(self._source.lstrip())
        try:
            self._term = self._compiled(ast.parse(self._source.lstrip(), mode="eval").body, 0)
        except SyntaxError as error:
            _refuse(self._indent + (error.offset or len(text) + 1) - 1, "a sign, a figure or a bracket is missing")

    def value(self, cells: Sequence[Exact]) -> Exact:
        """Returns the exact result for a row's figures in the `columns`. Raises ZeroDivisionError."""
        return self._term(cells)

    def _compiled(self, node: ast.expr, depth: int) -> Term:
        position = self._indent + node.col_offset
        written = self._source[position : self._indent + (node.end_col_offset or 0)]
        if depth > _MOST_DEPTH:
            _refuse(position, f"it may be {_MOST_DEPTH} operations deep")
        match node:
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                apply = _OPERATORS[type(sign)]
                first, second = self._compiled(left, depth + 1), self._compiled(right, depth + 1)
                return lambda cells: apply(first(cells), second(cells))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                inner = self._compiled(operand, depth + 1)
                return (lambda cells: -inner(cells)) if isinstance(sign, ast.USub) else inner
            case ast.Call(ast.Name(name), [operand], []) if name.lower() == "ceil":
                inner = self._compiled(operand, depth + 1)
                return lambda cells: math.ceil(inner(cells))
            case ast.Call(ast.Name(name), [_, _, *_] as operands, []) if name.lower() in ("min", "max"):
                pick = min if name.lower() == "min" else max
                terms = [self._compiled(each, depth + 1) for each in operands]
                return lambda cells: pick(term(cells) for term in terms)
            case ast.Name() if (column := self._named_at.get(position)) and not written.strip("_"):
                self.columns += [] if column in self.columns else [column]
                return operator.itemgetter(self.columns.index(column))
            case ast.Constant() if _NUMBER.fullmatch(written):
                self.numbers.add(number := Fraction(written))
                return lambda _: number
        _refuse(position, "a number, a [header], min(a, b), max(a, b) or ceil(a) must stand here")


def columns_in(formula: str | None) -> list[str]:
    """Returns the columns that a mapping's formula reads, if it has one."""
    return Formula(formula).columns if formula else []


def _refuse(position: int, problem: str) -> NoReturn:
    raise InputError(
        f'The formula for the duration, at position {position + 1}: {problem}. Write it like "[Qty] * [Minutes] / 60".',
        needs=["duration"],
    )
