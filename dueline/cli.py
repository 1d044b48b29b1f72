"""The command's entry point. Each command imports what it needs itself, which keeps `dueline solve` quick."""

import gc
import io
import sys
from typing import Annotated

import typer

from dueline import again_commands, batch_commands, file_commands, server_commands
from dueline.output import complain
from solver import DuelineError
from solver.model.result import our_version

app = typer.Typer(
    help="Plans one machine or a whole plant so that total tardiness is least.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, the Redis password among them
)
for command in (
    server_commands.up,
    file_commands.check,
    file_commands.solve,
    batch_commands.submit,
    again_commands.promise,
    batch_commands.results,
    batch_commands.batches,
    batch_commands.cancel,
    batch_commands.rerun,
    batch_commands.delete,
    batch_commands.backup,
    batch_commands.restore,
    file_commands.generate,
    file_commands.template,
    file_commands.verify,
    server_commands.worker,
    server_commands.dashboard,
    server_commands.status,
):
    app.command()(command)


def _before_any_command(asked: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    if asked:
        print(f"dueline {our_version()}")
        raise typer.Exit


app.callback(invoke_without_command=True)(_before_any_command)


def main() -> None:
    """Runs the command. Dueline's own errors become a message and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a job's name must not crash an ASCII terminal
    try:
        app(prog_name="dueline")
    except DuelineError as error:
        complain(str(error))
        sys.exit(1)
    finally:
        gc.freeze()  # collecting numba's objects on the way out takes longer than most solves
