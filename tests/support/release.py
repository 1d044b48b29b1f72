"""The released commits, run from the repository's history."""

import compileall
import contextlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile

import pytest

from tests.support.shared import ROOT

RELEASES = ("2f28093", "1a94ad3", "db244bd", "7527cd9")  # with stored formats 1 to 4


def unpack_release(release):
    """Returns the environment in which `RELEASED` runs it. The files are kept, so Python compiles them only once."""
    folder = ROOT / ".pytest_cache" / "releases" / release
    if not folder.exists():
        archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True)
        if archive.returncode:
            pytest.skip(f"commit {release} is not in this checkout")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(draft := tempfile.mkdtemp(dir=folder.parent), filter="data")
        for package in ("solver", "worker", "dueline"):  # even where Python is told to write no bytecode
            compileall.compile_dir(os.path.join(draft, package), quiet=1)
        with contextlib.suppress(OSError):  # another test was quicker
            os.rename(draft, folder)
    return {"PYTHONPATH": str(folder)}


RELEASED = [sys.executable, "-P", "-m", "dueline"]
