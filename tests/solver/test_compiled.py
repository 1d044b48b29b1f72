import os
import shutil
import subprocess
import sys

import pytest

from solver import warm_up

SOURCES = {
    "limits": "from typing import NamedTuple\nBASE = 1\nFAR = BASE + 1\nNEAR = 3\n"
    "class Pair(NamedTuple):\n    left: int\n    right: int\n",
    "helping": "from solver.compiled import helper\nfrom toy.limits import FAR\n"
    "@helper\ndef far():\n    return FAR * 100\n",
    "apart": "from solver.compiled import helper\n@helper\ndef apart():\n    return 5\n",
    "main": "from solver.compiled import kernel\nfrom toy import limits\nfrom toy.helping import far\n"
    "from toy.limits import Pair\n@kernel\ndef total(pair):\n    return far() + limits.NEAR * 10 + pair.left\n",
}


def run(folder):
    program = "import toy.apart; from toy.main import *; print(total._is_cached, total(Pair(1, 2)))"
    return subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True).strip()


@pytest.fixture(scope="module")
def compiled_toy(tmp_path_factory):
    (toy := tmp_path_factory.mktemp("compiled") / "toy").mkdir()
    for name, source in SOURCES.items():
        (toy / f"{name}.py").write_text(source)
    assert run(toy.parent) == "False 231"
    return toy


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("limits", "BASE = 1", "BASE = 44", "False 4531"),
        ("limits", "NEAR = 3", "NEAR = 14", "False 341"),
        ("limits", "left: int\n    right: int", "right: int\n    left:  int", "False 232"),
        ("helping", "* 100", "* 1000", "False 2031"),
        ("apart", "return 5", "return 66", "True 231"),
    ],
)
def test_a_kernel_is_compiled_anew_just_when_something_in_it_has_changed(
    compiled_toy, tmp_path, file, old, new, expected
):
    shutil.copytree(compiled_toy, tmp_path / "toy")  # with its cache and the files' times
    (tmp_path / f"toy/{file}.py").write_text(SOURCES[file].replace(old, new))
    assert run(tmp_path) == expected


@pytest.mark.slow
def test_warming_up_leaves_no_kernel_to_compile(tmp_path):
    warm_up()
    command = [sys.executable, "-c", "import solver.compiled; print(solver.compiled.is_all_cached())"]
    environments = os.environ, os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert [subprocess.check_output(command, env=each, text=True) for each in environments] == ["True\n", "False\n"]
