"""What the command offers for research: a method from a module, and certificates."""

import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dueline.options import usage
from dueline.writing import write_file
from solver import Result
from solver.certificates import checker
from solver.certificates.making import certificate, obstacle
from solver.exports import Outcome
from solver.methods import Method, method_named, own_method
from solver.model.problem import Problem

Certificate = Annotated[
    Path | None, typer.Option(metavar="OUT.json", help="Write a proof of the optimum, which `verify` checks.")
]


def verify(file: Annotated[Path, typer.Argument(metavar="FILE", help="What `solve --certificate` wrote.")]) -> None:
    """Check a certificate. The exit status is 0 only if its order is optimal."""
    raise typer.Exit(checker.verify(file))


def method_for(name: str) -> Method:
    """Returns a known method, or imports module:function, which may lie in the current folder."""
    if ":" not in name:
        with usage():
            return method_named(name)
    sys.path.append(os.getcwd())
    try:
        function = pkgutil.resolve_name(name)
    except Exception as error:  # importing runs the user's code
        raise typer.BadParameter(f"{name} cannot be imported. {type(error).__name__}: {error}") from None
    if not callable(function):
        raise typer.BadParameter(f"{name} is no function. Name one that takes an Instance and returns an order.")
    return own_method(name, lambda: function)


def check_certifiable(problems: Sequence[Problem]) -> None:
    """Refuses --certificate as wrong usage, before any time goes into solving."""
    if problems[1:]:
        raise typer.BadParameter(f"--certificate takes one instance, and there are {len(problems):,}.")
    if problems and (reason := obstacle(problems[0])):
        raise typer.BadParameter(reason)


def write_certificate(path: Path, outcomes: Sequence[Outcome]) -> None:
    """Certifies the best of an instance's results. Raises InputError unless it is proven."""
    if results := [each for each in outcomes if isinstance(each, Result)]:
        write_file(path, certificate(min(results, key=lambda result: result.total_ticks)).encode())
