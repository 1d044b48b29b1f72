"""Counts the optima that Saratov's method finds among 20 random instances. It needs `dueline up` to be running."""

from solver import generate
from worker import Client

client = Client()
batch = client.submit([generate(jobs=30, seed=seed) for seed in range(20)], ["exact", "greedy"])
client.wait(batch)

totals = [result.total_tardiness for result in client.results(batch)]  # by instance, and then by method
hits = sum(best == greedy for best, greedy in zip(totals[::2], totals[1::2], strict=True))
print(f"The greedy method found {hits} of 20 optima.")
