"""Compares Saratov's greedy method with the proven optimum, on four jobs."""

from solver import Instance, solve

jobs = Instance(durations=[4, 8, 7, 3], due_dates=[8, 4, 6, 7], names="ABCD")
for method in ("greedy", "exact"):
    result = solve(jobs, method)
    print(method, *result.sequence, result.total_tardiness, result.status)
