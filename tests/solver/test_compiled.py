from pathlib import Path

from solver.compiled import helper_files
from solver.searches.routes import dispatch


def test_a_kernel_is_compiled_anew_only_for_helpers_that_it_can_reach():
    files = {Path(file).parts[-2:] for file in helper_files(dispatch._dispatch._function)}
    assert ("plant", "timing.py") in files
    assert not [file for file in files if file[0] in ("lawler", "subsets")]
