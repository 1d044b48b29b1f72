"""Starts the processes in order, after checking that they can run safely."""

import contextlib
import fcntl
import ipaddress
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import typer

from dashboard import PASSWORD_VARIABLE
from dueline import children
from dueline.output import complain
from dueline.privacy import close_data_folder, make_private, token_of
from dueline.site import Site
from dueline.supervisor import Supervisor
from solver import DuelineError
from worker.address import URL_VARIABLE, data_folder, redis_url, socket_path
from worker.errors import Unavailable
from worker.store.connection import Connection


def run_everything(
    host: str, port: int, data_dir: Path | None, processes: int | None, *, open_browser: bool, salvage: bool
) -> None:
    """Runs the server, the workers and the dashboard until a signal stops them."""
    _require_password_beyond_loopback(host)
    folder = data_folder(data_dir)
    url = redis_url(data_dir)
    connection = Connection(url)
    site = Site.at(host, port)
    with _sole_use_of(folder), Supervisor(folder / "run") as supervisor:
        _check_port(host, port)
        if os.environ.get(URL_VARIABLE):
            connection.check_format()
        else:
            make_private(socket_path(folder).parent)
            server = supervisor.start(children.server(folder, socket_path(folder), salvage=salvage))
            supervisor.wait_until(server, lambda: _answers(connection))
        for child in children.workers(url, processes) if processes != 0 else []:
            supervisor.start(child)
        link = _start_dashboard(supervisor, url, site, folder)
        has_screen = sys.platform == "darwin" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
        if open_browser and has_screen:
            _open_browser(link)
        supervisor.watch()


def run_workers(data_dir: Path | None, processes: int | None) -> None:
    """Runs only the workers, until a signal stops them."""
    url = redis_url(data_dir)
    connection = Connection(url)
    try:
        connection.check_format()
    except Unavailable as error:
        complain(f"{error} The workers will keep trying.")
    with Supervisor() as supervisor:
        for child in children.workers(url, processes):
            supervisor.start(child)
        print(f"Dueline workers are serving {connection.address}. Ctrl-C stops them.", flush=True)
        supervisor.watch()


def run_dashboard(host: str, port: int, data_dir: Path | None, *, in_container: bool) -> None:
    """Runs only the dashboard, until a signal stops it."""
    if not in_container:
        _require_password_beyond_loopback(host)
    _check_port(host, port)
    close_data_folder(folder := data_folder(data_dir))
    with Supervisor() as supervisor:
        _start_dashboard(supervisor, redis_url(data_dir), Site.at(host, port), folder)
        supervisor.watch()


def _start_dashboard(supervisor: Supervisor, url: str, site: Site, folder: Path) -> str:
    """Prints the links that sign a browser in, and returns the one for this computer."""
    token = token_of(folder)
    supervisor.wait_until(supervisor.start(children.dashboard(url, site, token)), site.is_serving)
    link = f"{site.address}/?token={token}"
    public = f"\nand, through the proxy, at {site.public_url}/?token={token}" if site.public_url else ""
    print(f"Dueline is at {link}{public}\nWhoever has this link sees every batch. Ctrl-C stops Dueline.", flush=True)
    return link


def _open_browser(link: str) -> None:
    quiet = subprocess.DEVNULL
    command = [*children.PYTHON, "dueline.browser"]
    opener = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True)
    assert opener.stdin
    with opener.stdin as pipe:
        pipe.write(link.encode())


def _require_password_beyond_loopback(host: str) -> None:
    try:
        is_loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    if not is_loopback and not os.environ.get(PASSWORD_VARIABLE):
        raise typer.BadParameter(f"--host {host} lets other machines in. Set {PASSWORD_VARIABLE} first.")


@contextlib.contextmanager
def _sole_use_of(folder: Path) -> Iterator[None]:
    close_data_folder(folder)
    with (folder / "run" / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise DuelineError(
                f"Dueline is already running on {folder}. Use that one, or choose another --data-dir."
            ) from None
        yield


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise DuelineError(
            f"Port {port} on {host} is taken or closed to us ({reason}). Choose another --port."
        ) from None


def _answers(connection: Connection) -> bool:
    try:
        connection.check_format()
    except Unavailable:
        return False
    return True
