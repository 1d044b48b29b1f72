"""Real Dueline processes for tests and benchmarks, on loopback and in folders of their own."""

import contextlib
import hmac
import http.client
import io
import os
import re
import secrets
import signal
import socket
import subprocess
import sys
import time
from unittest import mock

import psutil
import redis
import yaml
from typer.testing import CliRunner

from dueline.children import PYTHON
from dueline.cli import app, main
from dueline.site import Site
from tests.support.shared import ROOT
from worker import Client, QueueError
from worker.address import socket_path

DUELINE = [sys.executable, "-m", "dueline"]
# Each `Up` starts with this key, so that one cookie signs a test's browser in to all that have no password.
KEY = secrets.token_bytes(32)
TOKEN = hmac.new(KEY, b"", "sha256").hexdigest()[:32]
# Streamlit takes longest to start. For tests that open no page, this answers the health check in its place.
NO_PAGES = """
import sys
if "dashboard" in sys.orig_argv:
    from http.server import HTTPServer, SimpleHTTPRequestHandler

    class Healthy(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            return __file__

    HTTPServer(("127.0.0.1", int(sys.orig_argv[-3])), Healthy).serve_forever()
"""


def clean_environment(**settings):
    return {name: value for name, value in os.environ.items() if not name.startswith("DUELINE_")} | settings


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=90):
    """The condition's first true value. The limit only keeps a broken run from hanging."""
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(QueueError, redis.ConnectionError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def run_process(*arguments, **environment):
    command = [*DUELINE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, env=clean_environment(**environment))


def run_dueline(*arguments, **environment):
    """Gives what `run_process` would, but in this process, which saves a second. It cannot start servers."""
    handler, command = signal.getsignal(signal.SIGINT), ["dueline", *map(str, arguments)]
    with (
        mock.patch.dict(os.environ, clean_environment(**environment), clear=True),
        mock.patch("sys.argv", command),
        mock.patch("sys.stdin", io.StringIO()),
        mock.patch("gc.freeze"),
        contextlib.redirect_stdout(io.StringIO()) as output,
        contextlib.redirect_stderr(io.StringIO()) as errors,
    ):
        try:
            main()
        except SystemExit as end:
            return subprocess.CompletedProcess(command, end.code, output.getvalue(), errors.getvalue())
        finally:
            signal.signal(signal.SIGINT, handler)


def invoke(*arguments):
    """The command in this process, with its environment. Dueline's own errors are raised."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    finally:
        signal.signal(signal.SIGINT, handler)


class Program:
    """A process that we started, with its output in a file."""

    def __init__(self, command, log, cwd=None, **environment):
        self.command, self.log, self.cwd = list(map(str, command)), log, cwd
        self.environment = clean_environment(**environment)
        self.start()

    def start(self):
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command, env=self.environment, cwd=self.cwd, stdout=output, stderr=output
            )

    @property
    def output(self):
        return self.log.read_text()

    def family(self):
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def child(self, *words):
        """The direct child with these words in its command line, or None."""
        for process in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.Error):
                if all(word in " ".join(process.cmdline()) for word in words):
                    return process
        return None

    def kill_all(self):
        family = self.family()
        for process in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        eventually(lambda: not any(map(is_alive, family)))

    def stop(self, number=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(number)
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Up(Program):
    """`dueline up`, ready for work."""

    def __init__(self, folder, workers=2, command=DUELINE, cwd=None, key=KEY, opens_browser=False, **environment):
        self.data_dir, self.port, self.workers = folder / "data dir", free_port(), workers
        self.address = f"http://127.0.0.1:{self.port}"
        self.url = environment.get("DUELINE_REDIS_URL") or f"unix://{socket_path(self.data_dir)}"
        self.client, self.redis = Client(self.url), redis.Redis.from_url(self.url, decode_responses=True)
        options = ["--port", self.port, "--data-dir", self.data_dir, "--workers", workers]
        options += [] if opens_browser else ["--no-browser"]
        folder.mkdir(exist_ok=True)
        if key:
            (self.data_dir / "run").mkdir(parents=True, exist_ok=True)
            (self.data_dir / "run" / "key").write_bytes(key)
        super().__init__([*command, "up", *options], folder / "up.log", cwd, **environment)

    def start(self):
        self.log.write_text("")
        super().start()
        try:
            eventually(lambda: self.address in self.output or self.process.poll() is not None, 400)
            assert self.process.poll() is None, self.output
            eventually(lambda: len(self.solvers()) >= self.workers)
        except BaseException:
            self.stop()
            raise

    @contextlib.contextmanager
    def paused_workers(self):
        """Stops both lanes, with their solving processes."""
        lanes = [eventually(lambda lane=lane: self.child(f"-m worker {lane}")) for lane in ("main", "express")]
        workers = [process for lane in lanes for process in (lane, *lane.children(recursive=True))]
        for process in workers:
            with contextlib.suppress(psutil.NoSuchProcess):  # the one that compiles ahead ends by itself
                process.suspend()
        try:
            yield
        finally:
            for process in filter(is_alive, workers):
                process.resume()

    @property
    def links(self):
        return re.findall(r"http\S+token=\w+", self.output)

    def ask(self, path, headers=(), method="GET", body=None, source="127.0.0.1"):
        """The dashboard's response to one request, with its body as `text`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60, source_address=(source, 0))
        with contextlib.closing(connection):
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            response.text = response.read().decode()
        return response

    def handshake(self, headers=(), path=""):
        """The status with which the websocket is opened or refused."""
        upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        upgrade["Sec-WebSocket-Key"] = "dGhlIHNhbXBsZSBub25jZQ=="
        return self.ask(f"{path}/_stcore/stream", upgrade | dict(headers)).status

    def is_serving(self):
        return Site("127.0.0.1", self.port, "", "").is_serving()

    def solvers(self):
        """Our solving processes that have checked in."""
        online = {int(name.rpartition(":")[2]) for name in self.client.workers()}
        return [process for process in self.family() if process.pid in online and is_alive(process)]


class RedisServer(Program):
    """The system's redis-server with a password."""

    PASSWORD, QUOTED_PASSWORD = "s3cret/p@ss#word", "s3cret%2Fp%40ss%23word"

    def __init__(self, folder, *settings, ignored_signals=None):
        self.port = free_port()
        self.url = f"redis://:{self.QUOTED_PASSWORD}@127.0.0.1:{self.port}/0"
        self.redis = redis.Redis.from_url(self.url, decode_responses=True, retry=None)
        options = ["--bind", "127.0.0.1", "--port", self.port, "--dir", folder, "--requirepass", self.PASSWORD]
        shell = ["sh", "-c", f"trap '' {ignored_signals}; exec \"$@\"", "sh"] if ignored_signals else []
        command = [
            *shell,
            "redis-server",
            *options,
            "--appendonly",
            "yes",
            "--appendfsync",
            "always",
            "--save",
            "",
            *settings,
        ]
        super().__init__(command, folder / "redis.log")

    def start(self):
        super().start()
        eventually(self.redis.ping)


def worker(folder, url, processes=1, is_whole=False, **environment):
    """`dueline worker` if it `is_whole`, and else only its main lane, which starts in a third of the time."""
    folder.mkdir()
    command = [*DUELINE, "worker", "--workers", processes] if is_whole else [*PYTHON, "worker", "main", processes]
    usual = {"DUELINE_REDIS_URL": url, "HOME": str(folder), "DUELINE_LEASE_SECONDS": "4", "OPENBLAS_NUM_THREADS": "1"}
    return Program(command, folder / "log", folder, **usual | environment)


def customised(folder, code):
    """The environment in which every Python process first runs this code."""
    (folder / "site").mkdir(parents=True)
    (folder / "site" / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder / "site"), os.environ.get("PYTHONPATH")]))}


def holders(server, batch, lane="main"):
    """The leases on a batch, as {unit: process id}."""
    leases = server.redis.hgetall("dueline:holders").items()
    return {
        lease.split(":")[1]: int(holder.split()[1].rpartition(":")[2])
        for lease, holder in leases
        if lease.startswith(batch) and holder.startswith(lane)
    }


def compose_config(**environment):
    command = [sys.executable, "-m", "podman_compose", "--dry-run", "--env-file", os.devnull, "config"]
    done = subprocess.run(
        command, cwd=ROOT, env=clean_environment(**environment), capture_output=True, text=True, check=True
    )
    return yaml.safe_load(done.stdout)["services"]
