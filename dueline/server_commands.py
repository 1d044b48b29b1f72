"""Commands that start and check the long-running processes."""

import socket
from typing import Annotated

import typer

from dueline import options as opt
from dueline.output import complain
from solver.model.quantities import counted

Port = Annotated[int, typer.Option(min=1, max=65535, help="The dashboard's port.")]
Host = Annotated[str, typer.Option(help="Where the dashboard listens. Beyond loopback it needs DUELINE_PASSWORD.")]
_WORKERS = "Solving processes. Default: one for each core."


def up(
    port: Port = 8501,
    host: Host = "127.0.0.1",
    data_dir: opt.DataDir = None,
    workers: Annotated[int | None, typer.Option(min=0, metavar="N", help=_WORKERS)] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    salvage: Annotated[
        bool, typer.Option("--salvage", help="Drop all that follows damage in the data folder. A copy is kept.")
    ] = False,
) -> None:
    """Start the server, the workers and the dashboard. Ctrl-C stops them all."""
    from dueline.stack import run_everything

    run_everything(host, port, data_dir, workers, open_browser=not no_browser, salvage=salvage)


def worker(
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help=_WORKERS)] = None, data_dir: opt.DataDir = None
) -> None:
    """Start only workers, for the Redis at DUELINE_REDIS_URL."""
    from dueline.stack import run_workers

    run_workers(data_dir, workers)


def dashboard(
    port: Port = 8501,
    host: Host = "127.0.0.1",
    data_dir: opt.DataDir = None,
    in_container: Annotated[
        bool, typer.Option("--in-container", help="The port is published on loopback only, so a password is optional.")
    ] = False,
) -> None:
    """Start only the dashboard, for the Redis at DUELINE_REDIS_URL."""
    from dueline.stack import run_dashboard

    run_dashboard(host, port, data_dir, in_container=in_container)


def status(
    here: Annotated[bool, typer.Option("--here", help="Count only this host's workers.")] = False,
    data_dir: opt.DataDir = None,
) -> None:
    """Count the workers online. Exit status 1 if there are none."""
    client = opt.connect(data_dir)
    for warning in client.warnings():
        complain(f"Warning: {warning}")
    workers = [name for name in client.workers() if not here or name.startswith(f"{socket.gethostname()}:")]
    print(f"{counted(len(workers), 'worker')} online.")
    raise typer.Exit(0 if workers else 1)
