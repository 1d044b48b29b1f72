"""Containers, read-only folders and interpreters that the pins do not fit."""

import json
import shutil
import subprocess
import sys

import pytest

from dueline import children
from solver import generate
from solver.exports import job_lists
from solver.running import resources
from tests.support.shared import ROOT
from tests.support.stack import DUELINE, clean_environment

GB = 2**30


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/pod/app",
            "sys/fs/cgroup/pod/cpu.max": "50000 100000",
            "sys/fs/cgroup/pod/app/cpu.max": "max 100000",
            "sys/fs/cgroup/pod/app/memory.max": GB // 2,
            "sys/fs/cgroup/pod/app/memory.current": GB // 2,
            "sys/fs/cgroup/pod/app/memory.stat": f"anon 1\ninactive_file {GB // 8}",
        },
        {
            "proc/self/cgroup": "4:cpu,cpuacct:/docker/1\n3:memory:/docker/1",
            "sys/fs/cgroup/cpu/cpu.cfs_quota_us": 100000,
            "sys/fs/cgroup/cpu/cpu.cfs_period_us": 100000,
            "sys/fs/cgroup/memory/memory.limit_in_bytes": GB // 2,
            "sys/fs/cgroup/memory/memory.usage_in_bytes": 3 * GB // 8,
        },
    ],
    ids=["version 2", "version 1"],
)
def test_a_cgroups_limits_count(files, tmp_path, monkeypatch):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(resources, "_ROOT", tmp_path)
    assert (resources.usable_cores(), resources.total_memory(), resources.available_memory()) == (1, GB // 2, GB // 8)
    assert children.workers("", None)[0].command[-1] == "1"
    assert str(GB // 8) in children.server(tmp_path, tmp_path, salvage=False).command


def test_with_no_cache_folder_a_solve_compiles_and_says_so_once(tmp_path):
    shutil.copytree(ROOT / "solver", tmp_path / "solver", ignore=shutil.ignore_patterns("__pycache__"))
    for package in (tmp_path / "solver").rglob("__init__.py"):
        (package.parent / "__pycache__").touch()  # a file in a folder's place stops root too
    (path := tmp_path / "jobs.csv").write_bytes(job_lists([generate(jobs=20)], "csv"))
    environment = clean_environment(**dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(path)))
    done = subprocess.run(
        [*DUELINE, "solve", path, "-m", "greedy", "--json"],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("No cache folder")) == (0, 1), done.stderr
    assert done.stderr.count("The solver is being compiled") == 1
    assert len(json.loads(done.stdout)["sequence"]) == 20


@pytest.mark.parametrize(
    ("disguise", "reason"),
    [
        ("sys.version_info = (3, 15)", "Python 3.15"),
        ("sys.platform = 'darwin'; platform.machine = lambda: 'x86_64'", "Intel Macs"),
        ("sys.platform = 'linux'; platform.libc_ver = lambda: ('', '')", "musl"),
    ],
)
def test_run_passes_over_a_python_without_wheels(disguise, reason, tmp_path):
    def program(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def run():
        return subprocess.run([tmp_path / "run", "--help"], env={"PATH": str(tmp_path)}, capture_output=True, text=True)

    for name in ("run", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("bash", "cat", "cksum", "dirname"):
        (tmp_path / name).symlink_to(shutil.which(name))
    prelude = "import platform, sys, sysconfig; sysconfig.get_config_vars()"
    program("python3", f'exec "{sys.executable}" -c "{prelude}; {disguise}; exec(sys.argv[1])" "$2"')
    program("uv", 'echo "uv $*"; exit 1')
    assert (run().returncode, reason in run().stderr, "uv venv" in run().stderr) == (1, True, False)
    program("python3.12", f'exec "{sys.executable}" "$@"')
    assert f"--python {tmp_path}/python3.12" in run().stderr
