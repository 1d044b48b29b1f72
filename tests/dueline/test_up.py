"""What `dueline up` refuses, and its safe defaults."""

import stat

import psutil
import pytest

from solver import generate
from tests.support.stack import NO_PAGES, Up, customised, eventually, free_port, run_process
from worker.address import socket_path


def test_a_second_up_and_a_taken_port_are_explained(up, tmp_path):
    second = run_process("up", "--data-dir", up.data_dir, "--port", free_port())
    assert (second.returncode, "already running" in second.stderr) == (1, True)
    taken = run_process("up", "--data-dir", tmp_path, "--port", up.port)
    assert (taken.returncode, f"Port {up.port}" in taken.stderr, "--port" in taken.stderr) == (1, True, True)


def test_listening_beyond_loopback_needs_a_password(tmp_path):
    for command in ("up", "dashboard"):
        refused = run_process(command, "--host", "0.0.0.0", "--data-dir", tmp_path)
        assert (refused.returncode, "DUELINE_PASSWORD" in refused.stderr) == (2, True)


def test_only_the_dashboard_listens_and_only_on_loopback(up):
    sockets = [
        each for process in up.family() for each in process.net_connections() if each.status == psutil.CONN_LISTEN
    ]
    assert [tuple(each.laddr) for each in sockets] == [("127.0.0.1", up.port)]
    assert stat.S_IMODE(socket_path(up.data_dir).parent.stat().st_mode) == 0o700


@pytest.mark.slow
@pytest.mark.parametrize("has_other_files", [False, True])
def test_a_data_folder_that_exists_is_closed_to_other_users(tmp_path, has_other_files):
    folder = tmp_path / "data dir"
    for part in (folder, folder / "appendonlydir", folder / "damaged"):  # as an earlier version left them
        part.mkdir()
        part.chmod(0o755)
    if has_other_files:
        (folder / "notes.txt").touch()
        (folder / "notes.txt").chmod(0o644)
    with Up(tmp_path, workers=0, key=None, **customised(tmp_path, NO_PAGES)) as up:
        up.client.submit([generate(jobs=5)])
        up.redis.save()  # like a rewrite's draft, this file lies in the folder itself
        open_to_others = [path.name for path in folder.iterdir() if path.stat().st_mode & 0o077]
        assert open_to_others == ["notes.txt"] * has_other_files
    assert stat.S_IMODE(folder.stat().st_mode) == (0o755 if has_other_files else 0o700)


def test_a_dead_dashboard_is_restarted(up):
    dashboard = up.child("-m dashboard")
    dashboard.kill()
    eventually(lambda: up.child("-m dashboard") not in (None, dashboard))
    assert "dashboard ended" in up.output
