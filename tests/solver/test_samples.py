import pytest

from solver import solve
from solver.examples.samples import SAMPLES


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_has_late_jobs_to_show(name):
    assert solve(SAMPLES[name].make()[0], "edd").late_jobs
