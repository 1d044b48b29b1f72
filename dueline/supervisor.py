"""Keeps child processes running, and leaves none behind."""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from dueline.output import complain
from solver import DuelineError

_STOP_SECONDS = 8
_LONGEST_PAUSE = 10
_LARGEST_LOG = 5 * 2**20
_PR_SET_PDEATHSIG = 1


class StopRequested(Exception):
    """Unwinds the supervisor after a signal."""


@dataclass
class Child:
    """A process to keep running, and what is known of its last start."""

    name: str
    command: list[str]
    environment: dict[str, str] = field(default_factory=dict)
    signal_if_orphaned: int = signal.SIGKILL
    umask: int = -1  # -1 keeps ours
    # It runs before each start, is told whether the last one failed, and says whether it helped.
    mend: Callable[[bool], bool] | None = None
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause: float = 0
    restart_at: float | None = None


class Supervisor:
    """Starts, restarts and stops children.

    With a `folder`, they log to files in it and are listed there, so that a later run can end survivors.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._children: list[Child] = []
        self._stop_requested = False

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup is meant
                signal.signal(number, self._request_stop)
        self._end_survivors()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        # The first child may be the server, which the others need while they hand back their work.
        for group in (self._children[1:], self._children[:1]):
            processes = [child.process for child in group if child.process]
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            for process in processes:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(max(0, deadline - time.monotonic()))
                _kill_group(process.pid)
                process.wait()
        if self._folder:
            (self._folder / "children.json").unlink(missing_ok=True)
        return kind is StopRequested

    def start(self, child: Child) -> Child:
        """Starts a child, and looks after it from now on."""
        self._children.append(child)
        if child.mend:
            child.mend(False)
        self._spawn(child)
        return child

    def wait_until(self, child: Child, is_ready: Callable[[], bool]) -> None:
        """Keeps the other children running meanwhile. Raises DuelineError if this one fails first."""
        while not is_ready():
            if child.process and (child.process.poll() or 0) > 0:
                if not (child.mend and child.mend(True)):
                    log = self._log_path(child)
                    last_words = f" Its log, {log}, ends:\n{log.read_text(errors='replace')[-600:]}" if log else ""
                    raise DuelineError(f"The {child.name} could not start.{last_words}")
                self._spawn(child)
            self._restart_the_dead(spared=child)
            self._rest(0.05)

    def watch(self) -> None:
        """Restarts children that die, until a signal asks to stop."""
        while True:
            self._rest(0.2)
            self._restart_the_dead()

    def _restart_the_dead(self, spared: Child | None = None) -> None:
        now = time.monotonic()
        for child in self._children:
            status = child.process.poll() if child.process else None
            if child.process and status is not None and not (child is spared and status > 0):
                _kill_group(child.process.pid)
                child.pause = 0 if now - child.started > 30 else min(_LONGEST_PAUSE, 2 * child.pause + 0.1)
                where = f" See {self._log_path(child)}." if self._folder else ""
                complain(f"The {child.name} ended with status {status} and is restarted.{where}")
                child.process = None
                child.restart_at = now + child.pause
                try:
                    if child.mend:
                        child.mend(status > 0)
                except DuelineError as error:  # a full disk looks the same, and passes
                    complain(str(error))
            if child.restart_at is not None and now >= child.restart_at:
                self._spawn(child)

    def _request_stop(self, *_: object) -> None:
        self._stop_requested = True

    def _rest(self, seconds: float) -> None:
        time.sleep(seconds)
        if self._stop_requested:
            raise StopRequested

    def _log_path(self, child: Child) -> Path | None:
        return self._folder and self._folder / f"{child.name.replace(' ', '-')}.log"

    def _spawn(self, child: Child) -> None:
        log = self._log_path(child)
        mode = "wb" if log and log.exists() and log.stat().st_size > _LARGEST_LOG else "ab"
        with log.open(mode) if log else contextlib.nullcontext() as stream:
            child.process = subprocess.Popen(
                child.command,
                env=os.environ | child.environment,
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                umask=child.umask,
                start_new_session=True,  # Ctrl-C reaches only us, and we stop them in order
                preexec_fn=_die_with_parent(child.signal_if_orphaned),
            )
        child.started = time.monotonic()
        child.restart_at = None
        if self._folder:
            pids = [each.process.pid for each in self._children if each.process and each.process.returncode is None]
            listing = []
            for pid in pids:
                with contextlib.suppress(psutil.Error):  # macOS tells nothing of a child that has just ended
                    listing.append((pid, psutil.Process(pid).create_time()))
            (self._folder / "children.json").write_text(json.dumps(listing))

    def _end_survivors(self) -> None:
        try:
            listing = json.loads((self._folder / "children.json").read_text()) if self._folder else []
        except (OSError, ValueError):
            return
        for pid, created in listing:
            with contextlib.suppress(psutil.Error):
                process = psutil.Process(pid)
                if process.create_time() == created:  # else the number has gone to another program
                    _kill_group(pid)
                    while process.status() != psutil.STATUS_ZOMBIE:
                        self._rest(0.02)


def _kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def _die_with_parent(number: int) -> Callable[[], None] | None:
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(number))
