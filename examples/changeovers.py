"""Sequences a paint booth, where every change of colour takes half an hour."""

from solver import Instance, solve

booth = Instance(
    names=["Door", "Frame", "Lid", "Panel"],
    durations=[2, 1, 1, 3],
    due_dates=[2, 16, 16, 16],
    families=["red", "white", "red", "white"],
    changeovers=0.5,
)
print(solve(booth).to_frame()[["job", "family", "changeover", "start", "finish"]].to_string(index=False))
