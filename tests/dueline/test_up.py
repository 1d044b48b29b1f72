"""What `dueline up` refuses, and its safe defaults."""

import http.client
import signal
import stat

import psutil

from solver import generate
from tests.support.stack import eventually, free_port, is_alive, run_dueline
from worker.address import socket_path


def test_a_second_up_and_a_taken_port_are_explained(up, tmp_path):
    second = run_dueline("up", "--data-dir", up.data_dir, "--port", free_port())
    assert (second.returncode, "already running" in second.stderr) == (1, True)
    taken = run_dueline("up", "--data-dir", tmp_path, "--port", up.port)
    assert (taken.returncode, f"Port {up.port}" in taken.stderr, "--port" in taken.stderr) == (1, True, True)


def test_listening_beyond_loopback_needs_a_password(tmp_path):
    for command in ("up", "dashboard"):
        refused = run_dueline(command, "--host", "0.0.0.0", "--data-dir", tmp_path)
        assert (refused.returncode, "DUELINE_PASSWORD" in refused.stderr) == (2, True)


def test_only_the_dashboard_listens_and_only_on_loopback(up):
    sockets = [
        each for process in up.family() for each in process.net_connections() if each.status == psutil.CONN_LISTEN
    ]
    assert [tuple(each.laddr) for each in sockets] == [("127.0.0.1", up.port)]
    assert stat.S_IMODE(socket_path(up.data_dir).parent.stat().st_mode) == 0o700


def test_the_dashboard_answers_only_to_its_own_name(up):
    def handshake(host):
        connection = http.client.HTTPConnection("127.0.0.1", up.port)
        headers = {"Host": host, "Origin": f"http://{host}", "Connection": "Upgrade", "Upgrade": "websocket"}
        headers |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status

    assert (handshake(f"localhost:{up.port}"), handshake(f"other.invalid:{up.port}")) == (101, 403)


def test_a_dead_dashboard_is_restarted(up):
    dashboard = up.child("-m dashboard")
    dashboard.kill()
    eventually(lambda: up.child("-m dashboard") not in (None, dashboard))
    assert "dashboard ended" in up.output


def test_sigterm_stops_everything_and_batches_survive(up):
    batch, family = up.client.submit([generate(jobs=30)]), up.family()
    up.client.wait(batch)
    before = [result.to_dict() for result in up.client.results(batch)]
    assert up.stop(signal.SIGTERM) == 0
    assert not any(map(is_alive, family))
    up.start()
    assert [result.to_dict() for result in up.client.results(batch)] == before
