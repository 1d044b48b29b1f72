import pytest

from solver import read, solve
from tests.support.shared import SHARED, listed_optima, needs_shared

pytestmark = needs_shared


@pytest.mark.parametrize(("folder", "count"), [("delft-small", 500), ("delft-large", 1200), ("large", 12)])
def test_exact_proves_every_listed_optimum(folder, count):
    results = [solve(instance, time_limit=None) for instance in read(SHARED / "instances" / folder)]
    assert {result.name: result.total_tardiness for result in results if result.status == "optimal"} == listed_optima(
        folder
    )
    assert len(results) == count


@pytest.mark.parametrize(("method", "reached"), [("greedy", 343), ("pairwise", 264)])
def test_how_often_the_papers_methods_are_optimal(method, reached):
    optima, instances = listed_optima("delft-small"), read(SHARED / "instances" / "delft-small")
    assert sum(solve(instance, method).total_tardiness == optima[instance.name] for instance in instances) == reached


def test_fast_is_close_on_the_large_instances():
    optima = listed_optima("large")
    for instance in read(SHARED / "instances" / "large"):
        result = solve(instance, "fast", time_limit=None)
        assert result.lower_bound <= optima[instance.name] <= result.total_tardiness <= optima[instance.name] * 1.001


@pytest.mark.parametrize("jobs", [40, 100])
def test_or_library_files(jobs):
    instances = read(SHARED / "instances" / "orlib" / f"wt{jobs}.txt")
    assert list(map(len, instances)) == [jobs] * 125
    assert all("weights" in instance.notes[0] for instance in instances)
