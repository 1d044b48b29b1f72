"""Plans two orders across a saw and two lathes, and asks why one of them is late."""

from solver import Job, Machine, Operation, Plant, solve

shaft = Job("Shaft", [Operation("Saw", 2), Operation("Lathe", 5, wait=1)], due=8)
flange = Job("Flange", [Operation("Saw", 3), Operation("Lathe", 4)], due=7, weight=2)
result = solve(Plant([shaft, flange], [Machine("Saw"), Machine("Lathe", count=2)]))

for step in result.operations:
    print(f"{step['machine']}: {step['job']} from {step['start']} to {step['finish']}")
for late in result.why_late():
    print(f"{late.job} is {late.late_by} late. It queued for {late.queueing}.")
