"""The wheel and the Compose file. No Docker engine is used: the file's own commands run as local processes."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.shared import ROOT
from tests.support.stack import Program, clean_environment, compose_config, eventually, free_port, run_dueline
from worker import Client

PACKAGES = ("solver", "worker", "dashboard", "dueline")
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def test_the_compose_file_is_valid_and_publishes_only_the_dashboard():
    services = compose_config(DUELINE_PASSWORD="open sesame")
    assert {name: service.get("ports") for name, service in services.items()} == {
        "redis": None,
        "worker": None,
        "dashboard": ["127.0.0.1:8501:8501"],
    }
    assert services["dashboard"]["environment"]["DUELINE_PASSWORD"] == "open sesame"
    assert all(service["restart"] == "unless-stopped" and service["healthcheck"] for service in services.values())
    assert services["redis"]["network_mode"] == "none"
    assert "container_name" not in services["worker"]  # it would forbid --scale


@pytest.mark.needs("redis-server")
def test_the_compose_files_commands_solve_a_batch(tmp_path, tmp_path_factory):
    volume = tmp_path_factory.mktemp("v")  # a socket's path must be short
    web_port = free_port()
    text = json.dumps(compose_config(DUELINE_PUBLIC_URL="https://plant.example.org/plans"))
    text = re.sub(r"/(data|redis)/redis\.sock", f"{volume}/redis.sock", text)
    services = json.loads(text.replace("8501", str(web_port)).replace("0.0.0.0", "127.0.0.1"))
    for name, place in (("redis", "/data"), ("worker", "/redis:ro"), ("dashboard", "/redis:ro")):
        assert f"batches:{place}" in services[name]["volumes"]

    with contextlib.ExitStack() as running:
        for number, name in enumerate(["redis", "worker", "worker", "dashboard"]):
            environment = services[name].get("environment", {}) | {
                "PATH": PATH,
                "DUELINE_DATA_DIR": str(tmp_path / "data"),
            }
            check = services[name]["healthcheck"]["test"][1:]

            def is_healthy(check=check, environment=environment):
                return subprocess.run(check, env=clean_environment(**environment), capture_output=True).returncode == 0

            assert number == 2 or not is_healthy()
            program = running.enter_context(
                Program(services[name]["command"], tmp_path / f"{number}.log", tmp_path, **environment)
            )
            if name == "worker":  # each of its health checks takes a second of a core
                client = Client(environment["DUELINE_REDIS_URL"])
                eventually(lambda client=client, count=number: len(client.workers()) == count)
            eventually(is_healthy)
            assert name != "redis" or not program.family()[0].net_connections("inet")

        (tmp_path / "jobs.txt").write_text("4 8\n8 4\n7 6\n3 7\n")
        solved = run_dueline("submit", tmp_path / "jobs.txt", "--wait", "--json", **services["worker"]["environment"])
        assert json.loads(solved.stdout)["total_tardiness"] == 26
        eventually(lambda: "2 workers" in run_dueline("status", **services["worker"]["environment"]).stdout)
        eventually(lambda: "https://plant.example.org/plans/?token=" in program.output)

        # Through pipes, as the docs have it: the container's user cannot open a backup that belongs to another.
        environment, piped = clean_environment(PATH=PATH, **services["worker"]["environment"]), tmp_path / "all.backup"
        documented = re.findall(
            r"(?m)^docker compose exec -T dashboard (.*)", (ROOT / "docs" / "running.md").read_text()
        )
        done = [
            subprocess.run(line, shell=True, cwd=tmp_path, env=environment, capture_output=True) for line in documented
        ]
        assert (zipfile.is_zipfile(piped), done[1].stdout) == (
            True,
            b"Restored 0 batches. Left 1 batch that it already had.\n",
        )
    assert (tmp_path / "appendonlydir").is_dir()


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    for name in PACKAGES:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=tmp_path, check=True, capture_output=True
    )
    [wheel] = (tmp_path / "dist").iterdir()
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == expected
