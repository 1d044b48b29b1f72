import os
import subprocess
import sys
from pathlib import Path

import pytest

from solver import warm_up
from solver.compiled import helper_files
from solver.searches.routes import dispatch


def test_a_kernel_is_compiled_anew_only_for_helpers_that_it_can_reach():
    files = {Path(file).parts[-2:] for file in helper_files(dispatch._dispatch._function)}
    assert ("plant", "timing.py") in files
    assert not [file for file in files if file[0] in ("lawler", "subsets")]


@pytest.mark.slow
def test_warming_up_leaves_no_kernel_to_compile(tmp_path):
    warm_up()
    command = [sys.executable, "-c", "import solver.compiled; print(solver.compiled.is_all_cached())"]
    environments = os.environ, os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert [subprocess.check_output(command, env=each, text=True) for each in environments] == ["True\n", "False\n"]
